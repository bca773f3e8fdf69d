import re

import h5py
import numpy as np
import pytest
import xarray
import yaml

import opensees_turbine
import windgen
from cases import CONFIGS
from windgen.structures.turbine.gust_statistics import from_models
from windgen.structures.turbine.site import fit_turbine
from windgen.structures.turbine.spacing import SpacingError

OMEGA = 2.856


@pytest.fixture
def respond(command, monkeypatch):
    """Returns the field's u, and every dataset of the response."""
    for module in (
        "run.campaign.runner.turbine_warnings",
        "structures.turbine.file.spacing_warnings",
    ):  # To save time.
        monkeypatch.setattr(f"windgen.{module}", lambda *arguments: [])

    def run(settings, change=None):
        sets = [f"--set={key}={value}" for key, value in settings.items()]
        made = command("simulate", CONFIGS / "turbine.yaml", *sets, "--force", "-o", "wind.h5")
        assert made.exit_code == 0, made.output
        with h5py.File("wind.h5", "r+") as file:
            if change:
                file["u"][:] = change(file)
            u = file["u"][:]
        result = command("turbine", "wind.h5", "-o", "out.h5", "--force")
        assert result.exit_code == 0, result.output
        found = {}
        with h5py.File("out.h5") as file:
            file.visititems(
                lambda name, item: found.update({name: item[:]} if hasattr(item, "shape") else {})
            )
        return u, found

    return run


SHORT = {"simulation.duration": 20, "output.dtype": "float64"}


def test_a_blade_meets_the_mean_wind_of_its_height(respond):
    _, out = respond(SHORT, lambda file: 0)
    angle = OMEGA * out["time"] + 2 * np.pi / 3 * out["blades/blade_index"][:, None]
    height = 80 + out["blades/radius"][:, None] * np.cos(angle)
    np.testing.assert_allclose(out["blades/wind_speed"], 25 * np.log(height / 0.1) / np.log(800))


def test_blades_turn_clockwise_through_the_gusts_in_a_turned_wind(respond):
    """With the wind towards +y, the left is -x; a blade that starts upright moves right."""
    grid = "{y: 0, x: {start: -30, end: 30, count: 5}, z: {start: 50, end: 110, count: 5}}"
    settings = {
        "site.flow_angle": 90,
        "site.profile": "uniform",
        "points.1.grid": grid,
    }
    _, out = respond(SHORT | settings, lambda file: np.outer(20 + file["x"][:] / 30, np.ones(200)))
    np.testing.assert_allclose(
        out["blades/wind_speed"][10], 45 + np.sin(OMEGA * out["time"]), atol=3e-3
    )


def test_in_steady_wind_nothing_moves_and_the_loads_add_up(respond):
    _, out = respond(SHORT | {"site.profile": "uniform"}, lambda file: 0)
    shear = 1.25 / 2 * 2 * (3 + 1) / 2 * 30 * 25**2
    for case in ("fixed", "coupled"):
        np.testing.assert_allclose(out[f"{case}/blade_base_shear"], shear, rtol=1e-7)
    z = np.linspace(0, 80, 8001)
    outside, wall = np.interp(z, [0, 80], [4.2, 2.6]), np.interp(z, [0, 80], [0.03, 0.015])
    rigidity = 2e11 * np.pi * (outside**4 - (outside - 2 * wall) ** 4) / 64
    by_thrust = 3 * shear * np.trapezoid((80 - z) ** 2 / rigidity, z)
    rise = out["coupled/tower_top"] - out["lumped/tower_top"]
    np.testing.assert_allclose(rise, by_thrust, rtol=1e-4)


def test_rigid_blades_couple_as_a_loaded_mass(respond):
    rigid = {"turbine.blade.modulus": 1e16, "turbine.blade.aerodynamic_damping": 0}
    _, out = respond(SHORT | rigid | {"turbine.substeps": 4})
    np.testing.assert_allclose(out["coupled/tower_top"], out["loaded/tower_top"], rtol=1e-4)


def test_the_tower_is_moved_by_exactly_the_base_shear(respond):
    """With a light, stiff tower that the wind does not load, its top follows the summed shear."""
    tower = {"density": 1, "drag": 0, "structural_damping": 0, "aerodynamic_damping": 0}
    settings = {f"turbine.tower.{key}": value for key, value in tower.items()}
    _, out = respond(SHORT | settings | {"turbine.rotor.mass": 6835, "turbine.substeps": 5})
    ratio = out["coupled/tower_top"] / out["coupled/blade_base_shear"].sum(axis=0)
    assert np.ptp(ratio) < 2e-3 * ratio.mean()


@pytest.mark.parametrize("duration", [600, 500])
def test_interpolation_keeps_the_variance(respond, duration):
    """Independent points are the worst case: plain interpolation would keep about half."""
    settings = {
        "turbulence.u.coherence": "none",
        "turbulence.u.spectrum": "{model: table, frequencies: [1e-4, 5], densities: [1, 1]}",
        "simulation.N": 3000,
        "simulation.duration": duration,
        "site.profile": "uniform",
        "turbine.substeps": 2,
    }
    u, out = respond(settings)
    # The variance of 5,000 independent samples has a standard error of 2 %.
    for part in ("blades", "tower"):
        np.testing.assert_allclose(out[f"{part}/wind_speed"].var(axis=1), u.var(), rtol=0.08)
    np.testing.assert_allclose(out["tower/wind_speed"][5, ::2] - 25, u[1], atol=1e-4)


@pytest.mark.slow
def test_sampled_spectra_peak_at_multiples_of_the_rotor_speed(respond):
    settings = {"site.profile": "uniform", "turbulence.u.coherence.cy": 10, "turbine.substeps": 2}
    dense = {f"points.1.grid.{axis}.count": 11 for axis in "yz"}
    _, out = respond(settings | dense | {"simulation.duration": 1200})
    tips = out["blades/wind_speed"][10::11]
    power = (np.abs(np.fft.rfft(tips)) ** 2).mean(axis=0)
    turns = np.arange(len(power)) / 1200 * 2 * np.pi / OMEGA

    def near(multiple):
        return power[np.abs(turns - multiple) < 0.1].mean()

    # Each mean is of over 100 lines, so its standard error is under 10 %.
    for multiple in (1, 2, 3):
        assert near(multiple) > 1.3 * np.sqrt(near(multiple - 0.5) * near(multiple + 0.5))


def test_the_coupled_response_matches_opensees(respond, opensees):
    _, out = respond(SHORT | {"simulation.duration": 12})
    turbine = windgen.load_config(CONFIGS / "turbine.yaml").turbine
    for name, theirs in opensees_turbine.respond(opensees, turbine, out).items():
        ours = out[f"coupled/{name}"].reshape(-1, len(theirs))[0]
        assert np.abs(ours - theirs).max() < 0.01 * ours.max()
        assert (ours - theirs).std() < 0.01 * ours.std()


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("points.1.grid.z.end=100", "30 m to each side, from z = 50 to 110 m"),
        ("points.1.grid.y=0", "rotor.group: covers 0 m round the hub"),
        ("site.flow_angle=40", "m from the rotor's plane"),
        ("points.0.line.end=[0,0,40]", "tower.group: spans z = 20 to 40 m"),
        ("points.0.name=mast", "simulate with `name: tower` under points"),
        ("turbulence={w: {spectrum: kaimal, coherence: none}}", "simulate it with turbulence.u"),
        ("turbine.rotor.mass=5000", "must include the blades, which weigh 6,835 kg"),
        ("turbine.tower.wall=30", "tower.wall: is more than half of the section"),
        ("turbine.tower.height=25", "must exceed the rotor's radius of 30 m"),
        (
            "site={profile: {model: table, heights: [20, 120], speeds: [9, 12]}, roughness: 1}",
            "extend the table",
        ),
    ],
)
def test_what_the_turbine_lacks_is_named(command, setting, message):
    result = command("check", CONFIGS / "turbine.yaml", "--set", setting)
    assert result.exit_code == 2 and message in result.stderr


@pytest.mark.slow
def test_a_coarse_field_warns_and_the_file_opens_everywhere(command):
    coarse = "--set=simulation.dt=0.5", "--set=simulation.duration=30"
    command("simulate", CONFIGS / "turbine.yaml", *coarse)
    assert "its resonance is missed" in command("turbine", "turbine.h5", "-o", "out.h5").stderr
    with xarray.open_dataset("out.h5", group="coupled") as coupled:
        assert (coupled.tower_top.dims, coupled.blade_tip.dims) == (("time",), ("blade", "time"))
    assert "blade modes" in command("info", "out.h5").stdout
    assert command("report", "out.h5").stdout == "out.html\n"


def circles(radii, count):
    angles = 2 * np.pi * np.arange(count) / count
    xyz = [[0, r * np.sin(a), 80 + r * np.cos(a)] for r in radii for a in angles]
    return {"xyz": [[0, 0, 80], *np.round(xyz, 9).tolist()]}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("coherence", "speed", "rotor"),
    [
        ({"model": "iec", "length": 340.2}, OMEGA, None),
        ({"model": "davenport", "cy": 4, "cz": 8}, 1.2, circles([30], 8)),
        ({"model": "davenport", "cy": 10, "cz": 10}, 0, None),
    ],
    ids=["grid", "ring, with 3P at the tower's mode", "parked"],
)
def test_the_error_of_the_spacing_is_that_of_the_response_in_time(
    respond, command, coherence, speed, rotor
):
    """One field holds the coarse points, and fine ones on the circles that the nodes describe."""
    config = yaml.safe_load((CONFIGS / "turbine.yaml").read_text("utf-8"))
    tower, grid = config["points"]
    mast = {"name": "mast", "line": {"start": [0, 0, 16], "end": [0, 0, 80], "count": 5}}
    fine = circles([7.5, 15, 22.5, 30], 48) | {"name": "fine"}
    settings = {
        "points": [tower, (rotor or grid) | {"name": "rotor"}, mast, fine],
        "site.profile": "uniform",
        "turbulence.u.coherence": coherence,
        "simulation": {"dt": 0.2, "duration": 2400, "seed": 1, "method": "sfft", "tolerance": 0.01},
        "turbine.rotor.angular_speed": speed,
        "turbine.blade.elements": 4,
        "turbine.tower.elements": 5,
        "turbine.substeps": 6,
    }
    refined = {"turbine.rotor.group": "fine", "turbine.tower.group": "mast"}
    _, coarse = respond(settings)
    command("turbine", "wind.h5", "-o", "fine.h5", *(f"--set={k}={v}" for k, v in refined.items()))
    configs = [windgen.load_config(config, settings | more) for more in ({}, refined)]
    flow = configs[0].site.flow
    sites = [fit_turbine(each.turbine, each.points, flow, "u").site for each in configs]
    gusts = from_models(configs[0].turbulence.u, flow, 80, (0, 2.5), 2400)
    spacing = SpacingError(configs[0].turbine, sites[0], gusts)
    ratios = np.divide(*(1 + spacing.errors(site, site) for site in sites))
    assert ratios.max() > 1.15
    for name, (low, high), ratio in zip(
        ("tower_top", "blade_tip"), spacing.bands, ratios, strict=True
    ):
        with h5py.File("fine.h5") as file:
            pair = np.array([coarse[f"coupled/{name}"], file[f"coupled/{name}"]], float)
        f = np.fft.rfftfreq(pair.shape[-1], 0.2 / 6)
        lines = np.fft.rfft(pair - pair.mean(axis=-1, keepdims=True))[..., (f > low) & (f < high)]
        power = (abs(lines) ** 2).reshape(2, -1, lines.shape[-1]).sum(axis=1)
        # The delta method, with independent lines, gives the standard error of the log of a sigma.
        error = np.linalg.norm(np.subtract(*(power / power.sum(axis=1, keepdims=True)))) / 2
        assert np.log(np.divide(*power.sum(axis=1)) ** 0.5 / ratio) == pytest.approx(
            0, abs=3 * error
        )


def excess(said):
    return int(re.search(r"tower's top in 0.15 to 1.5 Hz about (\d+)% too high", said)[1])


@pytest.mark.slow
def test_coarse_points_warn_and_the_advised_ones_do_not(command):
    said = command("check", CONFIGS / "turbine.yaml").stderr
    assert excess(said) > 18  # The excess over 25 x 25 points, in a band with more slow gusts.
    count, step = re.search(r"\((\d+) x \d+\) and tower points (\S+) m apart", said).groups()
    grid = [f"--set=points.1.grid.{axis}.count={count}" for axis in "yz"]
    line = f"--set=points.0.line={{start: [0,0,{step}], end: [0,0,80], count: {80 // int(step)}}}"
    assert command("check", CONFIGS / "turbine.yaml", *grid, line).stderr == ""
    coherent = "--set=turbulence.u.coherence.cz=1"
    assert command("check", CONFIGS / "turbine.yaml", coherent).stderr == ""


def test_a_coarse_tower_alone_is_named(command):
    settings = "points.0.line.count=2", "points.1.grid.z.count=31", "sweep={title: [a, b]}"
    said = command("check", CONFIGS / "turbine.yaml", *(f"--set={s}" for s in settings)).stderr
    assert "; simulate tower points" in said and said.count("in the first case") == 1


@pytest.mark.slow
def test_the_records_tell_the_spacing_error_of_an_unknown_model(command):
    made = command("simulate", CONFIGS / "turbine.yaml", "--set=turbine.substeps=1").stderr
    assert excess(command("turbine", "turbine.h5").stderr) == excess(made)
    with h5py.File("turbine.h5", "r+") as file:
        file.attrs["config"] = file.attrs["config"].replace("davenport", "my_own")
    result = command("turbine", "turbine.h5", "--force")
    assert result.exit_code == 0 and "come from the records" in result.stderr
    assert excess(result.stderr) == pytest.approx(excess(made), rel=0.2)
