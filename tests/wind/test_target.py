"""The histories hold the cross-spectra that the config describes."""

import numpy as np
import pytest
from scipy.integrate import quad

import oracle
import windgen
from cases import CONFIGS, KAIMAL, LAYOUTS, SHEARED, case, channels, cloud, line, run

WHOLE_PERIOD = {"duration": "period", "f_up": 0.8, "N": 8}


@pytest.mark.parametrize("method", ["sr", "fft"])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_ding_holds_the_cross_spectra_at_each_band_centre(layout, method):
    config = case(**LAYOUTS[layout], method=method, scheme="ding", **WHOLE_PERIOD)
    field = windgen.simulate(config)
    realised = oracle.realised_cross_spectra(channels(field), 8, 0.1)
    for band, matrix in enumerate(realised):
        target = oracle.cross_spectra(config, oracle.positions_of(field), (band + 0.5) * 0.1)
        np.testing.assert_allclose(matrix, target, atol=1e-9)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_deodatis_line_is_a_column_of_the_factor_at_its_own_frequency(layout):
    config = case(**LAYOUTS[layout], scheme="deodatis", **WHOLE_PERIOD)
    field = windgen.simulate(config)
    assert field.attrs["repair_change"] == 0
    lines = oracle.line_amplitudes(channels(field)) / np.sqrt(2 * 0.1)
    n = len(lines)
    for q in range(0, 8 * n, 3):
        target = oracle.cross_spectra(config, oracle.positions_of(field), (q + 1) * 0.1 / n)
        column = np.linalg.cholesky(target)[:, q % n]
        np.testing.assert_allclose(
            np.outer(lines[:, q], lines[:, q].conj()), np.outer(column, column.conj()), atol=1e-7
        )


@pytest.mark.slow
def test_single_scatters_round_the_target():
    config = case(cloud(3), {"u": SHEARED}, f_up=0.08, N=4, dt=5)
    loaded, count = windgen.load_config(config), 300
    fields = [windgen.simulate(loaded, realization=k, threads=1) for k in range(count)]
    lines = np.array([oracle.line_amplitudes(channels(field))[:, :4] for field in fields])
    realised = np.einsum("rjl,rkl->ljk", lines, lines.conj()) / (2 * 0.02 * count)
    for band, matrix in enumerate(realised):
        target = oracle.cross_spectra(config, oracle.positions_of(fields[0]), (band + 1) * 0.02)
        standard_error = np.sqrt(np.outer(target.diagonal(), target.diagonal()).real / count)
        assert (np.abs(matrix - target) < 4 * standard_error).all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", [1, 2])
def test_runyang_has_the_reference_covariances(seed):
    u = run(CONFIGS / "runyang.yaml", {"simulation.seed": seed})
    assert u.shape == (95, 389_120)
    np.testing.assert_allclose(u.var(axis=1, dtype=float), 19.5748, rtol=2e-4)
    covariances = np.cov(u[[0, 1, 9, 19]], bias=True)[0, 1:]
    np.testing.assert_allclose(covariances, [15.5667, 8.7166, 6.1291], rtol=2e-4)


@pytest.mark.slow
def test_runyang_uw_has_the_reference_covariances():
    field = windgen.simulate(
        windgen.load_config(CONFIGS / "runyang-uw.yaml", {"simulation.seed": 5})
    )
    for point in (0, 47, 94):
        covariance = np.cov(field["u"][point], field["w"][point], bias=True)
        np.testing.assert_allclose(covariance, [[19.5748, 3.4930], [3.4930, 4.8424]], rtol=2e-4)


def test_u_and_w_are_anticorrelated_by_default():
    u, w = run(case(line(1, end=(0, 0, 50)), dict.fromkeys(["u", "w", "uw"], KAIMAL), N=256))
    assert np.corrcoef(u, w)[0, 1] < -0.2


def seconds_late(first, second, dt):
    """How much later the second history shows the first one's gusts."""
    correlation = np.fft.irfft(np.fft.rfft(second) * np.fft.rfft(first).conj())
    return ((correlation.argmax() + len(first) // 2) % len(first) - len(first) // 2) * dt


@pytest.mark.parametrize(
    ("flow_angle", "second", "expected"),
    [(0, [90, 0, 50], 3), (180, [90, 0, 50], -3), (90, [0, 90, 50], 3), (-90, [0, 90, 50], -3)],
)
def test_gusts_reach_a_downwind_point_later(flow_angle, second, expected):
    frozen = {"u": {"spectrum": "kaimal", "coherence": {"model": "davenport", "cx": 0}}}
    config = case([{"xyz": [[0, 0, 50], second]}], frozen, {"flow_angle": flow_angle}, N=256)
    u = run(config)
    assert seconds_late(*u, 0.5) == expected
    np.testing.assert_allclose(u[1], np.roll(u[0], 2 * expected), atol=1e-4)
    assert seconds_late(*run(config, {"turbulence.advection": False}), 0.5) == 0


def test_gusts_reach_a_higher_point_earlier():
    turbulence = {"u": {**SHEARED, "coherence": {"model": "davenport", "cz": 0.1}}}
    u = run(case([{"xyz": [[0, 0, 20], [0, 0, 80]]}], turbulence, N=512))
    assert seconds_late(*u, 0.5) == -5.5 * 60 / 30


@pytest.mark.parametrize(
    ("profile", "expected"),
    [
        ("log", 30 * np.log(10 / 0.05) / np.log(50 / 0.05)),
        ({"model": "power", "exponent": 0.2}, 30 * 0.2**0.2),
        ("uniform", 30),
    ],
)
def test_mean_speeds(profile, expected):
    field = windgen.simulate(case([{"xyz": [[0, 0, 10], [0, 0, 50]]}], site={"profile": profile}))
    np.testing.assert_allclose(field.mean_speed, [expected, 30])


def whole_variance(component, z):
    friction = 0.4 * 30 / np.log(1000)
    speed = friction / 0.4 * np.log(z / 0.05)
    return quad(lambda f: oracle.kaimal(component, f, z, speed, friction), 0, np.inf, limit=200)[0]


def test_normalize_band_keeps_the_coherence_and_holds_the_whole_variance():
    config = case(**LAYOUTS["skew coupled cloud"], scheme="ding", **WHOLE_PERIOD)
    plain, field = (
        run(config),
        windgen.simulate(windgen.load_config(config, {"simulation.normalize": "band"})),
    )
    expected = [whole_variance(c, z) for c in "uvw" for z in field.z]
    np.testing.assert_allclose(channels(field).var(axis=1), expected, rtol=1e-6)
    np.testing.assert_allclose(np.corrcoef(channels(field)), np.corrcoef(plain), atol=1e-9)


@pytest.mark.parametrize("method", ["sr", "fft"])
def test_normalize_sample_makes_each_sigma_exact(method):
    config = case(cloud(3), method=method, scheme="ding", N=1024, duration=1100, normalize="sample")
    field = windgen.simulate(config)
    expected = [whole_variance("u", z) for z in field.z]
    np.testing.assert_allclose(field["u"].var(axis=1), expected, rtol=1e-6)
