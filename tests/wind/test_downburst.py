import numpy as np
import pytest

import windgen
from cases import CONFIGS, KAIMAL, case
from varying_wind import DOWNBURST, outflow

# The first lies on the track, so the centre passes over it at 250 s.
PLACES = [[0, 150, 40], [0, -400, 70], [600, 900, 2], [-2500, 0, 300]]
SITE = {"speed": 40, "height": 40, "flow_angle": 20, "profile": {"model": "power", "exponent": 0.1}}


def crossing(event, turbulence="none", **settings):
    config = case([{"xyz": PLACES}], turbulence, SITE, N=600, **settings)
    return config | {"events": [event]}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"velocity": [9, -5], "radial_length": 700, "depth": 250, "decay_time": 300},
        {"velocity": [0, 0], "start_position": [0, 150]},
        {"background": "site"},
    ],
    ids=["defaults", "decaying", "standing", "on the site's wind"],
)
def test_the_downburst_equals_its_formulas(changes):
    event = DOWNBURST | changes
    field = windgen.simulate(crossing(event))
    around = 40 * np.exp(1j * np.pi / 9) if "background" in event else complex(*event["velocity"])
    expected = [outflow(at, field.time, event) + around * (at[2] / 40) ** 0.1 for at in PLACES]
    x, y, z = field.velocity()
    np.testing.assert_allclose(x + 1j * y, expected, atol=1e-4)
    assert not z.any()


def test_the_outflow_is_fastest_at_its_radius_and_half_that_at_its_depth():
    points = [{"xyz": [[1000, 0, z] for z in (60, 70, 80, 400)]}]
    event = DOWNBURST | {"start_position": [0, 0], "velocity": [0, 0]}
    speeds = windgen.simulate(crossing(event) | {"points": points}).velocity()[0, :, 0]
    assert speeds.argmax() == 1
    np.testing.assert_allclose(speeds[[1, 3]], [47, 23.5], rtol=3e-3)


def test_downbursts_add_to_a_wind_that_rises_and_turns():
    first = DOWNBURST | {"background": "site"}
    second = first | {"start_position": [900, -2000], "velocity": [0, 8]}
    storm = {
        "speed": {"model": "ramp", "start_speed": 5, "end_speed": 20},
        "direction": {"model": "ramp", "end_angle": -50},
    }
    field = windgen.simulate(crossing(first) | {"events": [first, second], "nonstationary": storm})
    time, (x, y, _) = field.time, field.velocity(0)[:, 0]
    around = (5 + time / 40) * np.exp(1j * np.radians(20 - time / 12))
    expected = around + sum(outflow(PLACES[0], time, each) for each in (first, second))
    np.testing.assert_allclose(x + 1j * y, expected, atol=1e-4)


def test_the_gusts_grow_with_the_local_mean_and_turn_with_it():
    config = crossing(DOWNBURST, dict.fromkeys("uvw", KAIMAL))
    plain, field = (windgen.simulate(each) for each in (config | {"events": []}, config))
    mean = np.array(
        [outflow(at, field.time, DOWNBURST) + 12 * (at[2] / 40) ** 0.1 for at in PLACES]
    )
    factor = mean / field.mean_speed[:, None]
    x, y, z = field.velocity()
    np.testing.assert_allclose(
        x + 1j * y, mean + factor * (plain["u"] + 1j * plain["v"]), atol=1e-4
    )
    np.testing.assert_allclose(z, abs(factor) * plain["w"], atol=1e-4)
    sigmas = [windgen.check(own)[0]["components"]["u"] for own in (config | {"events": []}, config)]
    assert sigmas[1]["target_sigma"] < 0.7 * sigmas[0]["target_sigma"]


@pytest.mark.slow
@pytest.mark.parametrize("normalize", ["none", "hub"])
def test_verify_passes_it_and_finds_gusts_that_were_not_scaled(normalize):
    config = crossing(DOWNBURST, dict.fromkeys("uv", KAIMAL), normalize=normalize, dtype="float32")
    field = windgen.simulate(config)
    assert windgen.verify(field).passed
    field["u"][:] = windgen.simulate(config | {"events": []})["u"]
    assert not windgen.verify(field).passed


@pytest.mark.slow
def test_the_example_from_config_to_report(command, tmp_path):
    run = command("simulate", CONFIGS / "downburst.yaml", "--set=simulation.dt=0.5")
    assert "downburst of 47 m/s on its own 12 m/s" in run.stderr and "warning" not in run.stderr
    assert "times a speed_factor" in command("info", "downburst.h5").stdout
    assert "warning" not in command("loads", "downburst.h5").stderr
    assert command("report", "downburst.h5").stderr == ""
    assert "The storm" in (tmp_path / "downburst.html").read_text("utf-8")
