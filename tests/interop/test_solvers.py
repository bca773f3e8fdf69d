"""Loads that go back to the model's own nodes."""

import os
import re
import runpy
import subprocess

import h5py
import numpy as np
import pytest
from scipy.io import loadmat

from cases import KAIMAL, case, copy_example

DECK = {"model": "buffeting", "width": 9, "drag": 0.3, "lift": -0.2, "moment": 0.05}
MAST = {"model": "drag", "width": 2, "coefficient": 1}
# In mm, with y up. Node 12 is in both sets.
MODEL = """\
** Units: kN, mm
*Part, name=P
*Node
11, 0, 30000, 0
12, 0, 30000, 20000
13, 0, 30000, 40000
21, 0, 50000, 20000
*Nset, nset=deck
11, 12, 13
*Nset, nset=mast
12, 21
*End Part
*Instance, name=P-1, part=P
*End Instance
"""


def totals(path, names=("fx", "fy", "fz", "mx", "my", "mz")):
    """For each node, its whole loads in the site's axes, shaped (direction, time)."""
    sums = {}
    with h5py.File(path) as file:
        for group in (each for each in file.values() if isinstance(each, h5py.Group)):
            for row, node in enumerate(group["name"].asstr()):
                own = sums.setdefault(node, np.zeros((len(names), len(file["time"]))))
                for k, name in enumerate(names):
                    own[k] += (
                        group[name][row] + group[f"static_{name}"][row] if name in group else 0
                    )
    return sums


@pytest.fixture
def expected(command, tmp_path):
    """Makes loads.h5, and gives each node's loads in kN and mm in the model's axes."""
    (tmp_path / "m.inp").write_text(MODEL)
    points = [{"file": "m.inp", "set": each, "up": "y"} for each in ("deck", "mast")]
    config = case(points, dict.fromkeys("uvw", KAIMAL), {"flow_angle": 20}, duration=10.5)
    command("simulate", config | {"loads": {"groups": {"deck": DECK, "mast": MAST}}})
    command("loads", "case.h5", "-o", "loads.h5")
    loads = {}
    for node, (fx, fy, fz, mx, my, mz) in totals("loads.h5").items():
        in_model = (fx / 1000, fz / 1000, -fy / 1000, mx, mz, -my)
        loads |= {(node, k): each for k, each in enumerate(in_model, 1) if each.any()}
    return loads


def abaqus(text):
    curves = {
        name: np.array(re.split(r"[,\s]+", body.strip()), float).reshape(-1, 2)
        for name, body in re.findall(r"\*AMPLITUDE, NAME=(\w+)\n([^*]+)", text)
    }
    loads = re.findall(r"\*CLOAD, AMPLITUDE=(\w+)\nP-1\.(\d+), (\d), 1.0\n", text)
    return [(node, int(direction), curves[name]) for name, node, direction in loads]


def ansys(text):
    tables = {
        name: np.zeros((int(n), 2)) for name, n in re.findall(r"\*DIM,(\w+),TABLE,(\d+)", text)
    }
    for name, row, column, values in re.findall(r"\*SET,(\w+)\((\d+),(\d),1\),(.*)", text):
        numbers = values.split(",")
        tables[name][int(row) - 1 :][: len(numbers), int(column)] = numbers
    labels = ["", "FX", "FY", "FZ", "MX", "MY", "MZ"]
    loads = re.findall(r"(?m)^F,(\d+),(\w+),%(\w+)%", text)
    return [(node, labels.index(label), tables[name]) for node, label, name in loads]


def sap2000(text):
    assert 'CurrUnits="KN, mm, C"' in text
    functions = dict(re.findall(r"LoadName=(\w+) +Function=(\w+)", text))
    return [
        (
            node,
            re.findall(r"=(\d)", unit).index("1") + 1,
            np.array(re.findall(rf"Name={functions[name]} +Time=(\S+) +Value=(\S+)", text), float),
        )
        for node, name, unit in re.findall(r"Joint=(\d+) +LoadPat=(\w+) +CoordSys=GLOBAL(.*)", text)
    ]


@pytest.mark.parametrize("parse", [abaqus, ansys, sap2000])
def test_each_node_gets_its_loads_once_in_the_models_axes_and_units(command, expected, parse):
    result = command("export", "loads.h5", "--format", parse.__name__, "-o", "-", "--units=kN,mm")
    loads = parse(result.stdout)
    assert (
        sorted(each[:2] for each in loads) == sorted(expected)
        and "the model is in" not in result.stderr
    )
    for node, direction, curve in loads:
        np.testing.assert_allclose(curve[:, 0], np.arange(21) / 2)
        np.testing.assert_allclose(curve[:, 1], expected[node, direction], rtol=1e-11)


def test_the_tcl_script_needs_no_map(command, expected):
    tcl, calls = pytest.importorskip("tkinter").Tcl(), []
    command("export", "loads.h5", "--format=opensees", "-o", "wind", "--units=kN,mm")
    for name in ("timeSeries", "pattern"):
        tcl.createcommand(name, lambda *words: calls.append(words))
    tcl.eval("proc nodeCoord n {return {0 0 0}}; proc nodeDisp n {return {0 0 0 0 0 0}}")
    tcl.eval("source wind/series.tcl; windgenApplyLoads")
    files = {words[1]: words[5] for words in calls if words[0] == "Path"}
    assert len(files) == len(expected)
    for _, _, tag, load in calls[len(files) :]:
        _, node, *unit = load.split()
        np.testing.assert_allclose(np.loadtxt(files[tag]), expected[node, unit.index("1") + 1])


def test_a_plane_opensees_model_takes_what_lies_in_its_plane(command, expected, opensees):
    opensees.model("basic", "-ndm", 2, "-ndf", 3)
    for node in (11, 12, 13, 21):
        opensees.node(node, 0.0, float(node))
    command("export", "loads.h5", "--format=opensees", "-o", "all")
    command("export", "loads.h5", "--format=opensees", "-o", "some", "--components=fx,fy,mz")
    runpy.run_path("some/series.py")["apply_loads"](opensees)
    assert len(opensees.getPatterns()) == sum(direction in (1, 2, 6) for _, direction in expected)
    with pytest.raises(ValueError, match="no such freedom"):
        runpy.run_path("all/series.py")["apply_loads"](opensees, first_tag=100)


def test_units_and_a_ramp_from_the_windows_start(command, expected):
    chosen = "--components=mast/fx,mast/drag", "--points=name:21", "--start=2", "--mean"
    command("export", "loads.h5", "-o", "a.csv", *chosen)
    command("export", "loads.h5", "-o", "b.csv", *chosen, "--ramp=4", "--units=kip,ft")
    plain, ramped = (np.loadtxt(f"{k}.csv", delimiter=",", skiprows=1)[:, 1:] for k in "ab")
    gains = (1 - np.cos(np.pi * np.minimum(np.arange(17) / 8, 1))) / 2
    np.testing.assert_allclose(ramped, plain * np.outer(gains, [0.3048, 1]) / 4448.2216152605)
    command("export", "loads.h5", "-o", "a.mat", "--units=kN,mm")
    mast = loadmat("a.mat", simplify_cells=True)["mast"]
    np.testing.assert_allclose(mast["fx"][1] + mast["static_fx"][1], expected["21", 1])
    assert mast["z"].tolist() == [30_000, 50_000]


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        ([], 0, "warning: the model is in kN and mm, and these loads in N and m; give"),
        (["--units=N,mm,s"], 0, "the model is in kN and mm, and these loads in N and mm"),
        (["--units=mN,mm"], 2, "--units: expected a force"),
        (["--ramp=11"], 2, "less than the 10.5 s"),
        (["--ramp=-1"], 2, "--ramp: expected"),
        (["--format=sap2000", "--units=kip,m"], 2, "SAP2000 has no kip,m"),
    ],
)
def test_what_would_mislead_is_said(command, expected, arguments, code, message):
    result = command("export", "loads.h5", "-o", "a.inp", *arguments)
    assert result.exit_code == code and message in result.stderr


def test_a_table_of_loads_says_how_it_differs_from_the_model(command, expected):
    said = command("export", "loads.h5", "-o", "a.csv").stderr
    assert "the model is in kN and mm" in said and "in the site's axes" in said
    forces = command("export", "loads.h5", "-o", "b.csv", "--components=fx", "--units=kN")
    assert "warning" not in forces.stderr


@pytest.mark.parametrize(("source", "upward"), [({}, 3), ({"source": {"up": "y"}}, 2)])
def test_typed_points_beside_a_model_with_y_up(command, tmp_path, source, upward):
    (tmp_path / "m.inp").write_text(MODEL)
    sign = {"name": "sign", "xyz": [[0, 0, 9], [0, 5, 9]], "names": ["31", "32"], **source}
    config = case([{"file": "m.inp", "set": "deck", "up": "y"}, sign], dict.fromkeys("uvw", KAIMAL))
    command("simulate", config | {"loads": {"groups": {"deck": MAST, "sign": DECK}}})
    command("loads", "case.h5", "-o", "loads.h5")
    result = command("export", "loads.h5", "--format=abaqus", "-o", "-")
    assert re.findall(r"\n31, ([123]),", result.stdout) == ["1", str(upward)]
    assert ("those of sign with z up" in result.stderr) == (not source)


def test_loads_go_by_index_if_asked_or_if_two_places_share_a_number(command):
    def export(second, *arguments):
        points = [
            {"name": "mast", "xyz": [[0, y, 9], [0, y, 19]], "names": names}
            for y, names in ((0, ["1", "2"]), (5, second))
        ]
        command("simulate", case(points) | {"loads": {"groups": {"mast": MAST}}}, "--force")
        command("loads", "case.h5", "--force")
        return command("export", "case-loads.h5", "--format=abaqus", "-o", "-", *arguments)

    assert "NAME=FX_N4\n" in export(["3", "4"]).stdout
    for result in (export(["3", "4"], "--no-nodes"), clash := export(["1", "2"])):
        assert "NAME=FX_0\n" in result.stdout and "CLOAD" not in result.stdout
    assert "warning: points at different places are named 1" in clash.stderr
    assert export(["1", "2"], "--nodes").exit_code == 2


@pytest.fixture
def bridge(command, tmp_path):
    """The tutorial's bridge. Returns the sums of its forces every 2 s, from 10 s on."""
    copy_example("bridge", tmp_path)

    def run(settings, *output):
        sets = (f"--set={each}" for each in (*settings, "simulation.duration=64"))
        command("simulate", "bridge.yaml", *sets)
        command("loads", "bridge.h5")
        command("export", "bridge-loads.h5", *output, "--units=N,mm", "--ramp=10")
        return sum(totals("bridge-loads.h5", ["fx", "fy", "fz"]).values())[:, 40:241:8].T

    return run


def test_the_reactions_in_opensees_are_the_sum_of_the_forces(bridge, opensees, capsys):
    settings = [f"points.{k}.{key}" for k in (0, 1) for key in ("file=model.py", f"set={k + 1}")]
    forces = bridge(settings, "--format=opensees", "-o", "wind")
    runpy.run_path("model.py")
    reactions = np.loadtxt(capsys.readouterr().out.splitlines())[4:, 1:]
    np.testing.assert_allclose(-reactions, forces, atol=1e-6 * np.abs(forces).max())


@pytest.mark.calculix
def test_the_reactions_in_calculix_are_the_sum_of_the_forces(bridge, tmp_path):
    forces = bridge([], "-o", "wind.inp", "--components=fx,fy,fz")
    deck = (tmp_path / "model.inp").read_text()
    # A linear step gives only its end, so the deck is run to each time in turn.
    for time, total in zip(range(10, 61, 2), forces, strict=True):
        (tmp_path / "a.inp").write_text(deck.replace("60., 60.", f"{time}., {time}."))
        subprocess.run([os.environ.get("CCX", "ccx"), "a"], check=True, capture_output=True)
        rows = re.findall(r"total force.*\s+(.*)", (tmp_path / "a.dat").read_text())
        np.testing.assert_allclose(-np.loadtxt(rows), total, atol=1e-6 * np.abs(forces).max())
