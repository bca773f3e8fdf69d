"""Mann's model by plain quadrature of its matrix A, sharing no code with the product."""

import numpy as np
from scipy.special import hyp2f1

_LOG_K = np.linspace(-15, 15, 6001)
_LOG_LIFETIME = -2 / 3 * _LOG_K - np.log(hyp2f1(1 / 3, 17 / 6, 4 / 3, -np.exp(-2 * _LOG_K))) / 2


def tensor(k1, k2, k3, gamma):
    """Shaped (3, 3, ...), for L = 1 and alpha_epsilon = 1."""
    k1, k2, k3 = np.broadcast_arrays(k1, k2, k3)
    h, k = np.hypot(k1, k2), np.sqrt(k1**2 + k2**2 + k3**2)
    beta = gamma * np.exp(np.interp(np.log(k), _LOG_K, _LOG_LIFETIME))
    k30 = k3 + beta * k1
    k0 = np.hypot(h, k30)
    c1 = beta * k1**2 * (h**2 - k30 * k3) / (k * h) ** 2
    c2 = k2 * k0**2 / h**3 * np.arctan2(beta * k1 * h, h**2 + k30 * k3)
    z1, z2, r = c1 - k2 / k1 * c2, k2 / k1 * c1 + c2, (k0 / k) ** 2
    a = np.array(
        [[k2 * z1, k30 - k1 * z1, -k2], [k2 * z2 - k30, -k1 * z2, k1], [r * k2, -r * k1, 0 * r]]
    )
    return np.einsum("ik...,jk...->ij...", a, a) / (4 * np.pi * (1 + k0**2) ** (17 / 6))


def _rule(k1, distances):
    """Nodes, and weights for each distance. At no distance the nodes reach far further."""
    t = np.arange(-14, 14, 0.15)
    wide, wide_weights = k1 * np.sinh(t), k1 * np.cosh(t) * 0.15
    matters = (distances != 0) & (k1 * np.abs(distances) < 20)
    if not matters.any():
        return wide, np.outer(distances == 0, wide_weights)
    # Waves that are much shorter than every distance add nothing, so they are faded out.
    sizes = np.abs(distances[matters])
    top = min(30 / sizes.min(), 200 * max(k1, 1))
    dense = np.sinh(np.linspace(-1, 1, 40001) * np.arcsinh(top / k1)) * k1
    density = sizes.max() / 5.5 + 5 / np.hypot(dense, k1)
    counts = dense * sizes.max() / 5.5 + 5 * np.arcsinh(dense / k1)
    steps = np.arange(-int(counts[-1]), int(counts[-1])) + 0.5
    k = np.interp(steps, counts, dense)
    weights = np.exp(-((2 * k / top) ** 4)) / np.interp(k, dense, density)
    waves = matters[:, None] * weights * np.exp(1j * np.outer(distances, k))
    return np.append(wide, k), np.hstack([np.outer(distances == 0, wide_weights), waves])


def chi(k1, dy, dz, gamma):
    """Shaped (3, 3, dy, dz)."""
    (k2, along_y), (k3, along_z) = _rule(k1, np.array(dy)), _rule(k1, np.array(dz))
    return along_y @ tensor(k1, k2[:, None], k3, gamma) @ along_z.T


def cross_spectra(config, positions, f):
    """E[X_j conj(X_k)] for u at all points, then v and then w."""
    mann, site = config["turbulence"]["mann"], config["site"]
    length, speed = mann["length"], site["speed"]
    yaw, tilt = np.radians([site.get("flow_angle", 0), site.get("inclination", 0)])
    x, y, z = np.moveaxis(positions[:, None] - positions, 2, 0)
    level, dy = x * np.cos(yaw) + y * np.sin(yaw), y * np.cos(yaw) - x * np.sin(yaw)
    dx, dz = level * np.cos(tilt) + z * np.sin(tilt), z * np.cos(tilt) - level * np.sin(tilt)
    (ys, i), (zs, j) = (np.unique(each.round(7), return_inverse=True) for each in (dy, dz))
    table = chi(2 * np.pi * f * length / speed, ys / length, zs / length, mann["gamma"])
    values = table[:, :, i.reshape(dy.shape), j.reshape(dy.shape)].conj()
    values = values * np.exp(-2j * np.pi * f * dx / speed)
    scale = 4 * np.pi / speed * mann["alpha_epsilon"] * length ** (5 / 3)
    return scale * values.transpose(0, 2, 1, 3).reshape(3 * len(positions), -1)
