"""Fields that would be plausible but wrong, and what keeps a user from being misled."""

import numpy as np
import pytest

import windgen
from cases import DAVENPORT, INCOHERENT, KAIMAL, case, line, run
from windgen.run.plan import Plan


def warnings_of(command, config):
    result = command("check", config)
    assert result.exit_code == 0, result.output
    return result.stderr


def test_a_cut_off_on_a_band_edge_treats_all_points_alike(command):
    config = case(
        line(5), {"u": INCOHERENT}, scheme="ding", duration="period", f_low=1 / 16, f_up=0.5
    )
    target = Plan(windgen.load_config(config)).variances["u"].target
    np.testing.assert_allclose(run(config).var(axis=1), target, rtol=1e-9)
    assert warnings_of(command, config) == ""


@pytest.mark.parametrize(
    "settings",
    [
        {"scheme": "ding", "N": 256, "f_low": 0.014},
        {"scheme": "deodatis", "N": 128},
        {"scheme": "deodatis", "N": 1200, "normalize": "band"},
    ],
)
def test_uneven_variances_are_warned_of_and_bounded(command, settings):
    config = case(line(5), dt=0.25, duration="period", **settings)
    bound = float(warnings_of(command, config).split("by up to ")[1].split("%")[0]) / 100
    target = Plan(windgen.load_config(config)).variances["u"].target
    assert bound / 4 < np.abs(run(config).var(axis=1) / target - 1).max() < bound + 0.005


def test_lags_that_wrap_round_are_warned_of(command):
    far = case(line(2, end=(6000, 0, 50)), N=None, duration=200)
    assert "gusts take 200 s to cross the points" in warnings_of(command, far)
    assert warnings_of(command, case(line(2, end=(600, 0, 50)), N=None, duration=200)) == ""


def test_points_that_differ_by_rounding_are_one_place():
    points = [{"xyz": [[0, 0, 50], [0, 1.3999999999999986, 50], [0, 1.4, 50]]}]
    u = run(case(points, {"u": INCOHERENT}))
    np.testing.assert_array_equal(u[1], u[2])


PEAK = {"model": "table", "frequencies": [1e-4, 0.49, 0.5, 0.51, 2], "densities": [1, 1, 1e3, 1, 1]}


@pytest.mark.parametrize(
    ("spectrum", "settings"),
    [(PEAK, {"dt": 0.25, "order": 64}), ("kaimal", {"dt": 0.05, "f_low": 2, "f_up": 2.2})],
)
@pytest.mark.slow
def test_ar_reports_its_whole_spectral_error(spectrum, settings):
    config = case([{"xyz": [[0, 0, 50]]}], {"u": {"spectrum": spectrum}}, method="ar", **settings)
    wind = Plan(windgen.load_config(config)).wind
    (fit,), grid = wind.generator.fits, wind.grid
    f, step = np.linspace(1e-6, 0.5 / grid.dt, 40_000, retstep=True)
    target = wind.target.spectra["u"].table(f)[0] * ((f > grid.f_low) & (f < grid.f_up))
    model = fit.model.spectra(f, grid.dt)[0, :, 0, 0].real
    assert model.sum() * step == pytest.approx(wind.variances["u"].target[0], rel=0.01)
    assert fit.quality().error == pytest.approx(
        np.abs(model - target).sum() / target.sum(), rel=0.2
    )


def test_a_profile_that_is_calm_at_the_reference_height_is_refused():
    site = {"profile": {"model": "table", "heights": [10, 100], "speeds": [0, 30]}, "roughness": 1}
    with pytest.raises(windgen.InputError, match=r"site\.height: the profile is calm at 10 m"):
        windgen.load_config(case() | {"site": site})


def test_veer_may_need_a_decay_that_the_first_point_does_not_show():
    part = KAIMAL | {"coherence": DAVENPORT | {"cx": None}}
    points = [{"xyz": [[0, 0, 50], [0, 10, 50], [0, 0, 80]]}]
    with pytest.raises(windgen.InputError, match=r"turbulence\.u\.coherence\.cx: missing"):
        windgen.load_config(case(points, {"u": part}, {"veer": 0.2}))


def test_the_friction_velocity_does_not_depend_on_a_reference_below_the_profile():
    site = {"profile": {"model": "log", "min_height": 10}, "roughness": 1}
    low, high = (run(case(site=site | {"height": height})) for height in (5, 10))
    np.testing.assert_allclose(low, high)
