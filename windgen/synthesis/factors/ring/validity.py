"""How near dense factors would come to the target, to judge a ring's repair by."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from windgen.errors import InputError
from windgen.synthesis.accuracy import Stencil
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.matrices import CoherenceMatrices
from windgen.synthesis.process import GroupCoherence
from windgen.synthesis.subset import SubCoherence, channels_at

_SAMPLE_CENTRES = 64
_OVER_DENSE_REPAIR = 3
_REFUSED_REPAIR = 0.1


class TargetValidity:
    """For the worst of some coherences at the same places."""

    def __init__(self, coherences: Sequence[GroupCoherence]) -> None:
        self._coherences = coherences
        self._is_valid: dict[float, bool] = {}
        self._changes: dict[float, float] = {}

    def is_valid(self, f: float) -> bool:
        """This factorises the whole matrix."""
        if f not in self._is_valid:
            self._is_valid[f] = all(_has_factor(each, f) for each in self._coherences)
        return self._is_valid[f]

    def is_needless(self, change: float, *frequencies: float) -> bool:
        """Whether dense factors would change a coherence by far less, at all of these."""
        return all(change > _OVER_DENSE_REPAIR * self._change(f) for f in frequencies)

    def refuse_if_far(self, change: float, *frequencies: float) -> None:
        if change > _REFUSED_REPAIR and self.is_needless(change, *frequencies):
            raise InputError(
                f"simulation.method: near {frequencies[0]:.2g} Hz, grid would miss this coherence "
                f"by up to {min(change, 1):.2g}, which other methods do not; use auto"
            )

    def _change(self, f: float) -> float:
        """The largest that a dense repair makes in a coherence, among a sample of the places."""
        if f not in self._changes:
            for each in self._samples:
                each.factors(np.array([f]))
            changes = (each.repairs[f].change for each in self._samples if f in each.repairs)
            self._changes[f] = max(changes, default=0.0)
        return self._changes[f]

    @cached_property
    def _samples(self) -> list[CoherenceMatrices]:
        places = Stencil(self._coherences[0].positions, 1, _SAMPLE_CENTRES).places
        samples = (SubCoherence(each, channels_at(each, places)) for each in self._coherences)
        return [CoherenceMatrices(each, Diagnostics()) for each in samples]


def _has_factor(coherence: GroupCoherence, f: float) -> bool:
    try:
        np.linalg.cholesky(CoherenceMatrices(coherence, Diagnostics()).lower(np.array([f])))
    except np.linalg.LinAlgError:
        return False
    return True
