"""Reference values are for gamma 3.9, L = 1 and alpha_epsilon = 1, by a separate quadrature."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special

import mann_oracle
import windgen
from cases import MANN, case, line
from windgen.models.mann import one_point
from windgen.models.mann.tensor import COLUMNS, ROWS, lifetime, spectral_tensor
from windgen.models.mann.two_point import coherence_table

TENSOR = {  # uu, vv, ww, uv, uw, vw
    (0.5, 0.3, -0.2): [
        1.791351e-3,
        2.466309e-2,
        1.747794e-2,
        -6.561327e-3,
        -5.363611e-3,
        2.059131e-2,
    ],
    (0.1, 0.05, -0.4): [8.101884e-2, 0.995175, 2.918434e-3, -0.2831176, -1.513499e-2, 5.361746e-2],
    (2, -1, 0.5): [1.54074e-4, 1.844329e-4, 7.250734e-4, 1.548651e-4, -3.065657e-4, -2.505948e-4],
}
SPECTRA = {  # uu, vv, ww, uw
    0.001: [7.8417, 1.0471, 0.16677, -0.73559],
    0.01: [6.0176, 0.88156, 0.16825, -0.71039],
    0.03: [4.3886, 0.70951, 0.16974, -0.65565],
    0.1: [2.2230, 0.47694, 0.15716, -0.47586],
    0.3: [0.76704, 0.28743, 0.11576, -0.23655],
    1: [0.14582, 0.13336, 0.058796, -0.057727],
    3: [0.025392, 0.033581, 0.020968, -0.0068989],
    10: [0.0035095, 0.0046940, 0.0041198, -0.00038893],
    30: [5.647e-4, 7.5304e-4, 7.2946e-4, -2.759e-5],
    100: [7.5953e-5, 1.0127e-4, 1.0062e-4, -1.6159e-6],
}
VARIANCES = {
    0: [0.688344, 0.688344, 0.688344, 0],
    1: [0.79696, 0.72708, 0.71690, -0.16102],
    2: [1.13700, 0.85412, 0.70188, -0.31679],
    3: [1.65293, 1.00211, 0.65089, -0.44296],
    3.9: [2.22376, 1.12954, 0.60261, -0.53431],
}
COHERENCES = {  # k1, dy and dz
    (0.1, 1, 0): [0.7015, 0.8960, 0.5228],
    (0.3, 1, 0): [0.3792, 0.7424, 0.3727],
    (1, 1, 0): [-0.1055, 0.3703, 0.1356],
    (1, 1 / 3, 0): [0.6021, 0.8581, 0.6380],
    (3, 1 / 3, 0): [0.1715, 0.5961, 0.3709],
    (0.1, 0, 1): [0.8497 - 0.0877j, 0.8162 - 0.2236j, 0.7544 + 0.0195j],
    (0.3, 0, 1): [0.6362 - 0.2103j, 0.5902 - 0.4588j, 0.6655 - 0.0195j],
    (1, 0, 1): [0.0955 - 0.2030j, -0.0892 - 0.5176j, 0.3848 - 0.1164j],
    (1, 0, 1 / 3): [0.6955 - 0.2055j, 0.6907 - 0.4866j, 0.8098 - 0.0863j],
    (3, 0, 1 / 3): [0.1975 - 0.2110j, 0.1930 - 0.5981j, 0.5445 - 0.1735j],
}
IEC = {"model": "iec61400", "category": "B", "spectrum": "mann"}
UVW = np.arange(3)


def matrix(k, gamma):
    result = np.zeros((3, 3))
    result[ROWS, COLUMNS] = result[COLUMNS, ROWS] = spectral_tensor(*map(np.float64, k), gamma)
    return result


def coherence(first, second, k1, dy=0.0, dz=0.0, gamma=3.9):
    table = coherence_table(gamma, abs(dy) and 4, abs(dz) and 4)
    return table.between(*map(np.array, (first, second, dy, dz)))(np.array(k1, float))


def co_spectrum(k1, gamma):
    roots = [one_point.spectrum(np.array(k1), each, gamma) ** 0.5 for each in (0, 2)]
    return coherence(0, 2, k1, gamma=gamma).real * roots[0] * roots[1]


def test_the_lifetime_of_eddies():
    k = np.geomspace(1e-6, 1e8, 50)
    wanted = k ** (-2 / 3) / np.sqrt(special.hyp2f1(1 / 3, 17 / 6, 4 / 3, -(k**-2)))
    np.testing.assert_allclose(lifetime(k), wanted, rtol=2e-6)


@pytest.mark.parametrize("k", TENSOR)
def test_the_tensor(k):
    entries = matrix(k, 3.9)[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]]
    np.testing.assert_allclose(entries, TENSOR[k], rtol=1e-5)


@given(st.floats(0.05, 5), st.floats(-5, 5), st.floats(-5, 5), st.floats(0.1, 6))
def test_the_tensor_is_isotropic_turbulence_after_rapid_shear(k1, k2, k3, gamma):
    shear = gamma * float(lifetime(np.linalg.norm([k1, k2, k3])))

    def rates(time, flat):
        k, w = np.array([k1, k2, k3 + (shear - time) * k1]), flat.reshape(3, 3)[2]
        return np.outer(2 * k1 * k / (k @ k) - [1, 0, 0], w).ravel()

    stretch = integrate.solve_ivp(rates, (0, shear), np.eye(3).ravel(), rtol=1e-9, atol=1e-11)
    stretch, k = stretch.y[:, -1].reshape(3, 3), np.array([k1, k2, k3 + shear * k1])
    before = (k @ k * np.eye(3) - np.outer(k, k)) / (4 * np.pi * (1 + k @ k) ** (17 / 6))
    wanted = stretch @ before @ stretch.T
    np.testing.assert_allclose(matrix((k1, k2, k3), gamma), wanted, atol=1e-6 * wanted.max())


def test_the_spectra():
    k1 = np.array([*SPECTRA], float)
    found = [*(one_point.spectrum(k1, each, 3.9) for each in UVW), co_spectrum(k1, 3.9)]
    np.testing.assert_allclose(np.transpose(found), [*SPECTRA.values()], rtol=5e-4)


def test_without_shear_they_are_von_karmans():
    x = np.geomspace(1e-9, 1e8, 60)
    np.testing.assert_allclose(one_point.spectrum(x, 0, 0), 9 / 55 / (1 + x**2) ** (5 / 6), 1e-4)
    across = 3 / 110 * (3 + 8 * x**2) / (1 + x**2) ** (11 / 6)
    np.testing.assert_allclose(
        [one_point.spectrum(x, each, 0) for each in (1, 2)], [across] * 2, 1e-4
    )


@pytest.mark.parametrize("gamma", VARIANCES)
def test_the_variances(gamma):
    log_k, step = np.linspace(-12, 12, 97, retstep=True)
    stress = 2 * step * co_spectrum(np.exp(log_k), gamma) @ np.exp(log_k)
    found = [*(one_point.variance(each, gamma) for each in UVW), stress]
    np.testing.assert_allclose(found, VARIANCES[gamma], rtol=2e-4, atol=1e-9)


@pytest.mark.parametrize("where", COHERENCES)
def test_the_complex_coherence(where):
    np.testing.assert_allclose(coherence(UVW, UVW, *where), COHERENCES[where], atol=1.5e-4)


@pytest.mark.parametrize("k1", [0.02, 0.7, 6])
def test_the_coherence_of_all_components_in_all_directions(k1):
    dy, dz = np.array([0, -0.4, 0.2, 1.5]), np.array([0, 0.3, -0.2, -1.1])
    chi = mann_oracle.chi(k1, dy, dz, 3.9)
    roots = np.sqrt(chi[UVW, UVW, 0, 0].real)[:, None, None]
    table = coherence_table(3.9, 4, 4)
    found = table.between(UVW[:, None, None, None], UVW[:, None, None], dy[:, None], dz)(
        np.array(k1)
    )
    np.testing.assert_allclose(found, chi / roots / roots[:, None], atol=5e-4)


def iec(turbulence=None, **standard):
    config = case(line(2), site={"speed": 12, "height": 90})
    return config | {"standard": IEC | standard, "turbulence": turbulence}


def test_the_parameters_of_iec_61400():
    config = windgen.load_config(iec())
    assert config.turbulence.mann.plain() == pytest.approx(
        {"alpha_epsilon": 0.17633, "length": 33.6, "gamma": 3.9}, rel=1e-4
    )
    assert not config.departures_from_standard()


@pytest.mark.parametrize(
    ("config", "departures", "length"),
    [
        (iec({"mann": {"length": 50}}), ["turbulence.mann.length"], 50),
        (iec(MANN, spectrum="kaimal"), ["turbulence"], 30),
        (iec("none"), ["turbulence"], None),
    ],
)
def test_a_change_to_the_standard_is_named_and_stored(config, departures, length):
    for each in (config, windgen.simulate(config)):
        loaded = windgen.load_config(each)
        assert list(loaded.departures_from_standard()) == departures
        assert (loaded.turbulence.mann and loaded.turbulence.mann.length) == length


STORM = {"speed": {"model": "ramp", "start_speed": 20, "end_speed": 30}}
IN_LINE = [{"at": [x, 0, 50], "dt": 0.5, "u": [30, 31, 29, 30] * 8} for x in (0, 40)]
REFUSED = {
    "turbulence.u: cannot be combined with Mann": iec({"u": {"spectrum": {"sigma": 2}}}),
    "turbulence.stresses: cannot be": case(turbulence=MANN | {"stresses": {"uw": -1}}),
    "write turbulence.mann": case(turbulence={"u": {"spectrum": "mann"}}),
    "mann is not in edition 2": iec(edition=2),
    "their own coherence": iec(coherent_vw=True),
    "one frozen field": case(turbulence=MANN)
    | {"nonstationary": STORM | {"turbulence": "evolutionary"}},
    "Mann's are complex": case(turbulence=MANN, method="sfft", interpolation="cubic"),
    "box makes only Mann turbulence": case(method="box"),
    "are fully coherent": case(turbulence=MANN, duration=16) | {"measurements": IN_LINE},
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_combination_with_no_meaning_is_refused(message):
    with pytest.raises(windgen.InputError, match=message):
        windgen.load_config(REFUSED[message])
