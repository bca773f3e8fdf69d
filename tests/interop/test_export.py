import csv
import io
import json
import re
import runpy
import struct

import h5py
import numpy as np
import pytest
from openfast_io.turbsim_file import TurbSimFile
from scipy.io import loadmat

import windgen
from cases import CONFIGS, KAIMAL, case, cloud, line

Y, Z = {"start": -20, "end": 20, "count": 5}, {"start": 30, "end": 60, "count": 4}
GRID = {"name": "rotor", "grid": {"x": 0, "y": Y, "z": Z}}
TOWER = {"name": "tower", "line": {"start": [0, 0, 10], "end": [0, 0, 30], "count": 3}}
HOSTILE = '=cmd|"a,b"\n*END [exit] $x PERIODIC'


@pytest.fixture
def made(command):
    def run(points=(GRID,), site=None, components="uvw", **settings):
        config = case(list(points), dict.fromkeys(components, KAIMAL), site, "float32", **settings)
        config["title"] = HOSTILE
        assert command("simulate", config, "-o", "wind.h5").exit_code == 0
        return windgen.simulate(config)

    return run


def velocities(field, yaw=0.0, tilt=0.0):
    """Shaped (component, time, point)."""
    yaw, tilt = np.radians([yaw, tilt])
    u, v, w = field["u"] + field.mean_speed[:, None], field["v"], field["w"]
    level, up = u * np.cos(tilt) - w * np.sin(tilt), u * np.sin(tilt) + w * np.cos(tilt)
    turned = [level * np.cos(yaw) - v * np.sin(yaw), level * np.sin(yaw) + v * np.cos(yaw), up]
    return np.array(turned).transpose(0, 2, 1)


def on_grid(values, columns=5):
    """Shaped (component, time, y, z)."""
    return values[:, :, : 4 * columns].reshape(3, -1, 4, columns).transpose(0, 1, 3, 2)


@pytest.mark.parametrize("columns", [5, 2])
def test_openfast_io_reads_the_bts(command, made, columns):
    grid = {"grid": {"x": 0, "y": Y | {"count": columns}, "z": Z}}
    field = made([grid, TOWER], {"flow_angle": 10, "inclination": 5})
    assert command("export", "wind.h5", "-o", "a.bts").stdout == "a.bts\n"
    read = TurbSimFile("a.bts")
    np.testing.assert_allclose(read["y"], np.linspace(-20, 20, columns))
    np.testing.assert_allclose(read["z"], [30, 40, 50, 60])
    np.testing.assert_allclose(read["zTwr"], [30, 20, 10])
    assert (read["ID"], read["dt"]) == (8, 0.5)
    expected = velocities(field, 10, 5)
    np.testing.assert_allclose(read["u"], on_grid(expected, columns), atol=5e-4)
    np.testing.assert_allclose(read["uTwr"], expected[:, :, :-4:-1], atol=5e-4)
    facts = json.loads(command("info", "a.bts", "--json").stdout)
    assert [facts[key] for key in ("ny", "nz", "hub_speed", "hub_height")] == [columns, 4, 30, 50]


def test_points_in_any_order_and_a_window(command, made):
    xyz = np.array([[5, y, z] for y in (110, 100, 120) for z in (70, 60)])
    field = made([{"xyz": xyz.tolist()}], components="u")
    result = command("export", "wind.h5", "-o", "a.bts", "--start", 1, "--end", 6)
    assert "v and w will be written as zero" in result.stderr and "from y = 110 m" in result.stderr
    read = TurbSimFile("a.bts")
    assert read["ID"] == 7 and not read["u"][1:].any()
    np.testing.assert_allclose(
        read["u"][0, :, 0, 1], field["u"][2, 2:12] + field.mean_speed[2], atol=5e-4
    )


@pytest.mark.parametrize("duration", [16, 12.5])
def test_bladed_as_openfast_decodes_it(command, made, tmp_path, duration):
    field = made(duration=duration)
    assert command("export", "wind.h5", "--format", "bladed").stdout.split() == [
        "wind.wnd",
        "wind.sum",
    ]
    data, summary = (
        (tmp_path / "wind.wnd").read_bytes(),
        (tmp_path / "wind.sum").read_text().upper(),
    )
    assert struct.unpack_from("<2hi", data) == (-99, 4, 3)
    assert struct.unpack_from("<3fif", data, 32) == (10, 10, 15, int(duration), 30)
    assert struct.unpack_from("<2i", data, 72) == (4, 5)
    layout = r"(\S+) +HUB HEIGHT.*UBAR *= *(\S+) M/S" + r"\n.*?= (\S+) %" * 3
    layout += r".*OFFSET = (\S+).*LEFT-HAND RULE"
    hub, speed, *percent, offset = map(float, re.search(layout, summary, re.DOTALL).groups())
    assert hub - offset == 45 and ("PERIODIC" in summary) == (duration == 16)
    stored = np.frombuffer(data, "<i2", offset=104).reshape(-1, 20, 3)
    decoded = speed * ([1, 0, 0] + stored * np.array(percent) * [1, -1, 1] / 1e5)
    np.testing.assert_allclose(
        decoded.transpose(2, 0, 1), velocities(field)[:, : 2 * int(duration)], atol=3e-3
    )


@pytest.mark.parametrize("front", ["first_plane", "last_plane"])
def test_hawc2_boxes(command, made, tmp_path, front):
    field = made()
    command("export", "wind.h5", "--format", "hawc2", "-o", "box/a", "--box-front", front)
    block = (tmp_path / "box" / "a.htc").read_text()
    assert all(f"{text};" in block for text in ("box_dim_v 5 10", "_v a-v.bin", front))
    # A solver carries the box at the mean speed of its centre, which here is not the hub.
    speed, dx = map(float, re.search(r"(?s)For (\S+) m/s at 45 m.*_u 32 (\S+);", block).groups())
    assert speed == pytest.approx(30 * np.log(45 / 0.05) / np.log(50 / 0.05), abs=0.005)
    assert dx / speed == pytest.approx(0.5)
    box = np.array([np.fromfile(f"box/a-{name}.bin", "<f4") for name in "uvw"]).reshape(3, 32, 5, 4)
    expected = on_grid(np.array(list(field.components.values())).transpose(0, 2, 1))
    np.testing.assert_array_equal(
        box[:, :, ::-1] if front == "first_plane" else box[:, ::-1], expected
    )


@pytest.mark.parametrize(
    ("points", "arguments", "message"),
    [
        (cloud(5), ["-o", "a.bts"], "but x runs from"),
        (line(5), ["-o", "a.wnd"], "do not span both y and z"),
        ([GRID, {"xyz": [[0, 5, 45]]}], ["-o", "a.bts"], "point 20 is off the grid"),
        ([GRID, {"xyz": [[0, 5, 40]]}], ["-o", "a.bts"], "the row at z = 40 m differs"),
        ([GRID, *line(5, (0, -20, 75), (0, 20, 75))], ["-o", "a.bts"], "z is not evenly spaced"),
        ([GRID], ["-o", "a.bts", "--components", "v"], "cannot hold a selection without"),
        ([GRID], ["-o", "a.csv", "--components", "eta"], 'the file has no "eta"'),
        ([GRID], ["-o", "a.csv", "--points", "20"], '"20" is no index'),
        ([GRID], ["-o", "a.csv", "--end", "17"], "within 0 to 16 s"),
        ([GRID], ["--format", "mat", "-o", "-"], "does not take -o -"),
        ([GRID], ["--format", "csv", "-o", "wind.h5", "--force"], "is also the input"),
        ([GRID], [], "add --format"),
    ],
)
def test_what_a_format_cannot_hold_is_refused(command, made, tmp_path, points, arguments, message):
    made(points)
    result = command("export", "wind.h5", *arguments)
    assert result.exit_code == 2 and message in result.stderr
    assert sorted(each.name for each in tmp_path.iterdir()) == ["case.yaml", "wind.h5"]


def test_csv_gives_every_sample_back_and_keeps_names_as_text(command, made):
    field = made([{"xyz": [[0, 0, 9], [0, 1, 9]], "names": [HOSTILE, "b"]}, TOWER])
    chosen = "--points", "b,3-4,0", "--components", "w,u", "--start", 2
    header, *rows = csv.reader(
        io.StringIO(command("export", "wind.h5", "--format=csv", "-o", "-", *chosen).stdout)
    )
    assert header[:6] == ["time", "u_1 b", "u_3", "u_4", f"u_0 {HOSTILE}", "w_1 b"]
    values = np.array(rows, np.float32).T
    np.testing.assert_array_equal(values[0], field.time[4:])
    np.testing.assert_array_equal(values[1:], np.vstack([field[c][[1, 3, 4, 0], 4:] for c in "uw"]))
    command("export", "wind.h5", "-o", "a.csv", "--points=tower", "--components=u", "--mean")
    total = np.loadtxt("a.csv", delimiter=",", skiprows=1)[:, 1:].T
    np.testing.assert_allclose(total, (field["u"] + field.mean_speed[:, None])[2:], rtol=1e-6)


def test_abaqus_amplitudes(command, made, tmp_path):
    field = made([{"xyz": [[0, 0, 9], [0, 1, 9]], "names": [HOSTILE, "桥"]}], duration=10.5)
    command("export", "wind.h5", "--format", "abaqus", "--components", "u")
    text = (tmp_path / "wind.inp").read_text("ascii")
    lines = [row for row in text.splitlines() if not row.startswith("**")]
    assert lines[7] == "*AMPLITUDE, NAME=U_1"
    assert [row.count(",") + 1 for row in lines] == [2, 8, 8, 8, 8, 8, 2] * 2
    words = ",".join(lines[8:]).split(",")
    assert max(map(len, words)) <= 20
    time, values = np.array(words, float).reshape(-1, 2).T
    np.testing.assert_array_equal(time, field.time)
    np.testing.assert_allclose(values, field["u"][1] + field.mean_speed[1], rtol=1e-6)


@pytest.fixture
def loaded(command):
    """The file loads.h5, with a mast whose group has an awkward name and a pile."""
    config = case([TOWER | {"name": "1 mast"}], N=64)
    config["waves"] = {"spectrum": {"model": "jonswap", "significant_height": 2}, "depth": 9}
    mast, pile = (
        {"model": "drag", "width": 2, "coefficient": 1},
        {"model": "morison", "diameter": 1, "drag": 1, "inertia": 2},
    )
    config |= {"loads": {"groups": {"1 mast": mast, "pile": pile}}, "title": HOSTILE}
    command("simulate", config)
    command("loads", "case.h5", "-o", "loads.h5")
    with h5py.File("loads.h5") as file:
        return file["1 mast/fx"][:] + file["1 mast/static_fx"][:][:, None], file["pile/force"][:]


def test_mat_holds_wind_waves_and_loads(command, loaded):
    for name in ("case", "loads"):
        assert command("export", f"{name}.h5", "--format", "mat", "--mean").exit_code == 0
    wind, loads = (loadmat(f"{name}.mat", simplify_cells=True) for name in ("case", "loads"))
    assert (wind["u"].shape, wind["eta"].shape, wind["title"]) == ((3, 128), (128,), HOSTILE)
    np.testing.assert_array_equal(wind["z"], [10, 20, 30])
    np.testing.assert_allclose(loads["x1_mast"]["fx"], loaded[0])
    np.testing.assert_array_equal(loads["pile"]["force"], loaded[1])


def test_opensees_runs_an_analysis_from_the_series(command, loaded, opensees):
    result = command("export", "loads.h5", "--format", "opensees", "-o", "my series")
    script = runpy.run_path(result.stdout.splitlines()[0])
    opensees.model("basic", "-ndm", 3, "-ndf", 6)
    opensees.uniaxialMaterial("Elastic", 1, 1e4)
    for node in (10, 11, 12):
        for tag in (node, node + 10):
            opensees.node(tag, 0.0, 0.0, 0.0)
        opensees.fix(node + 10, *[1] * 6)
        opensees.element(
            "zeroLength", node, node + 10, node, "-mat", *[1] * 6, "-dir", *range(1, 7)
        )
    script["apply_loads"](opensees, {0: 10, 1: 11, 2: 12})
    opensees.integrator("LoadControl", 0.5)
    opensees.algorithm("Linear")
    opensees.analysis("Static")
    motion = []
    for _ in range(127):
        assert opensees.analyze(1) == 0
        motion.append([opensees.nodeDisp(node, 1) for node in (10, 11, 12)])
    np.testing.assert_allclose(1e4 * np.array(motion).T, loaded[0][:, 1:], rtol=1e-9)


def test_the_tcl_script_issues_the_same_commands(command, loaded, tmp_path):
    tcl = pytest.importorskip("tkinter").Tcl()
    command("export", "loads.h5", "--format", "opensees", "-o", "my [series]", "--points", "2")
    calls = []
    for name in ("timeSeries", "pattern"):
        tcl.createcommand(name, lambda *words: calls.append(words))
    tcl.call("source", "my [series]/series.tcl")
    tcl.eval("windgenApplyLoads {2 77} 5")
    assert calls[0][:5] == ("Path", "5", "-dt", "0.5", "-filePath")
    np.testing.assert_allclose(np.loadtxt(calls[0][5]), loaded[0][2])
    assert calls[3:] == [
        ("Plain", str(5 + k), str(5 + k), f"load 77 {' '.join('01'[i == k] for i in range(6))}")
        for k in range(3)
    ]


@pytest.mark.slow
def test_a_turbine_exports_and_a_grid_format_refuses_it(command):
    command("simulate", CONFIGS / "turbine.yaml", "--set=simulation.duration=5")
    command("turbine", "turbine.h5", "-o", "out.h5")
    text = command("export", "out.h5", "--format=csv", "-o", "-", "--components=tower_top").stdout
    assert text.startswith("time,tower_top_lumped,tower_top_loaded,tower_top_coupled\n")
    assert "the file of `windgen turbine`" in command("export", "out.h5", "-o", "a.bts").stderr


def test_info_refuses_a_foreign_or_short_bts(command, made, tmp_path):
    made()
    command("export", "wind.h5", "-o", "a.bts")
    (tmp_path / "b.bts").write_bytes((tmp_path / "a.bts").read_bytes()[:-1])
    (tmp_path / "c.bts").write_text("hello")
    assert "is cut short" in command("info", "b.bts").stderr
    assert "is not a TurbSim" in command("info", "c.bts").stderr


@pytest.mark.parametrize(
    ("word", "chosen"),
    [("name:1-3", "012"), ("index:1-3", "123"), ("3-3", "3"), ("5-9", "4"), ("1-3", ""), ("3", "")],
)
def test_numbers_that_may_be_names_or_indices(command, made, word, chosen):
    made([line(5)[0] | {"names": list("12345")}], components="u")
    result = command("export", "wind.h5", "--format=csv", "-o", "-", "--points", word)
    assert "".join(re.findall(r"u_(\d)", result.stdout)) == chosen
    assert bool(chosen) != (f"write name:{word} or index:{word}" in result.stderr)


@pytest.mark.parametrize(("points", "hub"), [([GRID], 12), (line(1, (0, 0, 50), (0, 0, 50)), 0)])
def test_a_uniform_file_gives_the_hubs_wind_by_inflowwinds_formula(command, made, points, hub):
    profile = {"model": "power", "exponent": 0.15}
    field = made(points, {"flow_angle": 175, "inclination": 6, "profile": profile})
    assert "RefHt_Uni to 50 m" in command("export", "wind.h5", "--format", "uniform").stderr
    time, speed, direction, up, _, exponent, *rest = np.loadtxt("wind.hh", comments="!").T
    turned = speed * np.exp(-1j * np.radians(direction))
    expected = velocities(field, 175, 6)[:, :, hub]
    np.testing.assert_allclose([turned.real, turned.imag, up], expected, atol=2e-4)
    np.testing.assert_allclose([time, exponent], [field.time, 0 * time + 0.15])
    assert np.abs(np.diff(direction)).max() < 90 and not np.any(rest)
