"""Linear gravity waves (Airy 1845): omega^2 = g k tanh(k h).

Newton's method is written out, as importing SciPy would slow the start of a run.
"""

import numpy as np

from windgen._util.arrays import Array

GRAVITY = 9.81


def wave_number(f: Array, depth: float) -> Array:
    """k in 1/m, from k h tanh(k h) = omega^2 h / g."""
    level = np.maximum((2 * np.pi * f) ** 2 * depth / GRAVITY, 1e-200)
    kh = level / np.sqrt(np.tanh(level))  # Within 5 %, so Newton needs few steps.
    for _ in range(5):
        tanh = np.tanh(kh)
        kh = kh - (kh * tanh - level) / (tanh + kh * (1 - tanh**2))
    return kh / depth


def velocity_gain(f: Array, depth: float, z: Array) -> Array:
    """Horizontal velocity at z over the surface elevation, shaped (z, f). z is 0 at the surface."""
    k, z = wave_number(f, depth), z[:, None]
    # omega cosh(k (z + h)) / sinh(k h), in a form that cannot overflow.
    return (
        2 * np.pi * f * (np.exp(k * z) + np.exp(-k * (z + 2 * depth))) / -np.expm1(-2 * k * depth)
    )
