"""Loads and the turbine in a wind that turns, against sums from the total velocity."""

import numpy as np
import pytest
import yaml

import windgen
from cases import CONFIGS, KAIMAL, case, line
from varying_wind import DOWNBURST, EVENTS, event_id, iec_velocity

ALL = dict.fromkeys("uvw", KAIMAL)
WINDS = {
    "downburst": {"events": [DOWNBURST]},
    "full circle": {"nonstationary": {"direction": {"model": "ramp", "end_angle": 360}}},
    "reversing gust": {"events": [{"model": "eog", "start": 9, "amplitude": 90, "sign": -1}]},
}
DECK = {
    "model": "buffeting",
    "width": 20,
    "drag": 0.1,
    "lift": {"value": -0.2, "slope": 3},
    "moment": {"value": 0.05, "slope": 1},
}
pytestmark = pytest.mark.filterwarnings("ignore:at its strongest")


def loaded(wind, end, model, turbulence=ALL, **site):
    points = [line(3, (0, 0, 30), end)[0] | {"name": "a"}]
    config = case(points, turbulence, site, N=600) | wind | {"loads": {"groups": {"a": model}}}
    field = windgen.simulate(config)
    mean = windgen.simulate(config | {"turbulence": "none"}).velocity()
    return field, mean, windgen.compute_loads(field)


def whole(loads, *names):
    return np.array([loads[f"a/{name}"] + loads[f"a/static_{name}"][:, None] for name in names])


def normal_to(axis, vectors):
    axis = np.array(axis) / np.linalg.norm(axis)
    return vectors - axis[:, None, None] * np.tensordot(axis, vectors, 1)


@pytest.mark.parametrize("wind", WINDS.values(), ids=WINDS)
@pytest.mark.parametrize("axis", [(0, 200, 0), (0, 0, 60), (40, -70, 30)], ids=str)
@pytest.mark.parametrize("crosswind", [True, False])
def test_drag_equals_a_direct_calculation(wind, axis, crosswind):
    model = {"model": "drag", "coefficient": 1.2, "width": 0.5, "crosswind": crosswind}
    end = np.add((0, 0, 30), axis).tolist()
    field, mean, loads = loaded(wind, end, model, flow_angle=10.1, inclination=5)
    velocity, mean = normal_to(axis, field.velocity()), normal_to(axis, mean)
    if not crosswind:
        velocity = mean * (mean * velocity).sum(axis=0) / (mean**2).sum(axis=0)
    scale = 1.225 / 2 * 1.2 * 0.5 * loads["a/length"][:, None]
    expected = scale * np.linalg.norm(velocity, axis=0) * velocity
    found = whole(loads, "fx", "fy", "fz")
    np.testing.assert_allclose(found, expected, atol=3e-6 * np.abs(expected).max())


def test_buffeting_follows_a_wind_that_comes_round_to_the_other_side():
    with pytest.warns(windgen.WindgenWarning, match="from different sides"):
        field, mean, loads = loaded(WINDS["downburst"], (0, 200, 30), DECK)
    side, speed, (x, _, w) = np.sign(mean[0]), np.abs(mean[0]), field.velocity()
    u, scale = side * x - speed, 1.225 / 2 * 20 * speed * loads["a/length"][:, None]
    expected = [
        side * scale * (0.1 * (speed + 2 * u) + 0.2 * w),
        scale * (-0.2 * (speed + 2 * u) + 3.1 * w),
        side * scale * 20 * (0.05 * (speed + 2 * u) + w),
    ]
    assert side.min() < 0
    for found, own in zip(whole(loads, "fx", "fz", "my"), expected, strict=True):
        np.testing.assert_allclose(found, own, atol=1e-4 * np.abs(own).max())


def test_an_inclined_wind_that_turns_along_a_deck_leaves_the_range_of_its_slopes():
    turn = {"nonstationary": {"direction": {"model": "ramp", "end_angle": 85}}}
    with pytest.warns(windgen.WindgenWarning) as said:
        loaded(turn, (0, 200, 30), DECK, inclination=5)
    assert any("angle of attack of up to 45 degrees" in str(each.message) for each in said)


def test_the_admittance_follows_the_speed_normal_to_the_deck():
    turn = {"nonstationary": {"direction": {"model": "ramp", "end_angle": 85}}}
    deck = DECK | {"lift": {"value": 0, "slope": 3}, "admittance": "sears"}
    field, mean, _ = loaded(turn, (0, 200, 30), deck)
    field["w"][:] = w = np.cos(2 * np.pi * 0.4 * field.time)
    lift, speed = windgen.compute_loads(field)["a/lift"], mean[0]
    expected = 1.225 / 2 * speed * 20 * 3.1 * w / np.sqrt(1 + 2 * np.pi**2 * 0.4 * 20 / speed)
    np.testing.assert_allclose(lift[:, 200:-200], expected[:, 200:-200], atol=1e-3 * expected.max())


def test_a_member_along_the_steady_wind_is_loaded_once_that_turns_and_then_needs_v():
    model = {"model": "drag", "coefficient": 1, "width": 1}
    with pytest.warns(windgen.WindgenWarning, match="also feels v as the wind turns"):
        field, _, loads = loaded(WINDS["full circle"], (200, 0, 30), model, {"u": KAIMAL})
    y = field.velocity()[1]
    expected = 1.225 / 2 * loads["a/length"][:, None] * y * np.abs(y)
    np.testing.assert_allclose(whole(loads, "fy")[0], expected, atol=1e-6 * expected.max())


def test_gusts_still_load_a_member_at_the_moment_that_the_wind_runs_along_it():
    model = {"model": "drag", "coefficient": 1, "width": 1, "crosswind": True}
    field, _, loads = loaded(WINDS["full circle"], (0, 200, 30), model)
    x, _, z = field.velocity()[:, :, 300]
    expected = 1.225 / 2 * loads["a/length"] * np.hypot(x, z) * [x, z]
    np.testing.assert_allclose(whole(loads, "fx", "fz")[:, :, 300], expected, atol=1e-3)


def turbine(**sections):
    config = yaml.safe_load((CONFIGS / "turbine.yaml").read_text("utf-8")) | sections
    return windgen.load_config(config, {"simulation.duration": 45, "turbine.substeps": 1})


@pytest.mark.filterwarnings("ignore::windgen.WindgenWarning")
@pytest.mark.parametrize("event", EVENTS[1::2], ids=event_id)
def test_the_blades_meet_each_event_where_they_are(event):
    sections = {"turbulence": "none", "standard": {"model": "iec61400", "category": "B"}}
    sections["standard"] |= {"turbine_class": "I"}
    config = turbine(site={"speed": 12, "height": 90}, events=[event], **sections)
    response = windgen.turbine_response(windgen.simulate(config))
    radius, steps = response["blades/radius"].max(), slice(None, None, 7)
    time = response.time[steps]
    azimuth = config.turbine.rotor.angular_speed * time
    y, z = -radius * np.sin(azimuth), config.turbine.tower.height + radius * np.cos(azimuth)
    found = response["blades/wind_speed"][response["blades/radius"].argmax(), steps]
    np.testing.assert_allclose(found, iec_velocity(event, y, z, time)[0].diagonal(), atol=3e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["downburst", "full circle"])
def test_the_tower_feels_the_total_velocity_along_the_rotors_axis(name):
    wind = {"events": [DOWNBURST | {"start_position": [-900, 700]}]} if name == "downburst" else {}
    with pytest.warns(windgen.WindgenWarning) as said:
        field = windgen.simulate(turbine(turbulence=ALL, **(wind or WINDS[name])))
        response = windgen.turbine_response(field)
    assert any("does not yaw" in str(each.message) for each in said)
    np.testing.assert_allclose(response["tower/wind_speed"][-1], field.velocity(3)[0, 0], atol=2e-3)
