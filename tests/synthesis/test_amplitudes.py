"""`simulation.amplitudes: gaussian`."""

import numpy as np
import pytest
from scipy import stats

import oracle
import windgen
from cases import INCOHERENT, KAIMAL, LAYOUTS, SCHEMES, case, cloud, line, run
from windgen.run.plan import Plan
from windgen.run.realization import run_to_arrays

SEA = {"spectrum": {"model": "jonswap", "significant_height": 3, "peak_period": 9}, "depth": 30}


def ensemble(config, count, name="u"):
    plan = Plan(windgen.load_config(config, {"simulation.realizations": count}), threads=1)
    return np.array([run_to_arrays(plan, index)[name] for index in range(count)])


@pytest.mark.slow
@pytest.mark.parametrize("method", ["fft", "sparse"])
def test_the_variance_scatters_alike_at_every_point(method):
    """With line variances v, its coefficient of variation is sqrt(sum v^2) / sum v."""
    count, points = 600, [{"xyz": [[0, y, 50] for y in (0, 100, 10, 200)]}]
    config = case(points, method=method, N=100, dt=2.5, f_up=1 / 6, amplitudes="gaussian")
    lines = oracle.kaimal("u", np.arange(1, 101) / 600, 50, 30, 12 / np.log(1000)) / 600
    scatter = np.linalg.norm(lines) / lines.sum()
    variances = ensemble(config, count).var(axis=2)
    kurtosis = 3 + 6 * (lines**4).sum() / (lines**2).sum() ** 2
    of_scatter = np.sqrt((kurtosis - 1) / (4 * count))
    np.testing.assert_allclose(variances.mean(axis=0), lines.sum(), rtol=4 * scatter / count**0.5)
    np.testing.assert_allclose(variances.std(axis=0), scatter * lines.sum(), rtol=4 * of_scatter)


def test_a_single_line_is_normal_and_independent_of_its_phase():
    """With fixed amplitudes it would have the arcsine distribution."""
    config = case(line(4000), {"u": INCOHERENT}, N=1, f_up=0.25, amplitudes="gaussian")
    sigma = np.sqrt(0.25 * oracle.kaimal("u", 0.25, 50, 30, 12 / np.log(1000)))
    now, quarter_later = run(config)[:, [0, 2]].T / sigma
    for angle in (0, 0.7, np.pi / 2):
        mixed = np.cos(angle) * now + np.sin(angle) * quarter_later
        assert stats.kstest(mixed, "norm").pvalue > 1e-3


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("layout", ["chain", "independent", "skew coupled cloud"])
def test_the_spectral_methods_give_one_field_whatever_the_resources(layout, scheme):
    config = case(**LAYOUTS[layout], scheme=scheme, N=150, amplitudes="gaussian", tolerance=1e-7)
    made = run(config, threads=1, memory="100MB")
    for method in ("sr", "sfft"):
        np.testing.assert_allclose(run(config, {"simulation.method": method}), made, atol=1e-4)
    assert np.abs(run(config, {"simulation.amplitudes": "fixed"}) - made).max() > 1


def test_the_sea_scatters_too():
    config = {"waves": SEA, "simulation": {"dt": 1, "N": 100, "seed": 1}}
    fixed = ensemble(config, 50, "eta").var(axis=2)
    config["simulation"]["amplitudes"] = "gaussian"
    assert ensemble(config, 50, "eta").var(axis=2).std() > 100 * fixed.std()


def test_the_file_says_so_and_repeats_it(command):
    config = case(cloud(3), {"u": KAIMAL}, N=200, amplitudes="gaussian")
    assert "amplitudes gaussian" in command("simulate", config).stderr
    assert command("verify", "case.h5").exit_code == 0
    with windgen.open_field("case.h5") as field:
        command("simulate", "-", "-o", "again.h5", stdin=field.attrs["config"])
        with windgen.open_field("again.h5") as again:
            np.testing.assert_array_equal(again["u"], field["u"])


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"normalize": "sample"}, "removes the scatter"),
        ({"scheme": "ding", "duration": "period"}, "scatter too widely"),
    ],
)
def test_settings_that_spoil_the_scatter_are_warned_of(command, settings, expected):
    assert expected in command("check", case(amplitudes="gaussian", **settings)).stderr


@pytest.mark.parametrize("amplitudes", ["fixed", "gaussian"])
def test_ar_says_that_it_leaves_the_sea_fixed(command, amplitudes):
    config = case(method="ar", N=None, duration=100, amplitudes=amplitudes) | {"waves": SEA}
    result = command("check", config)
    assert result.exit_code == 0
    assert ("the sea has fixed" in " ".join(result.output.split())) == (amplitudes == "fixed")
