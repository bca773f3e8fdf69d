"""The spectral tensor Phi(k) of Mann (1994, 1998), in units where L and alpha_epsilon are 1.

A symmetric 3 x 3 matrix is held as its lower triangle: uu, vu, vv, wu, wv, ww.
"""

from functools import cache

import numpy as np

from windgen._util.arrays import Array

ROWS, COLUMNS = np.tril_indices(3)
DIAGONAL = np.flatnonzero(ROWS == COLUMNS)
PARITY = np.where((ROWS == 1) != (COLUMNS == 1), -1, 1)
"""The sign that each entry takes in the mirror image y -> -y."""


def lifetime(k: Array) -> Array:
    """tau = k^(-2/3) / sqrt(2F1(1/3, 17/6; 4/3; -k^-2)), of eddies with this wavenumber."""
    return 1 / (k * np.sqrt(np.exp(np.interp(np.log(k) * (-2 / 3), *_lifetime_table()))))


@cache
def _lifetime_table() -> tuple[Array, Array]:
    """2F1 is I(s) / s, with s = k^(-2/3) and I the integral of (1 + s^3)^(-17/6) from 0.

    SciPy has it, but importing that would slow the start.
    """
    edges, step = np.linspace(-25, 5, 10_001, retstep=True)
    s = np.exp(edges[:-1] + step / 2)
    parts = s * (1 + s**3) ** (-17 / 6) * step
    return edges, np.log(np.cumsum(np.append(np.exp(edges[0]), parts)))


def spectral_tensor(k1: float, k2: Array, k3: Array, gamma: float) -> Array:
    """Phi = A A', for k1 above 0. The wavenumbers broadcast, after the axis of the six entries."""
    level = k1**2 + k2**2
    h, squared = np.sqrt(level), level + k3**2
    shear = gamma * lifetime(np.sqrt(squared))
    k30 = k3 + shear * k1
    initial = level + k30**2
    c1 = shear * k1**2 * (level - k30 * k3) / (squared * level)
    c2 = k2 / h**3 * initial * np.arctan2(shear * k1 * h, level + k30 * k3)
    z1, z2, stretch = c1 - k2 / k1 * c2, k2 / k1 * c1 + c2, initial / squared
    entries = np.array(
        [
            initial - k1**2 - 2 * k1 * k30 * z1 + level * z1**2,
            level * z1 * z2 - k1 * k2 - k30 * (k1 * z2 + k2 * z1),
            initial - k2**2 - 2 * k2 * k30 * z2 + level * z2**2,
            stretch * (level * z1 - k1 * k30),
            stretch * (level * z2 - k2 * k30),
            stretch**2 * level,
        ]
    )
    entries *= (1 + initial) ** (-17 / 6) / (4 * np.pi)
    return entries


def tensor_on_plane(k1: float, k: Array, gamma: float) -> Array:
    """Shaped (entry, k2, k3), where both take the ascending values k, in pairs about 0."""
    right = spectral_tensor(k1, k[len(k) // 2 :, None], k, gamma)
    return np.concatenate([right[:, ::-1] * PARITY[:, None, None], right], axis=1)
