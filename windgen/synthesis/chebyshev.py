"""p(x) = sum of w_k(x) p(x_k) on Chebyshev points, barycentric (Berrut and Trefethen 2004).

SciPy has this too, but importing it would slow the start of every run.
"""

import numpy as np

from windgen._util.arrays import Array


def lobatto_nodes(low: float, high: float, count: int) -> Array:
    """Chebyshev points that include both ends, ascending."""
    shares = (1 - np.cos(np.linspace(0, np.pi, count))) / 2
    return low * (1 - shares) + high * shares


def lagrange_weights(nodes: Array, at: Array) -> Array:
    """The weight of each Lobatto node at each place, shaped (node, *at.shape)."""
    signs = (-1.0) ** np.arange(len(nodes))
    signs[[0, -1]] /= 2
    differences = at.ravel() - nodes[:, None]
    # The barycentric form is stable right up to a node; only the node itself needs a nudge.
    differences[differences == 0] = 1e-100
    terms = signs[:, None] / differences
    return (terms / terms.sum(axis=0)).reshape(len(nodes), *at.shape)


def is_nearly_cubic(values: Array) -> Array:
    """Whether values at Lobatto nodes, along the last axis, fit a cubic to single precision."""
    count = values.shape[-1]
    cubics = np.linalg.qr(np.vander(lobatto_nodes(-1, 1, count), 4))[0]
    rest = (np.eye(count) - cubics @ cubics.T).astype(values.dtype)
    flat = values.reshape(-1, count)
    misfit = flat @ rest
    fits = np.vecdot(misfit, misfit).real <= 1e-12 * np.vecdot(flat, flat).real
    return fits.reshape(values.shape[:-1]) & (count > 6)


class SpeedBlend:
    """A quantity at a varying speed, from its values at a few fixed ones: a polynomial in log U."""

    def __init__(self, lowest: float, highest: float, count: int) -> None:
        """Speeds are factors on a reference speed."""
        is_steady = highest <= lowest * (1 + 1e-12)
        self._nodes = lobatto_nodes(np.log(lowest), np.log(highest), 1 if is_steady else count)
        self.factors = np.exp(self._nodes)

    def shares(self, factors: Array) -> Array:
        """The weight of each fixed speed, along a new first axis. They add up to 1."""
        return lagrange_weights(self._nodes, np.log(factors))

    def gains(self, factors: Array) -> Array:
        """As `shares`, for a quantity that is roughly in proportion to the speed."""
        return self.shares(factors) * factors / self.factors[:, None]
