import json

import numpy as np
import pytest
import xarray
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import windgen
from cases import CONFIGS, PAPER, case, sea
from oracle import G, exact_wave_number
from windgen.run.plan import Plan
from windgen.waves.dispersion import wave_number
from windgen.waves.phase_search import RecordPhases, fit_distribution
from windgen.waves.spectra import SeaSpectrum

SPREAD = {"model": "evolutionary", "t1": 1e7, "t2": 1e11, "t3": 1e10}


def fixed(t0):
    return {"model": "evolutionary", "t0": t0}


def test_the_reference_values():
    spectrum = windgen.load_config(CONFIGS / "waves.yaml").waves.spectrum
    peak = np.array(spectrum.peak_frequency)
    assert 1 / peak == pytest.approx(7.4193, abs=1e-4)
    assert wave_number(peak, 30) == pytest.approx(0.074773, abs=1e-6)
    two_sided = spectrum.density(peak) / (4 * np.pi)
    beta = two_sided * 2 * np.pi * peak / (9 * 3.3 * np.exp(-1.25))
    assert beta == pytest.approx(0.095476, abs=1e-6)


@pytest.mark.parametrize("model", SeaSpectrum.registry)
@pytest.mark.parametrize("extra", [{}, {"peak_period": 12}])
def test_every_spectrum_peaks_where_it_says_and_holds_its_height(model, extra):
    spectrum = SeaSpectrum.parse({"model": model, "significant_height": 5, **extra})
    f = np.geomspace(1e-3, 100, 100_000)
    density = spectrum.density(f)
    assert 4 * np.trapezoid(density, f) ** 0.5 == pytest.approx(5, rel=1e-6)
    assert f[density.argmax()] == pytest.approx(
        1 / 12 if extra else spectrum.peak_frequency, rel=1e-3
    )


def test_the_usual_forms():
    f = np.array([0.08, 0.093, 0.109, 0.3])
    developed = SeaSpectrum.parse({"model": "pierson_moskowitz", "significant_height": 4})
    falling = np.exp(-1.25 * (developed.peak_frequency / f) ** 4)
    np.testing.assert_allclose(
        developed.density(f), 0.0081 * G**2 / (2 * np.pi) ** 4 / f**5 * falling
    )
    keys = {"significant_height": 4, "peak_period": 10}
    ratio = SeaSpectrum.parse({"model": "jonswap", **keys}).density(f)
    ratio /= SeaSpectrum.parse({"model": "pierson_moskowitz", **keys}).density(f)
    np.testing.assert_allclose(ratio[1:3] / ratio[3], 3.3 ** np.exp(-0.5))


@given(st.floats(1e-4, 10), st.floats(0.01, 1e4))
def test_dispersion(f, depth):
    assert wave_number(np.array(f), depth) == pytest.approx(
        exact_wave_number(2 * np.pi * f, depth), rel=1e-10
    )


@pytest.mark.parametrize(
    ("depth", "speed"), [(0.02, lambda f: np.sqrt(G * 0.02)), (5000, lambda f: G / (2 * np.pi * f))]
)
def test_waves_reach_a_gauge_further_along_x_later(depth, speed):
    lines = np.fft.rfft(windgen.simulate(sea(depth=depth, gauges=[5, 5.5]))["eta"])[:, 100:200]
    f = np.arange(100, 200) / 1024
    delay = -np.angle(lines[1] / lines[0]) / (2 * np.pi * f)
    np.testing.assert_allclose(delay, 0.5 / speed(f), rtol=1e-3)


def test_evolutionary_phases_are_the_papers_cosine_sum():
    config = windgen.load_config(
        sea({"N": 100, "f_up": 0.43, "duration": 77}, gauges=[-20, 60], phases=fixed(3e6))
    )
    f = np.arange(1, 101) * 0.0043
    omega, sigma = 2 * np.pi * f, np.sqrt(config.waves.spectrum.density(f) * 0.0043)
    k = np.array([exact_wave_number(each, 30) for each in omega])
    angles = np.arange(77)[:, None] * omega - np.array([-20, 60])[:, None, None] * k
    expected = np.cos(angles - k * omega * sigma * 3e6) @ (np.sqrt(2) * sigma)
    np.testing.assert_allclose(windgen.simulate(config)["eta"], expected, atol=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("sampling", ["random", "quantiles"])
def test_five_thousand_evolutionary_seas_are_gaussian_with_the_target_covariance(sampling):
    count = 5000
    config = windgen.load_config(
        sea({"realizations": count}, phases=SPREAD | {"sampling": sampling})
    )
    plan = Plan(config)
    streams = [plan.sea_stream(index) for index in range(count)]
    eta = np.array([next(plan.sea.blocks(each)).values[0, 732:752] for each in streams])
    t0, weight = np.array([list(plan.sea.attributes(each).values()) for each in streams]).T
    assert stats.kstest(t0, stats.truncexpon((1e11 - 1e7) / 1e10, 1e7, 1e10).cdf).pvalue > 1e-3
    assert weight.sum() == pytest.approx(1)
    assert stats.kstest(eta[:, 0], stats.norm(0, 3 / 4).cdf).pvalue > 1e-3
    f = np.linspace(0.01, 5, 50_000)
    target = np.trapezoid(
        config.waves.spectrum.density(f) * np.cos(2 * np.pi * np.outer(range(20), f)), f
    )
    standard_error = np.sqrt((target[0] ** 2 + target**2) / count)
    assert (np.abs(eta[:, 0] @ eta / count - target) < 4 * standard_error).all()


def test_quantiles_are_stored_with_their_weights(tmp_path):
    config = sea({"realizations": 4}, phases=SPREAD | {"sampling": "quantiles"})
    paths = windgen.simulate_to_file(config, tmp_path / "{realization}.h5")
    with windgen.open_field(paths[1]) as field:
        expected = stats.truncexpon.ppf(3 / 8, (1e11 - 1e7) / 1e10, 1e7, 1e10)
        assert (field.attrs["t0"], field.attrs["weight"]) == (pytest.approx(expected), 0.25)
    assert windgen.verify(*paths).passed
    with pytest.raises(windgen.InputError, match="has no quantile"):
        windgen.simulate(config, realization=4)


@pytest.mark.parametrize(
    ("t0", "warning", "passes"),
    [(1e3, "have not mixed", False), (1e10, None, True), (5e18, "rounding decides", None)],
)
def test_the_papers_three_values_of_t0(command, t0, warning, passes):
    result = command("simulate", sea({"N": 2048, "dt": 0.5}, phases=fixed(t0)), "-q")
    assert warning in result.stderr if warning else result.stderr == ""
    assert passes is None or windgen.verify("case.h5").passed == passes


@pytest.mark.parametrize(
    "settings", [{}, {"scheme": "ding", "duration": "period"}, {"method": "ar", "order": 4}]
)
@pytest.mark.slow
def test_wind_and_waves_share_the_time_axis_and_nothing_else(tmp_path, settings):
    wind = case(N=400, **settings)
    (path,) = windgen.simulate_to_file(wind | {"waves": sea()["waves"]}, tmp_path / "a.h5")
    with xarray.open_dataset(path) as both:
        assert (both.eta.dims, both.u.dims) == (("gauge", "time"), ("point", "time"))
        np.testing.assert_array_equal(both.u, windgen.simulate(wind)["u"])
        lines = [np.fft.rfft(both[name][0])[50:350] for name in ("u", "eta")]
        assert abs(np.exp(1j * np.angle(lines[0] / lines[1])).mean()) < 4 / np.sqrt(300)
        assert float(both.eta.std()) == pytest.approx(0.75, rel=1e-3)
    assert windgen.verify(path).passed


@pytest.mark.slow
@pytest.mark.parametrize("settings", [{}, {"N": 2000, "duration": 900}])
def test_verify_passes_true_seas_and_fails_wrong_ones(settings):
    for seed in range(15):
        field = windgen.simulate(sea({"seed": seed, **settings}, gauges=[0, 25, 100]))
        assert windgen.verify(field).passed
    true = field["eta"].copy()
    shallow = windgen.simulate(sea(settings, depth=8, gauges=[0, 25, 100]))["eta"]
    for wrong in (true[:, ::-1], 1.15 * true, shallow):
        field["eta"][:] = wrong
        assert not windgen.verify(field).passed


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (sea(phases={"model": "evolutionary"}), "phases.t0: missing; give t0, or all of"),
        (sea(phases=SPREAD | {"t0": 1}), "t1: describes a distribution of T0, and t0 fixes it"),
        (sea(phases=SPREAD | {"t2": 5}), "t2: must exceed t1"),
        (sea({"dt": 5}), "waves.spectrum: peaks at 0.135 Hz"),
        (sea(spectrum=PAPER | {"bandwidth": [1, 2, 3]}), "bandwidth: takes at most 2"),
        (sea() | {"site": {"speed": 3, "height": 10}}, "points: missing"),
        (
            sea() | {"loads": {"groups": {"a": {"model": "drag", "width": 1, "coefficient": 1}}}},
            "no points are named",
        ),
    ],
)
def test_bad_seas_are_refused(command, config, message):
    result = command("check", config)
    assert result.exit_code == 2 and message in result.stderr


@pytest.mark.slow
def test_the_example_from_config_to_reports(command, tmp_path):
    said = command("simulate", CONFIGS / "waves.yaml").stderr
    assert "eta, m" in said and "warning" not in said
    assert "eta in m at 3 gauges" in command("info", "waves.h5").stdout
    wide = command("loads", "waves.h5", "--set", "loads.groups.pile.diameter=20")
    assert "it diffracts the waves" in wide.stderr
    for name in ("waves", "waves-loads"):
        assert command("report", f"{name}.h5").exit_code == 0
        assert "<img" in (tmp_path / f"{name}.html").read_text("utf-8")
    assert "holds no wind" in command("turbine", "waves.h5").stderr


@pytest.mark.slow
def test_identify_recovers_t0_and_fits_the_distribution(command, tmp_path):
    phases = {"model": "evolutionary", "t1": 1e7, "t2": 1e10, "t3": 1e9, "sampling": "quantiles"}
    command("simulate", sea({"realizations": 12}, gauges=[40], phases=phases))
    names = [f"case-{index}.h5" for index in range(12)]
    found = json.loads(command("identify", *names, "--json", "--cycles", "3e7").stdout)
    true = stats.truncexpon.ppf((np.arange(12) + 0.5) / 12, (1e10 - 1e7) / 1e9, 1e7, 1e9)
    np.testing.assert_allclose([each["t0"] for each in found["records"]], true, rtol=1e-12)
    assert max(each["chance"] for each in found["records"]) < 1e-30
    assert found["distribution"] == pytest.approx(fit_distribution(true))


@pytest.mark.slow
def test_identify_reads_tables_and_says_when_nothing_fits(command, tmp_path):
    for name, phases in (("made", fixed(4e8)), ("random", "random")):
        eta = windgen.simulate(sea(phases=phases))["eta"][0]
        rows = np.column_stack([np.arange(1024), eta])
        np.savetxt(tmp_path / f"{name}.csv", rows, "%.17g", ",", header="time,eta", comments="")
    assert "add --depth" in command("identify", "made.csv").stderr
    search = "--depth", "30", "--cycles", "1e7"
    assert float(command("identify", "made.csv", *search).stdout.split()[3]) == pytest.approx(4e8)
    nothing = command("identify", "random.csv", *search)
    assert nothing.exit_code == 1 and "s fits within 0.1 rad" in nothing.stdout
    assert "accidents" in command("identify", "random.csv", *search, "--tolerance", "1").stdout


@pytest.mark.slow
def test_the_chance_of_an_accident_is_the_rate_of_accidents():
    """Of 300 random seas, a share of at most p should be given a chance below p."""
    config, chances = windgen.load_config(sea()), []
    for index in range(300):
        eta = windgen.simulate(config, realization=index)["eta"][0]
        match = RecordPhases(eta, 1.0, 30).search(20_000, 1.0, lambda share: None)
        chances.append(match.chance if match else 1.0)
    assert (
        stats.binom.ppf(1e-3, 300, 0.15)
        <= np.less(chances, 0.2).sum()
        <= stats.binom.isf(1e-3, 300, 0.2)
    )


def test_the_fit_finds_the_scale_of_a_truncated_exponential():
    times = stats.truncexpon.ppf((np.arange(4000) + 0.5) / 4000, 2, 10, 45)
    assert fit_distribution(times) == pytest.approx({"t1": 10, "t2": 100, "t3": 45}, rel=5e-3)
    assert fit_distribution([1, 8, 9]) is None
