"""Matrices that Cholesky refuses."""

import h5py
import numpy as np
import pytest

import oracle
import windgen
from cases import INCOHERENT, KAIMAL, SCHEMES, SHEARED, case, channels, cloud, run
from windgen.synthesis.eigen import Eigensystem


@pytest.mark.parametrize("method", ["sr", "fft"])
@pytest.mark.parametrize("scheme", SCHEMES)
def test_repeated_points_give_identical_histories(scheme, method):
    a, b, c = cloud(3)[0]["xyz"]
    turbulence = {"u": SHEARED, "v": INCOHERENT, "w": KAIMAL, "uw": KAIMAL}
    field = windgen.simulate(
        case([{"xyz": [a, b, a, c, b]}], turbulence, scheme=scheme, method=method)
    )
    for values in field.components.values():
        np.testing.assert_array_equal(values[[0, 1]], values[[2, 4]])
        assert np.abs(values[0] - values[1]).max() > 0.1


def test_repeated_points_keep_the_target():
    a, b, c = cloud(3)[0]["xyz"]
    config = case([{"xyz": [a, a, b, c, b]}], scheme="ding", duration="period", f_up=0.8, N=8)
    field = windgen.simulate(config)
    target = oracle.cross_spectra(config, oracle.positions_of(field), 0.05)
    realised = oracle.realised_cross_spectra(channels(field), 8, 0.1)[0]
    np.testing.assert_allclose(realised, target, atol=1e-9)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_a_singular_matrix_needs_no_repair(scheme):
    axis = {"start": 0, "end": 45, "count": 4}
    frozen = {"u": {"spectrum": "kaimal", "coherence": {"model": "davenport", "cx": 0, "cy": 10}}}
    config = case(
        [{"grid": {"x": axis, "y": axis, "z": 50}}], frozen, scheme=scheme, duration="period"
    )
    field = windgen.simulate(config)
    assert field.attrs["repair_change"] == 0
    np.testing.assert_allclose(field["u"], run(config, {"simulation.method": "sr"}), atol=1e-7)
    if scheme != "ding":  # `ding` takes the phase of the lag at the middle of each band.
        without_nyquist = oracle.line_amplitudes(field["u"])[:, :-1]
        f = np.arange(1, without_nyquist.shape[1] + 1) / field.attrs["period"]
        one_step_late = without_nyquist[:4] * np.exp(-2j * np.pi * f * 0.5)
        np.testing.assert_allclose(without_nyquist[4:8], one_step_late, atol=1e-4)


def calm_to_storm(**simulation):
    """Davenport's coherence is indefinite when mean speeds differ this much."""
    axis = {"start": 0, "end": 300, "count": 4}
    points = [{"grid": {"x": 0, "y": axis, "z": z}} for z in (0.06, 0.5, 30)]
    return case(points, **{"f_up": 0.08, "dt": 5, "N": 8, "duration": "period", **simulation})


def test_a_repair_keeps_the_spectra_and_is_recorded(tmp_path):
    config = calm_to_storm(scheme="ding")
    with pytest.warns(windgen.WindgenWarning, match="making it valid changed a coherence"):
        (path,) = windgen.simulate_to_file(config, tmp_path / "a.h5")
    with windgen.open_field(path) as field, h5py.File(path, locking=False) as file:
        recorded = dict(
            zip(file["repair/frequency"][:].round(9), file["repair/change"], strict=True)
        )
        assert field.attrs["repair_change"] == max(recorded.values()) > 0.01
        for band, realised in enumerate(oracle.realised_cross_spectra(channels(field), 8, 0.01)):
            f = round((band + 0.5) * 0.01, 9)
            target = oracle.cross_spectra(config, oracle.positions_of(field), f)
            np.testing.assert_allclose(realised.diagonal(), target.diagonal(), rtol=1e-9)
            change = np.abs(oracle.coherence_of(realised) - oracle.coherence_of(target)).max()
            lowest = np.linalg.eigvalsh(oracle.coherence_of(target))[0]
            assert (f in recorded) == (lowest < 0)
            assert change == pytest.approx(recorded.get(f, 0), abs=1e-9)
            assert change < max(-lowest, 1e-9)


@pytest.mark.parametrize("scheme", SCHEMES)
def test_repaired_fft_equals_the_cosine_sum(scheme):
    config = calm_to_storm(scheme=scheme)
    np.testing.assert_allclose(run(config), run(config, {"simulation.method": "sr"}), atol=1e-7)


@pytest.mark.parametrize(("size", "count"), [(20, 3), (200, 0), (200, 4), (200, 12)])
def test_the_lowest_eigenvectors_are_found_among_equal_eigenvalues(size, count):
    parts = np.random.default_rng(0).normal(size=(2, size, size))
    basis = np.linalg.qr(parts[0] + 1j * parts[1])[0]
    values = np.concatenate([[-0.5, -0.1, -0.1, -1e-3], np.geomspace(1e-3, 100, size - 4)])
    system = Eigensystem(np.tril(basis * values @ basis.conj().T))
    np.testing.assert_allclose(system.values, values, atol=1e-10)
    found, true = system.lowest_vectors(count), basis[:, :count]
    np.testing.assert_allclose(
        found * values[:count] @ found.conj().T, true * values[:count] @ true.conj().T, atol=1e-8
    )
