"""Monin-Obukhov stability, zeta = z / L, and its correction to the log law."""

from dataclasses import dataclass

import numpy as np

from windgen._util.arrays import Array

MOST_STABLE = 1.0
"""The measurements behind the stable forms end at about this zeta."""


@dataclass(frozen=True)
class Stability:
    inverse_length: float = 0.0
    """1 / L in 1/m: 0 in neutral air, and negative in unstable air."""
    held_at: float | None = None
    """The height whose zeta holds at all heights. Without it, each has its own."""
    mixing_height: float | None = None

    def zeta(self, z: Array | float) -> Array:
        return np.asarray(self.inverse_length * (self.held_at or z), float)

    def log_law(self, z: Array | float, roughness: float) -> Array:
        """ln(z / z0) - psi, which is 0.4 U / u*. psi is that of Panofsky and Dutton (1984)."""
        zeta = self.zeta(z)
        if self.inverse_length >= 0:
            return np.log(z / roughness) + 5 * zeta
        x = (1 - 15 * zeta) ** 0.25
        psi = np.log((1 + x) ** 2 * (1 + x**2) / 8) - 2 * np.arctan(x) + np.pi / 2
        return np.log(z / roughness) - psi
