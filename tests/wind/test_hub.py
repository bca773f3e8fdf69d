"""Exact sigmas and stresses at the hub, and steady wind."""

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import windgen
from cases import KAIMAL, case, channels
from windgen.wind.hub import Hub

AXES = {"y": {"start": -20, "end": 20, "count": 3}, "z": {"start": 30, "end": 90, "count": 4}}
GRID, HUB = [{"grid": {"x": 0, **AXES}}], 4
UVW = dict.fromkeys("uvw", KAIMAL)
STRESSES = {"uw": -2.5, "uv": 1, "vw": 0}


def at_hub(field):
    return np.cov([field[name][HUB] for name in "uvw"], bias=True)


@pytest.mark.parametrize("method", ["fft", pytest.param("ar", marks=pytest.mark.slow)])
def test_one_factor_makes_sigma_exact_at_the_hub(method):
    plain, scaled = (
        windgen.simulate(case(GRID, UVW, N=128, method=method, normalize=each))
        for each in ("none", "hub")
    )
    friction = 0.4 * 30 / np.log(50 / 0.05)
    assert at_hub(scaled)[0, 0] == pytest.approx(6 * friction**2)
    for name in "uvw":
        factor = scaled[name][HUB].std() / plain[name][HUB].std()
        np.testing.assert_allclose(scaled[name], factor * plain[name], atol=1e-12)


def test_stresses_are_exact_at_the_hub_and_leave_u_alone():
    plain = windgen.simulate(case(GRID, UVW, N=128))
    mixed = windgen.simulate(case(GRID, UVW | {"stresses": STRESSES}, N=128))
    np.testing.assert_allclose(at_hub(mixed)[[0, 0, 1], [2, 1, 2]], [-2.5, 1, 0], atol=1e-12)
    share = (-2.5 - at_hub(plain)[0, 2]) / at_hub(plain)[0, 0]
    np.testing.assert_array_equal(mixed["u"], plain["u"])
    np.testing.assert_allclose(mixed["w"], plain["w"] + share * plain["u"], atol=1e-12)


@given(
    st.dictionaries(st.sampled_from(list(STRESSES)), st.floats(-0.3, 0.3), min_size=1),
    st.integers(0, 99),
)
def test_any_few_stresses_are_met_without_the_others(stresses, seed):
    gusts = np.random.default_rng(seed).normal(size=(3, 200)) * [[2], [1.5], [1]]
    reached = np.cov(Hub(0, "uvw", None, stresses).mixing(np.cov(gusts)) @ gusts)
    for pair, value in stresses.items():
        assert reached[tuple(map("uvw".index, pair))] == pytest.approx(value, abs=1e-12)


def test_a_stress_that_the_spectra_cannot_carry_is_named():
    (summary,) = windgen.check(case(GRID, UVW | {"stresses": {"uw": -100}}))
    assert any(
        "stresses.uw is -100, and these spectra reach only" in w for w in summary["warnings"]
    )


@pytest.mark.parametrize(
    ("turbulence", "normalize", "message"),
    [
        ({"u": KAIMAL, "stresses": {"uw": -1}}, "none", "needs u and w"),
        (UVW | {"uw": KAIMAL, "stresses": STRESSES}, "none", "keep one"),
        (UVW | {"stresses": STRESSES}, "hub", "would spoil"),
    ],
)
def test_what_stresses_cannot_go_with(turbulence, normalize, message):
    with pytest.raises(windgen.InputError, match=message):
        windgen.load_config(case(GRID, turbulence, normalize=normalize))


@pytest.mark.slow
@pytest.mark.parametrize(("more", "normalize"), [({"stresses": STRESSES}, "none"), ({}, "hub")])
def test_verify_undoes_the_mix_and_checks_it(tmp_path, more, normalize):
    config = case(GRID, UVW | more, N=512, normalize=normalize)
    (path,) = windgen.simulate_to_file(config, tmp_path / "a.h5")
    assert windgen.verify(path)
    with h5py.File(path, "r+") as file:
        file["w"][:] = 1.02 * file["w"][:]
    assert "lacks the exact" in windgen.verify(path).faults[0]


@pytest.mark.parametrize("standard", [None, {"model": "iec61400", "category": "A"}])
def test_steady_wind_has_a_profile_and_no_gusts(standard):
    field = windgen.simulate(case(GRID, "none") | {"standard": standard})
    assert list(field) == ["u", "v", "w"] and not channels(field).any()
    assert field.mean_speed[HUB] == 30 and np.ptp(field.mean_speed) > 1
    assert "matches" in str(windgen.verify(field))


@pytest.mark.parametrize(
    ("site", "message"),
    [
        ({"obukhov_length": 40}, "z / L reaches 2.25"),
        ({"obukhov_length": -100, "mixing_height": 80}, "above site.mixing_height"),
    ],
)
def test_stability_beyond_its_forms_gets_a_warning(site, message):
    (summary,) = windgen.check(case(GRID, {"u": KAIMAL | {"spectrum": "smooth"}}, site))
    assert any(message in each for each in summary["warnings"])
