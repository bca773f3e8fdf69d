"""Records that were measured in a varying wind."""

import numpy as np
import pytest

import windgen
from cases import KAIMAL, case, line
from varying_wind import DOWNBURST

RAMP = {"model": "ramp", "start_speed": 10, "end_speed": 40}
TURN = {"model": "ramp", "start_angle": -20, "end_angle": 80}
STORMS = {
    "modulated": {"nonstationary": {"speed": RAMP}},
    "evolutionary": {"nonstationary": {"speed": RAMP, "turbulence": "evolutionary"}},
    "turning": {"nonstationary": {"speed": RAMP, "direction": TURN}},
    "downburst": {"events": [DOWNBURST | {"start_position": [-3000, 700]}]},
}
pytestmark = pytest.mark.filterwarnings("ignore:at its strongest")


def config_of(storm, seed=7, **site):
    points = line(3, end=(0, 20, 50))
    return case(points, dict.fromkeys("uv", KAIMAL), site, N=600, seed=seed) | storm


def anemometer(field, **more):
    """At the first point, in the site's axes."""
    x, y, _ = field.velocity(0)[:, 0]
    return {"at": [0, 0, 50], "dt": 0.5, "u": x, "v": y, **more}


@pytest.mark.parametrize("storm", STORMS.values(), ids=STORMS)
def test_a_storms_own_record_changes_nothing_and_another_is_passed_through(storm):
    config = config_of(storm, flow_angle=25)
    own, other = (windgen.simulate(each) for each in (config, config_of(storm, 8, flow_angle=25)))
    exact = {"angles": [0, 0], "keep_mean": True}
    same, through = (
        windgen.simulate(config | {"measurements": [anemometer(each, **exact)]})
        for each in (own, other)
    )
    np.testing.assert_allclose(same.velocity(), own.velocity(), atol=1e-8)
    np.testing.assert_allclose(through.velocity(0), other.velocity(0), atol=1e-8)
    assert np.corrcoef(through["u"][1], other["u"][0])[0, 1] > 0.6


@pytest.mark.parametrize("name", ["modulated", "downburst"])
def test_it_is_the_stationary_conditioning_times_the_factor(name):
    calm = anemometer(windgen.simulate(config_of({}, 8)))
    stormy = anemometer(windgen.simulate(config_of(STORMS[name], 8)), keep_mean=True)
    plain = windgen.simulate(config_of({"measurements": [calm]}))
    field = windgen.simulate(config_of(STORMS[name] | {"measurements": [stormy]}))
    for component in "uv":
        np.testing.assert_allclose(
            field[component], plain[component] * field.speed_factor, atol=1e-8
        )


@pytest.mark.slow
@pytest.mark.parametrize("storm", STORMS.values(), ids=STORMS)
def test_verify_passes_them(storm):
    record = anemometer(windgen.simulate(config_of(storm, 8)))
    field = windgen.simulate(config_of(storm | {"measurements": [record]}))
    assert windgen.verify(field).passed


def test_an_instruments_mean_is_laid_along_the_storms():
    source = windgen.simulate(config_of(STORMS["turning"], 8))
    record = anemometer(source, axes="instrument")
    skewed = (record["u"] + 1j * record["v"]) * np.exp(2j)
    record |= {"u": skewed.real, "v": skewed.imag}
    field = windgen.simulate(config_of(STORMS["turning"] | {"measurements": [record]}))
    # The gusts move the record's own mean direction by about a degree.
    np.testing.assert_allclose(field.velocity(0), source.velocity(0), atol=1.5)
    np.testing.assert_array_equal(windgen.simulate(field)["v"], field["v"])


def test_an_instruments_tilt_is_that_of_the_storms_mean_velocity():
    config = config_of(STORMS["downburst"], inclination=8) | {"turbulence": "none"}
    source = windgen.simulate(config)
    record = anemometer(source, axes="instrument", w=source.velocity(0)[2, 0])
    field = windgen.simulate(config | {"measurements": [record]})
    np.testing.assert_allclose(field.velocity(), source.velocity(), atol=1e-9)


def test_a_stored_storm_serves_as_records(tmp_path):
    config = config_of(STORMS["downburst"], 8, flow_angle=25)
    (path,) = windgen.simulate_to_file(config, tmp_path / "storm.h5")
    finer = config | {"points": line(5, end=(0, 20, 50)), "measurements": [{"file": str(path)}]}
    with windgen.open_field(path) as coarse:
        found = windgen.simulate(finer).velocity([0, 2, 4])
        np.testing.assert_allclose(found, coarse.velocity(), atol=1e-8)


def test_a_stored_field_with_design_events_is_refused_as_records(tmp_path):
    config = config_of({"events": [{"model": "edc", "start": 9, "angle": -20}]})
    (path,) = windgen.simulate_to_file(config, tmp_path / "turn.h5")
    with pytest.raises(windgen.InputError, match="holds IEC events"):
        windgen.check(config | {"measurements": [{"file": str(path)}]})


def test_a_spectrum_is_estimated_without_the_storm():
    def estimate(storm):
        record = anemometer(windgen.simulate(config_of(storm, 8)))
        config = config_of(storm | {"measurements": [record]})
        overrides = {"turbulence.v.spectrum": "measured"}
        return windgen.load_config(config, overrides).turbulence.v.spectrum.densities

    np.testing.assert_allclose(estimate(STORMS["turning"]), estimate({}), rtol=0.1)


def test_a_design_event_lies_on_top_of_the_records():
    records = {"measurements": [anemometer(windgen.simulate(config_of({}, 8)))]}
    gust = {"events": [{"model": "eog", "start": 30, "amplitude": 10}]}
    plain, field = (windgen.simulate(config_of(each)) for each in (records, records | gust))
    assert (field.velocity() - plain.velocity())[0].max(axis=1) == pytest.approx(7.4, abs=0.3)


def test_records_that_do_not_fit_the_storm():
    records = {"measurements": [anemometer(windgen.simulate(config_of({}, 8)))]}
    (summary,) = windgen.check(config_of(STORMS["modulated"] | records))
    assert any("does not follow the storm's mean" in each for each in summary["warnings"])
    turned = {"measurements": [anemometer(windgen.simulate(config_of(STORMS["turning"], 8)))]}
    less = {"nonstationary.direction.end_angle": 40}
    (summary,) = windgen.check(config_of(STORMS["turning"] | turned), overrides=less)
    assert any("does not follow the storm's mean" in each for each in summary["warnings"])
    with pytest.raises(windgen.InputError, match="an estimate has one; use modulated"):
        estimated = {"turbulence.u.spectrum": "measured"}
        windgen.check(config_of(STORMS["evolutionary"] | records), overrides=estimated)
    overhead = DOWNBURST | {"start_position": [0, 0], "velocity": [0, 0]}
    with pytest.raises(windgen.InputError, match="all but dies at the record"):
        windgen.check(config_of(records | {"events": [overhead]}))
    with pytest.raises(windgen.InputError, match="cannot be estimated while the wind turns"):
        overrides = {"site": {"profile": "measured", "roughness": 0.05}}
        second = records["measurements"][0] | {"at": [0, 0, 20]}
        both = {"measurements": [*records["measurements"], second]}
        windgen.check(config_of(STORMS["turning"] | both), overrides=overrides)
