import tracemalloc

import numpy as np
import pytest
from scipy.integrate import quad_vec
from scipy.linalg import solve_discrete_lyapunov

import oracle
import windgen
from cases import CONFIGS, INCOHERENT, KAIMAL, LAYOUTS, SHEARED, case, cloud, line, run
from windgen.run.plan import Plan
from windgen.synthesis.generators.ar.model import ArModel

COUPLED = case(
    cloud(2), {"u": SHEARED, "w": SHEARED, "uw": KAIMAL}, {"flow_angle": 20}, method="ar", order=5
)


def model_of(config):
    return Plan(windgen.load_config(config)).wind.generator.fits[0].model


def companion(model):
    size = model.size
    return np.vstack([np.hstack(model.coefficients[0]), np.eye(size * model.order)[:-size]])


def state_covariance(model):
    """Of [x(t), x(t - 1), ...], from the coefficients and the noise alone."""
    noise = np.zeros_like(companion(model))
    noise[: model.size, : model.size] = model.noise_factor[0] @ model.noise_factor[0].T
    return solve_discrete_lyapunov(companion(model), noise)


def test_exact_covariances_equal_the_targets_up_to_the_order():
    model, positions = model_of(COUPLED), np.array(COUPLED["points"][0]["xyz"])
    lags = 0.5 * np.arange(6)[:, None, None]

    def integrand(f):
        return (oracle.cross_spectra(COUPLED, positions, f) * np.exp(2j * np.pi * f * lags)).real

    target = quad_vec(integrand, 1e-12, 1, epsabs=1e-8)[0]
    assert np.abs(target[3] - target[3].T).max() > 0.1
    for lag in range(6):
        later = np.linalg.matrix_power(companion(model), lag) @ state_covariance(model)
        np.testing.assert_allclose(
            later[:4, :4] * np.outer(*model.sigmas[[0, 0]]), target[lag], atol=1e-6
        )
    assert np.abs(np.linalg.eigvals(companion(model))).max() < 1


def test_the_start_has_the_stationary_covariance():
    model = model_of(COUPLED)
    responses = [
        model.stationary_start(unit.reshape(1, 5, 4))[0, ::-1].ravel() for unit in np.eye(20)
    ]
    np.testing.assert_allclose(
        np.transpose(responses) @ responses, state_covariance(model), atol=1e-9
    )


def test_an_unstable_fit_is_refused():
    model = ArModel(np.array([1, 0.9, -0.9]).reshape(1, 3, 1, 1))
    with pytest.raises(windgen.WindgenError, match="unstable from order 2"):
        model.raise_order(2)


@pytest.mark.parametrize(
    ("order", "lowest", "highest"), [(3, 0.36, 1.50), (30, 0.63, 1.19), (100, 0.79, 1.09)]
)
def test_reference_spectral_ratios(order, lowest, highest):
    overrides = {
        "points": [{"xyz": [[0, 0, 60]]}],
        "simulation.method": "ar",
        "simulation.order": order,
    }
    attrs = windgen.simulate(windgen.load_config(CONFIGS / "runyang.yaml", overrides)).attrs
    assert attrs["spectrum_ratio_min"] == pytest.approx(lowest, abs=0.01)
    assert attrs["spectrum_ratio_max"] == pytest.approx(highest, abs=0.01)


def test_the_default_order_is_the_first_that_fits_and_is_stored():
    field = windgen.simulate(case(method="ar"))
    assert field.attrs["spectral_error"] <= 0.05
    assert (
        windgen.simulate(case(method="ar", order=field.attrs["order"] // 2)).attrs["spectral_error"]
        > 0.05
    )
    np.testing.assert_array_equal(run(case(method="ar", order=field.attrs["order"])), field["u"])


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.slow
def test_a_long_record_has_the_target_covariance(layout):
    """The standard errors are Bartlett's, bounded with the spectra of the two channels."""
    config = case(**LAYOUTS[layout], method="ar", order=16, duration=15_000)
    field = windgen.simulate(config)
    f = np.geomspace(1e-6, 1, 150)
    spectra = np.array(
        [oracle.cross_spectra(config, oracle.positions_of(field), each) for each in f]
    ).real
    own = np.einsum("fjj->fj", spectra)
    error = np.sqrt(np.trapezoid(own[:, :, None] * own[:, None, :], f, axis=0) / 15_000)
    sample = np.cov(np.vstack(list(field.components.values())))
    assert (np.abs(sample - np.trapezoid(spectra, f, axis=0)) < 4.5 * error).all()


def test_a_longer_record_continues_a_shorter_one():
    config = case(cloud(2), {"u": KAIMAL, "v": INCOHERENT}, method="ar", order=4)
    short, long = (run(config, {"simulation.duration": seconds}) for seconds in (2100, 4200))
    np.testing.assert_allclose(long[:, :4200], short, atol=1e-12)


def peak(config, path):
    """Python's own tables can add some MB to any one run, as they grow."""
    tracemalloc.start()
    try:
        windgen.simulate_to_file(config, path)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.slow
def test_memory_does_not_grow_with_the_duration(tmp_path):
    peaks = []
    for seconds in (5000, 20_000):
        config = case(line(60), {"u": INCOHERENT}, method="ar", order=2, duration=seconds)
        peaks.append(min(peak(config, tmp_path / f"{seconds}-{run}.h5") for run in range(2)))
    assert peaks[1] < 1.1 * peaks[0]


@pytest.mark.slow
def test_a_cut_off_is_approached_and_said(command):
    result = command(
        "simulate", case(method="ar", f_up=0.4, duration=5000, order=64, scheme="ding")
    )
    assert "ar cannot cut off sharply" in result.stderr
    assert "note: ar does not use simulation.scheme, simulation.N" in result.stderr
    with windgen.open_field("case.h5") as field:
        power = np.abs(np.fft.rfft(field["u"][:] * np.hanning(10_000))) ** 2
    assert power[:, 2500:].mean() < 0.01 * power[:, 1500:2000].mean()
    assert command("verify", "case.h5").exit_code == 0


@pytest.mark.parametrize("method", ["ar", "fft", "sfft"])
def test_cable_stayed_aims_at_the_reference_variances(method):
    """They are integrals, from which the sum over 2,048 bands falls short by 6e-4."""
    plan = Plan(windgen.load_config(CONFIGS / "cable-stayed.yaml", {"simulation.method": method}))
    assert plan.wind.target.layout.speed[0] == pytest.approx(25.777, abs=1e-3)
    np.testing.assert_allclose(
        [plan.variances[c].target[0] for c in "uvw"], [14.171, 5.293, 3.620], rtol=1e-3
    )
