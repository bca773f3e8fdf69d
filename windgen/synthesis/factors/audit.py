"""Measures L L* against the target C, at a few lines in every octave."""

from collections.abc import Iterator
from concurrent.futures import Future
from functools import cached_property, partial
from typing import Any

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import share
from windgen.synthesis.accuracy import Band, Covariance, Errors, Stencil, octaves
from windgen.synthesis.factors.base import Factor
from windgen.synthesis.grid import Grid
from windgen.synthesis.matrices import Entries, target_covariance
from windgen.synthesis.process import Group
from windgen.synthesis.resources import Communicator, Workers
from windgen.synthesis.subset import subgroup

# The stencil's centres times the group's channels.
_ENTRIES = 400_000
_CENTRES = 24, 100
# Lines in each octave, for groups of up to so many channels; larger ones get one.
_LINES_PER_OCTAVE = 3
_MOST_CHANNELS = 2000
# Channels of a group that is small enough to factorise at every line.
_SMALL = 48
_PROBED_CHANNELS = 16
_PROBING_ROUNDS = 3


def _positions(group: Group) -> Array:
    """Independent channels may as well stand in a row."""
    if group.coherence is None:
        return np.arange(group.size, dtype=float)[:, None]
    return group.coherence.positions


def stencil_of(group: Group) -> Stencil:
    """The places to measure. A valid coherence has even errors, and so needs fewer."""
    coherence = group.coherence
    if coherence is None:
        return Stencil(_positions(group), 1, _CENTRES[1])
    is_even = coherence.always_valid and group.size > _CENTRES[1]
    count = int(np.clip(0 if is_even else _ENTRIES // group.size, *_CENTRES))
    return Stencil(coherence.positions, group.size // len(coherence.positions), count)


def small_group(group: Group) -> Group:
    """The group cut down to its ends, a sample of the other places, and their neighbours."""
    if group.size <= _SMALL:
        return group
    positions = _positions(group)
    stencil = Stencil(positions, 1, _SMALL * len(positions) // (3 * group.size))
    return subgroup(group, np.union1d(stencil.places, [0, len(positions) - 1]))


class FactorAudit:
    def __init__(self, group: Group, grid: Grid) -> None:
        assert group.coherence
        self._group = group
        self._coherence = group.coherence
        self._grid = grid
        self._measured: list[Future[tuple[Band, Array]]] = []
        self._target_rows: dict[bytes, Entries] = {}

    @cached_property
    def _stencil(self) -> Stencil:
        return stencil_of(self._group)

    def lines(self, bands: range) -> Iterator[tuple[Band, float, float]]:
        """The lines to measure in `bands`: each one's octave, frequency and weight in Hz."""
        grid = self._grid
        is_cheap = self._group.size <= _MOST_CHANNELS
        most = _LINES_PER_OCTAVE if is_cheap and not self._coherence.always_valid else 1
        offset = 1.0 if grid.scheme == "single" else 0.5
        for octave in octaves(grid.bands):
            ends = (octave.start + offset) * grid.spacing, (octave[-1] + offset) * grid.spacing
            for index in range(count := min(most, len(octave))):
                part = share(octave, index, count)
                if (band := part[(len(part) - 1) // 2]) in bands:
                    yield ends, (band + offset) * grid.spacing, len(part) * grid.spacing

    def measure(self, runs: list[range], factor: Factor, workers: Workers) -> list[Future[Any]]:
        """Starts to, and returns the tasks."""
        lines = [line for run in runs for line in self.lines(run)] if factor.needs_audit else []
        self._measured += (tasks := workers.start(partial(self._measure, factor), lines))
        return tasks

    def _measure(self, factor: Factor, line: tuple[Band, float, float]) -> tuple[Band, Array]:
        octave, f, width = line
        return octave, width * self._variances(f, factor.covariance(f))

    def _variances(self, f: float, made: Covariance) -> Array:
        roots = [each.roots(np.array([f])) for each in self._group.members]
        scales = np.array([np.broadcast_to(each[:, 0], self._group.size) for each in roots])
        both = made, self._target_at(f)
        return np.array([self._stencil.variances(each, scales) for each in both])

    def _target_at(self, f: float) -> Covariance:
        """The stencil asks for the same rows at every line, so their geometry is kept."""

        def rows(channels: Indices) -> Array:
            if (key := channels.tobytes()) not in self._target_rows:
                every = np.arange(self._coherence.size)[None, :]
                self._target_rows[key] = Entries(self._coherence, channels[:, None], every)
            return self._target_rows[key].at(np.array(f))

        return Covariance(rows, lambda channels: np.ones(len(channels)))

    def errors_at(self, f: float, made: Covariance) -> Errors:
        return self._stencil.errors([((f, f), self._variances(f, made))])

    def largest_errors(self, f: float, made: Covariance, order: Indices) -> tuple[float, float]:
        """The largest error in any entry of C, and on its diagonal, in the rows of a few channels.

        It starts with rows spread through `order`, and goes on to the worst columns found.
        """
        wanted = target_covariance(self._coherence, f)
        probed = order[np.unique(np.linspace(0, len(order) - 1, _PROBED_CHANNELS).astype(np.intp))]
        anywhere = of_variances = 0.0
        for _ in range(_PROBING_ROUNDS):
            errors = np.zeros(len(order))
            for channel, row in zip(probed, made.rows(probed), strict=True):
                np.maximum(errors, np.abs(row - wanted.rows(channel[None])[0]), out=errors)
                of_variances = max(of_variances, float(abs(row[channel] - 1)))
            anywhere = max(anywhere, float(errors.max()))
            probed = np.argsort(errors)[-_PROBED_CHANNELS // 2 :]
        return anywhere, of_variances

    def errors(self, comm: Communicator) -> Errors:
        """On rank 0, the errors from what all ranks have measured."""
        own = [each.result() for each in self._measured]
        measured = [each for of_rank in comm.gather(own) for each in of_rank]
        return self._stencil.errors(measured) if measured else {}
