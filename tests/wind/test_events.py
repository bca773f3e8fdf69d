"""The events of IEC 61400-1, and wind that turns."""

import h5py
import numpy as np
import pytest
import xarray
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import periodogram

import windgen
from cases import KAIMAL, MANN, ROOT, case, cloud, line
from varying_wind import DOWNBURST, EVENTS, ROTOR, event_id, iec_velocity, rotor
from windgen.models.mean_change import MeanChange

EOG, EDC, ECD, EWS, SIDEWAYS = EVENTS[::2]
TURN = {"direction": {"model": "ramp", "end_angle": 90, "start_time": 2, "end_time": 6}}


@pytest.mark.parametrize("event", EVENTS, ids=event_id)
def test_the_events_equal_their_closed_forms(event):
    field = windgen.simulate(rotor(event))
    expected = iec_velocity(event, field.y, field.z, field.time)
    np.testing.assert_allclose(field.velocity(), expected, atol=2e-4)
    assert not any(each.any() for each in field.values())
    assert ("period" in field.attrs) == (event["model"] in ("eog", "ews"))


def test_the_gusts_extremes():
    gust = windgen.simulate(rotor(EOG, simulation={"dt": 0.005, "duration": 45})).added_speed
    assert (gust.max(), gust.min()) == pytest.approx((3.8396, -1.3909), abs=1e-4)


@pytest.mark.parametrize(
    ("event", "overrides", "size"),
    [
        (EOG, {"site.speed": 50}, "amplitude 8.1 m/s"),  # 1.35 (56 - 50)
        (EOG, {"standard.condition": "ETM"}, "amplitude 5.1886 m/s"),
        (EOG, {"site.height": 40}, "amplitude 4.6519 m/s"),  # Lambda is 28 m.
        (EOG, {"standard.category": None, "standard.intensity": 0.1}, "amplitude 3.0462 m/s"),
        (EDC, {"site.speed": 0.5}, "by 180 degrees"),
        (ECD, {"site.speed": 3}, "by 180 degrees"),
        (ECD, {"site.speed": 25, "standard": None, "site.profile": "uniform"}, "by 28.8 degrees"),
        (EWS | {"amplitude": 3, "duration": 20}, {}, "30 to 50 s, vertical, amplitude 3 m/s"),
    ],
)
def test_sizes_follow_the_class_or_are_given(event, overrides, size):
    assert size in windgen.check(rotor(event), overrides=overrides)[0]["events"]


@pytest.mark.parametrize("turbulence", [None, MANN], ids=["kaimal", "mann"])
@pytest.mark.parametrize("event", [EOG, ECD, SIDEWAYS], ids=event_id)
def test_an_event_lies_on_unchanged_turbulence(event, turbulence):
    sections = {"turbulence": turbulence, "simulation": {"dt": 0.25, "duration": 60, "seed": 1}}
    plain, field = (windgen.simulate(rotor(*own, **sections)) for own in ((), (event,)))
    mean = iec_velocity(event, field.y, field.z, field.time)
    heading = np.exp(1j * np.arctan2(mean[1], mean[0]))
    gusts = (plain["u"] + 1j * plain["v"]) * heading
    expected = mean + np.array([gusts.real, gusts.imag, plain["w"]])
    np.testing.assert_allclose(field.velocity(), expected, atol=3e-4)


def test_a_horizontal_shear_lies_across_the_turned_wind_about_the_rotors_middle():
    points = [
        {"name": "rotor", "xyz": [[100, 50, 90], [163, 50, 90], [226, 50, 90]]},
        {"name": "mast", "xyz": [[163, -900, 90]]},
    ]
    turn = EDC | {"start": 0, "angle": 60}
    config = rotor(SIDEWAYS, turn, points=points, site=ROTOR["site"] | {"flow_angle": 30})
    at_peak = windgen.simulate(config).velocity()[:, :, 720]
    np.testing.assert_allclose(at_peak[1], 12 + 5.9433 * np.array([1, 0, -1, 0]), atol=1e-4)
    np.testing.assert_allclose(at_peak[0], 0, atol=1e-4)


def test_after_a_right_angle_the_spectra_along_and_across_the_wind_are_those_of_u_and_v():
    count, times = 20, {"times": [0, 100, 200, 1000], "angles": [0, 0, 90, 90]}
    config = rotor(
        turbulence=None,
        points=[{"xyz": [[0, 0, 90]]}],
        nonstationary={"direction": {"model": "table", **times}},
        simulation={"dt": 0.25, "duration": 1000, "seed": 3},
    )
    config = windgen.load_config(config)
    x, y, _ = np.hstack(
        [windgen.simulate(config, realization=index).velocity(start=200) for index in range(count)]
    )
    assert y.mean() == pytest.approx(12, abs=0.3) and abs(x.mean()) < 0.3
    for records, sigma, length in ((y, 2.044, 340.2), (x, 0.8 * 2.044, 113.4)):
        f, power = periodogram(records, 4, "hann")
        for band in ((f > 0.02) & (f < 0.1), (f > 0.1) & (f < 1.9)):
            kaimal = 4 * sigma**2 * length / 12 / (1 + 6 * f[band] * length / 12) ** (5 / 3)
            error = np.sqrt(2 / count / band.sum())  # The taper halves the independent bins.
            assert (power[:, band] / kaimal).mean() == pytest.approx(1, abs=4 * error)


def test_a_turn_in_inclined_and_veering_wind_is_that_of_the_flow_angle():
    """On a mast, whose coherence does not depend on the wind's direction."""
    mast, site = line(3, (0, 0, 20), (0, 0, 80)), {"inclination": 15, "veer": 0.2, "flow_angle": 10}
    config = case(mast, dict.fromkeys("uvw", KAIMAL), site)
    turning = windgen.simulate(config | {"nonstationary": TURN}).velocity()
    turned = windgen.simulate(windgen.load_config(config, {"site.flow_angle": 100})).velocity()
    np.testing.assert_allclose(turning[..., 12:], turned[..., 12:], atol=1e-9)
    np.testing.assert_allclose(turning[..., :5], windgen.simulate(config).velocity(end=2.5))


@given(st.floats(-720, 720), st.floats(-60, 60), st.floats(0.1, 3), st.floats(-20, 20))
def test_a_turn_keeps_the_speed_and_can_be_undone(angle, tilt, factor, added):
    change = MeanChange(*(np.full(4, each) for each in (factor, added, angle)))
    gusts = np.random.default_rng(0).normal(size=(3, 2, 4))
    steady = np.array([[8.0], [11.0]]), np.full((2, 1), tilt)
    u, v, w = change.from_steady(gusts, *steady)
    np.testing.assert_allclose(
        (steady[0] + u) ** 2 + v**2 + w**2,
        (steady[0] * factor + added + gusts[0]) ** 2 + gusts[1] ** 2 + gusts[2] ** 2,
    )
    np.testing.assert_allclose(change.from_mean([u, v, w], *steady), gusts, atol=1e-12)


def test_a_table_of_angles_from_a_file(command, tmp_path):
    (tmp_path / "turn.csv").write_text("time (min),angle (rad)\n0,0\n0.2,1.5\n1,1.5\n")
    config = case() | {"nonstationary": {"direction": {"model": "table", "file": "turn.csv"}}}
    command("simulate", config)
    with windgen.open_field("case.h5") as field:
        np.testing.assert_allclose(field.added_angle[[12, 30]], np.degrees([0.75, 1.5]))


def test_the_velocity_of_steady_wind_and_of_a_released_file():
    field = windgen.simulate(case(cloud(3), {"w": KAIMAL}, {"flow_angle": 90}))
    expected = [0 * field["w"], field.mean_speed[:, None] + 0 * field["w"], field["w"]]
    np.testing.assert_allclose(field.velocity(), expected, atol=1e-12)
    np.testing.assert_array_equal(field.velocity([2, 0], start=4), field.velocity()[:, [2, 0], 8:])
    with windgen.open_field(ROOT / "tests" / "data" / "format-1.h5") as old:
        squares = sum(
            (old[n][:] + (n == "u") * old.mean_speed[:, None]) ** 2 for n in "uvw" if n in old
        )
        np.testing.assert_allclose((old.velocity() ** 2).sum(axis=0), squares, rtol=1e-5)


def test_the_file_holds_a_brief_shear_in_little_room_and_xarray_reads_it(command):
    config = rotor(EWS, EDC, simulation={"dt": 0.05, "duration": 600})
    command("simulate", config)
    with h5py.File("case.h5") as file:
        assert file.attrs["format_version"] == 2
        assert file["added_speed"].id.get_storage_size() < file["u"].id.get_storage_size() / 5
    with xarray.open_dataset("case.h5") as wind, windgen.open_field("case.h5") as field:
        speed = wind.mean_speed + wind.added_speed
        along_y = speed * np.sin(np.radians(wind.flow_angle + wind.added_angle))
        np.testing.assert_allclose(along_y, windgen.simulate(config).velocity()[1], atol=1e-5)
        xarray.testing.assert_equal(field.to_xarray().added_speed, wind.added_speed)


@pytest.mark.parametrize("name", ["added_speed", "added_angle"])
@pytest.mark.parametrize("damage", ["changed", "missing"])
def test_verify_checks_the_mean_wind(command, name, damage):
    command("simulate", rotor(EWS, EDC))
    assert command("verify", "case.h5").exit_code == 0
    with h5py.File("case.h5", "r+") as file:
        if damage == "missing":
            del file[name]
        else:
            file[name][..., 100] += 0.01
    assert (
        f"{name} differs from what the stored config gives" in command("verify", "case.h5").stdout
    )


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (rotor(EOG | {"start": 55}), "runs from 55 to 65.5 s, and the record from 0 to 60 s"),
        (rotor(EDC | {"start": -1}), "events[0].start: the event runs from -1 to 5 s"),
        (rotor(ECD, output={"usable_time": 35}), "the record from 0 to 35 s"),
        (rotor(EOG, standard={"model": "iec61400", "category": "B"}), "add standard.turbine_class"),
        (rotor(EDC, standard={"model": "iec61400", "condition": "EWM"}), "add standard.category"),
        (rotor(EWS, standard=ROTOR["standard"] | {"edition": 2}), "those of editions 3 and 4"),
        (rotor(EOG, site={"speed": 60, "height": 90}), "yearly extreme of 56 m/s"),
        (rotor({"model": "edc", "start": 3}), "events[0].diameter: missing"),
        (case() | {"events": [EDC | {"start": 1}]}, "add a standard with `model: iec61400`"),
        (rotor(EOG | {"sign": 2}), "expected -1 or 1"),
        (rotor(nonstationary={}), "speed: missing; add it, or a direction"),
        (rotor(nonstationary=TURN | {"turbulence": "evolutionary"}), "follows a varying speed"),
        (
            rotor(nonstationary={"direction": {"model": "ramp", "end_angle": 9, "start_time": 60}}),
            "turns only outside the record",
        ),
        (
            rotor(
                nonstationary={"direction": {"model": "table", "times": [0, 9], "angles": [0, 9]}}
            ),
            "direction: spans 0 to 9 s",
        ),
        (rotor(DOWNBURST), "comes no nearer to a point than 2,281 m"),
        (rotor(DOWNBURST | {"radius": 1, "start_position": [-3, 0]}), "passes below every point"),
        (rotor(DOWNBURST | {"velocity": 12}), "expected two numbers"),
        (rotor(DOWNBURST, nonstationary=TURN), "write `background: site`"),
    ],
)
def test_what_cannot_work_is_refused(command, config, message):
    result = command("simulate", config)
    assert result.exit_code == 2 and message in result.stderr


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (case() | {"nonstationary": TURN}, "turned by up to 90 degrees, but coherence and lags"),
        (rotor(EDC, simulation={"dt": 1, "duration": 60}), "the EDC lasts only 6 steps"),
        (
            rotor(
                nonstationary={
                    "direction": {"model": "table", "times": [0, 60], "angles": [350, 10]}
                }
            ),
            "the long way round",
        ),
        (rotor(DOWNBURST | {"start_position": [-1000, 0]}, turbulence=None), "site.speed near 5"),
        (case(line(3, (0, 0, 9), (0, 0, 50))) | {"nonstationary": TURN}, None),
        (rotor(ECD), None),
    ],
)
def test_the_run_says_what_does_not_follow_the_mean(config, message):
    warnings = windgen.check(config)[0]["warnings"]
    assert any(message in each for each in warnings) if message else not warnings
