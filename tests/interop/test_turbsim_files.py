"""The files of `simulate CASE.inp`, decoded by TurbSim's layouts and compared with its .bts."""

import os
import re
import struct

import numpy as np
import pytest
from openfast_io.turbsim_file import TurbSimFile
from scipy.io import FortranFile

import windgen
from turbsim_inputs import write_input

FLAGS = ["WrBHHTP", "WrFHHTP", "WrADHH", "WrBLFF", "WrADTWR", "WrHAWCFF", "WrFMTFF"]
SHORT = {"AnalysisTime": 100, "GridWidth": 60}


def decoded(path):
    """The file, and its velocities shaped (component, time, y, z)."""
    bts = TurbSimFile(str(path))
    return bts, bts["u"]


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    folder = tmp_path_factory.mktemp("case")
    changes = dict.fromkeys(FLAGS, True) | SHORT | {"HFlowAng": 12, "VFlowAng": 4, "ScaleIEC": 1}
    paths = windgen.simulate_to_file(write_input(folder, **changes))
    assert set(paths) == set(folder.glob("case*")) - {folder / "case.inp"} and len(paths) == 14
    return folder / "case", *decoded(folder / "case.bts")


def figure(text, label):
    return [
        float(each)
        for each in re.search(rf"{label}[ =]*(.*)", text)[1].split()
        if each[-1].isdigit()
    ]


def test_the_bladed_files_hold_the_same_wind(case):
    root, bts, wind = case
    summary, speed = root.with_suffix(".sum").read_text(), bts["uRef"]
    marks = re.findall(r"(?i)(\S+) +clockwise|(\S+) +hub height \[|(ubar|offset|periodic)", summary)
    assert ["".join(each) for each in marks] == ["F", "70", "UBar", "Offset", "PERIODIC"]
    scales = [
        figure(summary, rf"TI\({c}\)")[0] * sign for c, sign in zip("uvw", [1, -1, 1], strict=True)
    ]
    tower = root.with_suffix(".twr").read_bytes()
    assert struct.unpack_from("<3f2i", tower) == pytest.approx((15, speed / 4, 40, 400, 3))
    stored = np.fromfile(root.with_suffix(".wnd"), "<i2", offset=104).reshape(400, 5, 3, 3)
    for values, expected in (
        (stored.transpose(0, 2, 1, 3), wind),
        (np.frombuffer(tower, "<i2", offset=36).reshape(400, 3, 3), bts["uTwr"]),
    ):
        found = speed * ([1, 0, 0] + values * np.array(scales) / 1e5)
        np.testing.assert_allclose(np.moveaxis(found, -1, 0), expected, atol=3e-3)


def test_the_hawc2_box_holds_the_shear_as_turbsims_does(case):
    root, bts, wind = case
    factors = figure(root.with_suffix(".hawc").read_text(), "factor_scaling")
    box = np.array([np.fromfile(f"{root}-{name}.bin", "<f4") for name in "uvw"])
    box = (box.T * factors + [bts["uRef"], 0, 0]).T.reshape(wind.shape)
    np.testing.assert_allclose(box[:, :, ::-1], wind, atol=5e-4)
    np.testing.assert_allclose(factors, 0.14 * (0.75 * bts["uRef"] + 5.6), rtol=1e-5)


def test_the_formatted_files_hold_the_same_wind(case):
    root, _, wind = case
    for name, expected in zip("uvw", wind, strict=True):
        lines = root.with_suffix(f".{name}").read_text().splitlines()
        assert lines[7].split() == ["-30.000", "-15.000", "0.000", "15.000", "30.000"]
        steps = np.array(" ".join(lines[11:]).split(), float).reshape(400, 17)
        np.testing.assert_allclose(
            steps[:, :2].T, [np.arange(400) / 4, expected[:, 1, 2]], atol=1e-3
        )
        np.testing.assert_allclose(steps[:, 2:].reshape(400, 5, 3)[:, ::-1].mT, expected, atol=1e-3)


def test_the_hub_files_and_the_summary_agree_with_the_hub(case):
    root, bts, wind = case
    x, y, z = wind[:, :, 1, 2]
    level = (x + 1j * y) * np.exp(-1j * np.radians(12))
    upright = (level.real + 1j * z) * np.exp(-1j * np.radians(4))
    u, v, w = upright.real - bts["uRef"], level.imag, upright.imag
    products = np.array([u * w, u * v, v * w])
    expected = [
        np.arange(400) / 4,
        x,
        np.hypot(x, y),
        np.hypot(np.hypot(x, y), z),
        y,
        z,
        u,
        v,
        w,
        *products,
    ]
    expected += [(u**2 + v**2 + w**2) / 2, np.linalg.norm(products, axis=0) / 2]
    with FortranFile(root.with_suffix(".bin")) as file:
        binary = np.array([file.read_reals("<f4") for _ in x])
    for table in (binary, np.loadtxt(root.with_suffix(".dat"), skiprows=4)):
        np.testing.assert_allclose(table.T, expected, atol=4e-3)
    uniform = np.loadtxt(root.with_suffix(".hh"), comments="!")
    np.testing.assert_allclose(uniform[:, [1, 3, 5]].T, [np.hypot(x, y), z, 0 * z + 0.2], atol=1e-3)
    summary, total = root.with_suffix(".sum").read_text(), u + bts["uRef"]
    figures = [total.min(), total.mean(), total.max(), u.std(), 100 * u.std() / total.mean()]
    assert figure(summary, r"Longitudinal \(u\)") == pytest.approx(figures, abs=6e-3)
    assert figure(summary, "u'w'")[1] == pytest.approx(products[0].mean(), abs=1e-3)
    assert u.std() == pytest.approx(0.14 * (0.75 * bts["uRef"] + 5.6), rel=1e-4)


@pytest.mark.parametrize(
    ("changes", "kind", "steps"),
    [
        ({}, 8, 400),
        ({"UsableTime": 100}, 7, 414),
        ({"UsableTime": 20}, 7, 94),
        ({"UsableTime": 20, "AnalysisTime": 200}, 7, 94),
        ({"UsableTime": 20, "ScaleIEC": 1, "NumGrid_Y": 4}, 7, 94),
        ({"UsableTime": 20, "TurbModel": "USRINP", "PC_UW": -0.5}, 7, 94),
    ],
)
def test_the_imported_config_gives_the_very_same_file(command, tmp_path, changes, kind, steps):
    path = write_input(tmp_path, **SHORT | changes)
    (tmp_path / "config.yaml").write_text(command("import", "turbsim", path).stdout)
    command("simulate", path)
    command("simulate", "config.yaml", "-o", "config.bts")
    (first, direct), (second, imported) = decoded("case.bts"), decoded("config.bts")
    assert (first["ID"], second["ID"], direct.shape[1]) == (kind, kind, steps)
    np.testing.assert_allclose(direct, imported, atol=5e-4)


def test_the_files_go_beside_the_input_and_replace_nothing_unasked(command, tmp_path):
    (folder := tmp_path / "a {b").mkdir()
    path = write_input(folder, **SHORT, WrFHHTP=True, WindProfileType="USR", ProfileFile="case.dat")
    (folder / "profiles.txt").rename(folder / "case.dat")
    assert "case.dat is also the input" in command("simulate", path, "--force").stderr
    assert (
        "is also the input"
        in command("simulate", path, "--force", "-o", folder / "case.dat").stderr
    )
    assert not list(folder.glob("*.bts"))
    assert command("simulate", path, "-o", "out/x.sum").stdout.split() == [
        f"out{os.sep}x.{end}" for end in ("bts", "dat", "sum")
    ]
    assert command("simulate", write_input(folder, **SHORT)).exit_code == 0
    assert (folder / "case.bts").exists() and "exists" in command("simulate", path).stderr
