"""A quantity that follows a varying speed, as a blend of its values at a few fixed speeds."""

import numpy as np

from windgen._util.arrays import Array
from windgen.synthesis.chebyshev import lagrange_weights, lobatto_nodes


class SpeedBlend:
    """A polynomial in the logarithm of the speed, through Chebyshev points."""

    def __init__(self, lowest: float, highest: float, count: int) -> None:
        """Speeds are factors on a reference speed."""
        is_steady = highest <= lowest * (1 + 1e-12)
        self._nodes = lobatto_nodes(np.log(lowest), np.log(highest), 1 if is_steady else count)
        self.factors = np.exp(self._nodes)

    def shares(self, factors: Array) -> Array:
        """Of each fixed speed, along a new first axis. They add up to 1."""
        return lagrange_weights(self._nodes, np.log(factors))

    def gains(self, factors: Array) -> Array:
        """As `shares`, for a quantity that is roughly in proportion to the speed."""
        return self.shares(factors) * factors / self.factors[:, None]
