"""Whether `sparse` will come close to a dense factor, found before the run at a few lines."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from windgen.synthesis.accuracy import Errors, describe_errors, excess, spread, worst
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.factors.audit import FactorAudit
from windgen.synthesis.factors.exact import ExactFactor
from windgen.synthesis.factors.sparse import SparseSource, Trial
from windgen.synthesis.matrices import DOUBLE, SINGLE, CoherenceMatrices
from windgen.synthesis.process import Group, Setup
from windgen.synthesis.resources import Workers
from windgen.synthesis.subset import subgroup

_LINES = 5
# Places: of the quick trial and of the dense factor; and of the second, larger trial.
_FEW = 500
_MANY = 8000
# `sparse` falls short past twice the limits and 1.5 times the dense errors, or by this coherence.
_TOLERATED_EXCESS = 2
_OVER_DENSE = 1.5
_COHERENCE_MARGIN = 0.1


class Forecast(NamedTuple):
    coherence_error: float
    errors: Errors
    dense_coherence_error: float
    dense_errors: Errors

    @property
    def falls_short(self) -> bool:
        tolerated = max(_TOLERATED_EXCESS, _OVER_DENSE * excess(self.dense_errors))
        beyond_dense = self.coherence_error - self.dense_coherence_error
        return excess(self.errors) > tolerated or beyond_dense > _COHERENCE_MARGIN

    def __str__(self) -> str:
        return (
            f"in a trial, sparse missed some coherence by about {self.coherence_error:.2g}, and a "
            f"dense factor by {self.dense_coherence_error:.2g}. {describe_errors(self.errors)}"
        )


def forecast(group: Group, setup: Setup, workers: Workers) -> Forecast | None:
    """None if a sample of the group needs no repair, as `sparse` is then accurate."""
    grid, setup = setup.grid, replace(setup, dtype=SINGLE)
    lines = np.unique(np.rint(np.geomspace(grid.bands.start + 1, grid.count, _LINES + 1)[:-1]))
    frequencies = (lines * grid.spacing).tolist()

    def trials(thinned: Group) -> list[Trial]:
        source = SparseSource(thinned, setup, Diagnostics())
        return [source.trial(f, workers) for f in frequencies]

    few = _thinned(group, _FEW)
    if not any(each.is_repaired for each in trials(few)):
        return None
    _, coherence_errors, errors = zip(*trials(_thinned(group, _MANY)), strict=True)
    assert few.coherence
    diagnostics, audit = Diagnostics(), FactorAudit(few, grid)
    factor = ExactFactor(CoherenceMatrices(few.coherence, diagnostics), DOUBLE)
    dense = worst(*workers.map(lambda f: audit.errors_at(f, factor.covariance(f)), frequencies))
    return Forecast(max(coherence_errors), worst(*errors), diagnostics.largest_repair, dense)


def _thinned(group: Group, count: int) -> Group:
    assert group.coherence
    return subgroup(group, spread(group.coherence.positions, count))
