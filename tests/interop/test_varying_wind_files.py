"""Events in other tools' formats."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from openfast_io.turbsim_file import TurbSimFile
from scipy.io import loadmat

import windgen
from varying_wind import DOWNBURST, EVENTS, ROTOR, event_id, iec_velocity, rotor

Y, Z = (each.ravel() for each in np.meshgrid([-72.0, 0, 72], np.linspace(20, 160, 5)))
TIME = np.arange(1200) * 0.05
EOG, EDC, ECD, EWS, SIDEWAYS = EVENTS[::2]


def uniform_velocity(path, x, y, z, height=90):
    """By the formula in InflowWind's guide."""
    _, speed, turn, w, sideways, power, upward, gust = np.loadtxt(path, comments="!").T
    x, y, z, turn = x[:, None], y[:, None], z[:, None], np.radians(turn)
    linear = sideways * (x * np.sin(turn) + y * np.cos(turn)) + upward * (z - height)
    level = speed * ((z / height) ** power + linear / 126) + gust
    return np.array([level * np.cos(turn), -level * np.sin(turn), w + 0 * level])


@pytest.mark.parametrize("event", EVENTS, ids=event_id)
def test_the_uniform_file_and_the_bts_hold_each_event(command, event):
    uniform, grid = (command("simulate", rotor(event), "-o", name) for name in ("a.hh", "a.bts"))
    expected, bts = iec_velocity(event, Y, Z, TIME), TurbSimFile("a.bts")
    np.testing.assert_allclose(uniform_velocity("a.hh", 0 * Y, Y, Z), expected, atol=3e-4)
    found = bts["u"].transpose(0, 3, 2, 1).reshape(expected.shape)
    np.testing.assert_allclose(found, expected, atol=5e-4)
    is_lasting = event["model"] in ("edc", "ecd")
    assert bts["ID"] == (7 if is_lasting else 8)
    assert ("changes 6 s early" in grid.stderr) == is_lasting
    assert ("RefLength of 126 m" in uniform.stderr) == (event["model"] == "ews")


def test_the_uniform_file_holds_events_together_in_a_wind_that_reverses(command):
    events = [SIDEWAYS, EWS | {"start": 33}, EDC, EOG | {"amplitude": 30, "sign": -1}]
    config = rotor(*events, site=ROTOR["site"] | {"flow_angle": 40})
    command("simulate", config, "-o", "a.hh")
    field = windgen.simulate(config)
    found = uniform_velocity("a.hh", field.x, field.y, field.z)
    np.testing.assert_allclose(found, field.velocity(), atol=1e-3)


@pytest.mark.parametrize("event", [EWS, SIDEWAYS], ids=event_id)
def test_a_shear_stays_centred_on_a_grid_without_a_point_at_the_hub(command, event):
    even = [f"--set=points[0].grid.{axis}.count=4" for axis in "yz"]
    said = command("simulate", rotor(event), *even, "-o", "a.hh").stderr
    assert "right only with a RefHt_Uni of 66.6667 m" in said
    found = uniform_velocity("a.hh", 0 * Y, Y, Z, 200 / 3)
    np.testing.assert_allclose(found, iec_velocity(event, Y, Z, TIME), atol=3e-4)


@pytest.fixture
def downburst(command):
    event = DOWNBURST | {"start_position": [-500, 300]}
    site, timing = ROTOR["site"] | {"inclination": 8}, {"dt": 0.5, "duration": 60, "seed": 1}
    command("simulate", rotor(event, turbulence=None, site=site, simulation=timing))
    with windgen.open_field("case.h5") as field:
        yield field


def test_series_of_a_turning_wind(command, downburst):
    total = downburst.velocity([7, 2], start=10)
    words = "export", "case.h5", "--points=7,2", "--start=10"
    assert "warning" not in command(*words, "-o", "a.csv", "--components=vx,vy,vz").stderr
    columns = np.loadtxt("a.csv", delimiter=",", skiprows=1).T[1:]
    np.testing.assert_allclose(columns, total.reshape(6, -1), rtol=1e-6)
    assert "use --components vx,vy,vz" in command(*words, "-o", "a.mat", "--mean").stderr
    held = loadmat("a.mat")
    speed = np.linalg.norm([held[name] for name in "uvw"], axis=0)
    np.testing.assert_allclose(speed, np.linalg.norm(total, axis=0), rtol=1e-5)
    np.testing.assert_array_equal(held["added_angle"], downburst.added_angle[:][[7, 2], 20:])


def test_grids_of_a_downburst(command, downburst):
    total, order = downburst.velocity(), np.lexsort((downburst.z, downburst.y))
    assert (
        "jumps where it repeats" in command("export", "case.h5", "-o", "a.bts", "--periodic").stderr
    )
    bts = TurbSimFile("a.bts")
    assert bts["ID"] == 8
    np.testing.assert_allclose(bts["u"].reshape(3, 120, 15).mT, total[:, order], atol=2e-3)
    command("export", "case.h5", "-o", "a.htc")
    box = np.array([np.fromfile(f"a-{name}.bin", "<f4").reshape(120, 3, 5) for name in "uvw"])
    u, v, w = box[:, :, ::-1].reshape(3, 120, 15).mT
    level = (u + downburst.mean_speed[order, None] + 1j * w) * np.exp(1j * np.radians(8))
    np.testing.assert_allclose([level.real, v, level.imag], total[:, order], atol=1e-4)
    assert "differs from place to place" in command("export", "case.h5", "-o", "a.hh").stderr


@pytest.mark.parametrize(
    "event", [EWS, DOWNBURST | {"start_position": [0, 9]}], ids=["ews", "burst"]
)
def test_a_field_that_passes_through_the_disk_is_the_same(command, monkeypatch, event):
    command("simulate", rotor(event), "-o", "a.bts")
    monkeypatch.setattr("windgen.interop.direct.ExportedFormat._fits_in_memory", lambda *_: False)
    command("simulate", rotor(event), "-o", "b.bts")
    assert Path("a.bts").read_bytes() == Path("b.bts").read_bytes()


def inflowwind(kind, start, steps):
    """Its input's values in their order, each with its name; a line of = ends a section."""
    values = f"""=|=|=|False Echo|{kind} WindType|0 PropagationDir|0 VFlowAng|False VelInterpCubic
        1 NWindVel|0 WindVxiList|0 WindVyiList|90 WindVziList|=|0 HWindSpeed|90 RefHt|0 PLexp
        =|"a.hh" FileName_Uni|90 RefHt_Uni|126 RefLength|=|"a.bts" FileName_BTS
        =|"a" FileNameRoot|False TowerFile|=|"u" FileName_u|"v" FileName_v|"w" FileName_w
        2 nx|2 ny|2 nz|1 dx|1 dy|1 dz|90 RefHt_Hawc|=|0 ScaleMethod|1 SFx|1 SFy|1 SFz|1 SigmaFx
        1 SigmaFy|1 SigmaFz|=|12 URef|0 WindProfile|0 PLExp_Hawc|0.03 Z0|0 XOffset
        =|0 SensorType|0 NumPulseGate|30 PulseSpacing|1 NumBeam|-200 FocalDistanceX
        0 FocalDistanceY|0 FocalDistanceZ|0 0 0 RotorApexOffsetPos|17 URefLid
        0.25 MeasurementInterval|False LidRadialVel|1 ConsiderHubMotion
        =|False SumPrint|OutList|"Wind1VelX"|END"""
    Path("ifw.dat").write_text("\n".join(re.split(r"\||\n +", values)) + "\n")
    inside = 1 - 1e-7
    np.savetxt("p.txt", np.column_stack([0 * Y, Y * inside, 90 + (Z - 90) * inside]))
    options = "-ifw", "-points[p.txt]", "-DT[0.05]", f"-TSteps[{steps}]", f"-TStart[{start}]"
    subprocess.run(["inflowwind_driver", "ifw.dat", *options], check=True, capture_output=True)
    (output,) = Path().glob("p*Velocity*")
    rows = [row.split() for row in output.read_text().splitlines() if re.match(r"\s*\d", row)]
    output.unlink()
    return np.array(rows, float)[: steps * len(Y), 4:7].reshape(steps, len(Y), 3).T


@pytest.mark.inflowwind
@pytest.mark.parametrize("event", EVENTS, ids=event_id)
@pytest.mark.parametrize(
    ("kind", "output", "atol"),
    [
        (2, ["a.hh"], 3e-4),
        (3, ["a.bts"], 6e-4),
        (3, ["a.bts", "--periodic"], 6e-4),
        (4, ["a.wnd"], 0.01),
    ],
    ids=["uniform", "bts", "periodic bts", "bladed"],
)
def test_inflowwind_returns_each_event(command, event, kind, output, atol):
    early = re.search(
        r"changes (\S+) s early", command("simulate", rotor(event), "-o", *output).stderr
    )
    time = TIME[400:900] + (float(early[1]) if early else 0)
    np.testing.assert_allclose(
        inflowwind(kind, 20, 500), iec_velocity(event, Y, Z, time), atol=atol
    )
