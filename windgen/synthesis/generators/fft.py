"""The method `fft`: the cosine sum by FFT, within a memory budget."""

from collections.abc import Iterator, Sequence

import numpy as np

from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.factors.base import FactorSource, Footprint
from windgen.synthesis.factors.exact import ExactSource
from windgen.synthesis.factors.markov import MarkovFactor
from windgen.synthesis.grid import Grid
from windgen.synthesis.groups import CoherentGroup, IndependentGroup
from windgen.synthesis.phases import RandomStream
from windgen.synthesis.process import Block, Group, GroupCoherence, Progress
from windgen.synthesis.resources import PROCESS_BYTES, Resources, workers


class FftGenerator:
    whole_histories = True

    def __init__(
        self, groups: Sequence[Group], grid: Grid, dtype: np.dtype, resources: Resources
    ) -> None:
        self.diagnostics = Diagnostics()
        self._grid = grid
        self._dtype = dtype
        self._resources = resources
        self._channel_count = sum(group.size * len(group.members) for group in groups)
        self._groups = [
            CoherentGroup(group, self._source(group, group.coherence), grid, dtype, resources)
            if group.coherence
            else IndependentGroup(group, grid, dtype, resources)
            for group in groups
        ]
        self._coherent = [group for group in self._groups if isinstance(group, CoherentGroup)]
        self._fit_budget()

    def _source(self, group: Group, coherence: GroupCoherence) -> FactorSource:
        if coherence.chain:
            return MarkovFactor(coherence.chain, self._grid, self._dtype)
        return ExactSource(coherence, self._grid, self._dtype, self.diagnostics)

    def _fit_budget(self) -> None:
        """Give up the least first: memory for coefficients, then kept factors, then workers."""
        budget = self._resources.memory
        self._workers = self._resources.threads
        for group in self._coherent:
            group.on_disk = True
        while self._workers > 1 and self.memory > budget:
            self._workers -= 1
        for group in self._coherent:
            group.source.keep = self._resources.realizations > 1
            if self.memory > budget:
                group.source.keep = False
        for group in self._coherent:
            group.on_disk = False
            if self.memory > budget:
                group.on_disk = True

    @property
    def memory(self) -> int:
        kept = [group.source.footprint for group in self._coherent if group.source.keep]
        peaks = []
        for group in self._groups:
            footprint, store = Footprint(), 0
            if isinstance(group, CoherentGroup):
                footprint = group.source.footprint
                store = 0 if group.on_disk else group.store_bytes
            per_worker = footprint.per_worker + group.task_bytes
            peaks.append(store + footprint.shared + self._workers * per_worker)
        return PROCESS_BYTES + sum(each.to_keep for each in kept) + max(peaks)

    @property
    def scratch(self) -> int:
        return max((group.store_bytes for group in self._coherent if group.on_disk), default=0)

    @property
    def factorises_once(self) -> bool:
        return all(each.source.keep or not each.source.footprint.to_keep for each in self._coherent)

    def blocks(self, stream: RandomStream, progress: Progress) -> Iterator[Block]:
        with workers(self._workers, self._resources.threads) as pool:
            for group in self._groups:
                yield from group.blocks(
                    stream, pool, lambda channels: progress(channels / self._channel_count)
                )
        self.diagnostics.record_errors(*(group.errors or {} for group in self._coherent))
        for figures in self._resources.comm.gather(self.diagnostics.measured()):
            self.diagnostics.include(*figures)
