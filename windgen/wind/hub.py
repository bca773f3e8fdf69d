"""Statistics that each record has exactly at the hub, by one mix of u, v and w for all points."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from windgen._util.arrays import Array


@dataclass(frozen=True)
class Hub:
    """It has either `variances` or `stresses`."""

    point: int
    components: Sequence[str]
    variances: Array | None
    stresses: Mapping[str, float]
    """Under names such as uw."""

    def mixing(self, covariance: Array) -> Array:
        """The matrix that takes components with this covariance at the hub to the wanted ones."""
        if self.variances is not None:
            own = np.diag(covariance)
            return np.diag(np.divide(self.variances, own, np.ones_like(own), where=own > 0) ** 0.5)
        matrix = np.eye(len(self.components))
        # w takes a share of u. Then v takes shares of u and w, as far as its stresses are given.
        for name, sources in (("w", "u"), ("v", "uw")):
            pairs = [pair for each in sources if (pair := _pair(name, each)) in self.stresses]
            if not pairs:
                continue
            row = self.components.index(name)
            others = [self.components.index(pair.replace(name, "")) for pair in pairs]
            with_others = (matrix @ covariance)[others]
            lacking = [self.stresses[pair] for pair in pairs] - with_others[:, row]
            # As in TurbSim, no share exceeds 1, since it would swamp the component's own gusts.
            matrix[row, others] = np.linalg.lstsq(with_others[:, others], lacking)[0].clip(-1, 1)
        return matrix

    def shortfalls(self, covariance: Array) -> Iterator[str]:
        """Of the stresses that the mixing does not reach."""
        matrix = self.mixing(covariance)
        reached = matrix @ covariance @ matrix.T
        for pair, wanted in self.stresses.items():
            value = reached[tuple(map(self.components.index, pair))]
            if abs(value - wanted) > 1e-6 * (abs(wanted) + np.trace(covariance)):
                yield (
                    f"turbulence.stresses.{pair} is {wanted:g}, and these spectra reach only "
                    f"{value:.3g} (m/s)^2 at the hub; give a smaller stress, or larger spectra"
                )


def _pair(first: str, second: str) -> str:
    return "".join(sorted(first + second))
