"""`sfft` keeps to its tolerance at every line, not only where it measured."""

import json

import numpy as np
import pytest

import oracle
import windgen
from cases import CONFIGS, KAIMAL, SCHEMES, SHEARED, case, channels, cloud, line, run
from windgen.run.plan import Plan
from windgen.run.realization import run_to_arrays

AXIS = {"start": 20, "end": 110, "count": 9}
HARD = {
    "cloud": {"points": cloud(8)},
    "tower": {"points": line(8, (0, 0, 10), (0, 0, 200)), "turbulence": {"u": SHEARED}},
    "coupled, skew": {
        "points": cloud(4),
        "site": {"flow_angle": 40},
        "turbulence": {"u": SHEARED, "w": KAIMAL, "uw": KAIMAL},
    },
    "a close pair": {"points": [*cloud(5), {"xyz": [[0, 0, 50], [0, 0.01, 50.01]]}]},
    "repaired": {
        "points": [{"grid": {"x": 0, "y": {**AXIS, "count": 3}, "z": z}} for z in (0.06, 0.5, 30)]
    },
    "frozen, with lags that do not add up": {
        "points": [{"xyz": [[0, 0, 40], [150, 0, 41], [300, 0, 42], [30, 0, 60]]}],
        "turbulence": {"u": {**KAIMAL, "coherence": {"model": "davenport", "cx": 0, "cz": 8}}},
    },
}


def relative_rms(values, reference):
    return np.sqrt(((values - reference) ** 2).mean(axis=1) / (reference**2).mean(axis=1)).max()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tolerance", "dtype"), [(1e-2, "float32"), (1e-3, "float32"), (1e-6, "float64")]
)
@pytest.mark.parametrize("layout", HARD)
def test_coherence_is_within_tolerance_and_spectra_are_exact(layout, tolerance, dtype):
    settings = {
        "scheme": "ding",
        "N": 800,
        "f_up": 0.8,
        "duration": "period",
        "tolerance": tolerance,
    }
    field = windgen.simulate(case(**HARD[layout], **settings, method="sfft", dtype=dtype))
    realised, exact = (
        oracle.realised_cross_spectra(x.astype(float), 800, 0.001)
        for x in (channels(field), run(case(**HARD[layout], **settings)))
    )
    error = np.abs(oracle.coherence_of(realised) - oracle.coherence_of(exact)).max()
    assert 0 < field.attrs["interpolation_error"] <= tolerance
    assert error <= tolerance
    assert error <= 1.5 * field.attrs["interpolation_error"] + 1e-5
    spectra = [np.einsum("ljj->lj", each).real for each in (realised, exact)]
    np.testing.assert_allclose(*spectra, rtol=1e-4 if dtype == "float32" else 1e-10)


@pytest.mark.slow
@pytest.mark.parametrize("duration", [None, 70, "period"])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_same_sample_as_fft(scheme, duration):
    config = case(cloud(30), {"u": SHEARED, "w": SHEARED}, scheme=scheme, N=100, duration=duration)
    exact = run(config)
    assert (
        relative_rms(run(config, {"simulation.method": "sfft", "output.dtype": "float32"}), exact)
        < 2e-3
    )
    assert (
        relative_rms(
            run(config, {"simulation.method": "sfft", "simulation.tolerance": 1e-7}), exact
        )
        < 3e-6
    )


@pytest.mark.parametrize("turbulence", [KAIMAL, SHEARED])
def test_banded_factors_of_many_points(turbulence):
    points = [{"grid": {"x": 0, "y": {**AXIS, "count": 12}, "z": {**AXIS, "count": 17}}}]
    config = case(points, {"u": turbulence}, dt=0.1, N=150, dtype="float32")
    interpolated, exact = run(config, {"simulation.method": "sfft"}), run(config)
    assert relative_rms(interpolated, exact) < 2e-3
    high = [oracle.line_amplitudes(x)[:, 50:] for x in (interpolated, exact)]
    assert np.abs(high[0] - high[1]).max() < 2e-3 * np.abs(high[1]).max()


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.slow
def test_threads_and_memory_change_nothing(scheme):
    config = case(cloud(40), {"u": SHEARED}, method="sfft", scheme=scheme, N=300)
    np.testing.assert_allclose(
        run(config, threads=3, memory="83MB"), run(config, threads=1), atol=1e-11
    )


def test_tower_has_the_reference_variances():
    plan = Plan(windgen.load_config(CONFIGS / "tower-100.yaml"))
    np.testing.assert_allclose(
        plan.variances["u"].target[[0, 10, 99]], [16.08, 17.26, 18.17], atol=0.006
    )


@pytest.mark.parametrize(
    ("config", "expected"),
    [
        (case(cloud(3), N=64), "fft"),
        (case(line(500), N=4096), "fft"),
        (case(cloud(80), N=512), "sfft"),
    ],
)
def test_auto_chooses_by_size_and_says_so(command, config, expected):
    result = command("simulate", config, "--set", "simulation.method=auto")
    assert f"{expected} (chosen automatically)" in result.stderr
    assert json.loads(command("info", "case.h5", "--json").stdout)["method"] == expected


@pytest.mark.parametrize("kind", ["spline", "quadratic", "cubic"])
@pytest.mark.slow
def test_even_knots_warn_with_their_error_and_converge(kind):
    config = case(
        line(4, (0, 0, 40), (0, 0, 70)), {"u": SHEARED}, scheme="deodatis", N=64, f_low=0.05
    )
    exact, errors = run(config), []
    for knots in (32, 256):
        settings = {"method": "sfft", "interpolation": kind, "knots": knots}
        with pytest.warns(
            windgen.WindgenWarning, match=f"{kind} interpolation on {knots} even knots"
        ):
            errors.append(
                relative_rms(
                    run(config, {f"simulation.{k}": v for k, v in settings.items()}), exact
                )
            )
    # Attaching the phases after factorising leaves an error that no knots remove.
    assert errors[1] < 3e-3 < errors[0]


@pytest.mark.slow
def test_the_papers_spline_is_far_off_on_its_own_case():
    config = CONFIGS / "tower-50.yaml"
    field = windgen.simulate(windgen.load_config(config, {"simulation.interpolation": "spline"}))
    assert 0.3 < relative_rms(field["u"], run(config)) < 0.7
    assert field.attrs["interpolation_error"] > 0.3


@pytest.mark.parametrize("method", ["fft", "sfft"])
def test_realisations_factorise_once(method):
    config = case(cloud(6), method=method, N=200, realizations=3)
    plan = Plan(windgen.load_config(config))
    run_to_arrays(plan, 0)
    first = plan.wind.generator.diagnostics.factorisations
    third = run_to_arrays(plan, 2)
    assert plan.wind.generator.diagnostics.factorisations == first > 0
    np.testing.assert_array_equal(
        third["u"], run(config, {"simulation.realizations": 1}, realization=2)
    )


def test_realisations_go_to_numbered_files(command):
    config = case(realizations=2)
    assert command("simulate", config).stdout.split() == ["case-0.h5", "case-1.h5"]
    assert command("simulate", config, "-o", "{realization:02}.h5").stdout.split() == [
        "00.h5",
        "01.h5",
    ]
    with windgen.open_field("01.h5") as field:
        assert field.attrs["realization"] == 1
        np.testing.assert_array_equal(field["u"], run(config, realization=1))
    refused = command("simulate", config, "-o", "a.h5")
    assert refused.exit_code == 2
    assert "a-{realization}.h5" in refused.stderr
