"""The method `fft`: the cosine sum by FFT, within a memory budget."""

from collections.abc import Iterator

from windgen.synthesis.factors.base import FactorSource, Footprint
from windgen.synthesis.factors.exact import ExactSource
from windgen.synthesis.factors.markov import MarkovFactor
from windgen.synthesis.generators.base import Generator, Setup, register
from windgen.synthesis.groups import CoherentGroup, IndependentGroup
from windgen.synthesis.phases import RandomStream
from windgen.synthesis.process import Block, Group, GroupCoherence, Progress
from windgen.synthesis.resources import PROCESS_BYTES, workers


@register
class FftGenerator(Generator):
    """Its subclasses differ from it only in their source of factors."""

    name = "fft"
    whole_histories = splits_over_ranks = True

    def __init__(self, setup: Setup) -> None:
        super().__init__(setup)
        groups, grid, dtype, resources = setup.groups, setup.grid, setup.dtype, setup.resources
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
            return MarkovFactor(coherence.chain, self.setup.grid, self.setup.dtype)
        return self._general_source(group, coherence)

    def _general_source(self, group: Group, coherence: GroupCoherence) -> FactorSource:
        """For a coherence whose factor has no closed form."""
        return ExactSource(coherence, self.setup.grid, self.setup.dtype, self.diagnostics)

    def _fit_budget(self) -> None:
        """Give up the least first: memory for coefficients, then kept factors, then workers."""
        budget = self.setup.resources.memory
        self._workers = self.setup.resources.threads
        for group in self._coherent:
            group.on_disk = True
        while self._workers > 1 and self.memory > budget:
            self._workers -= 1
        for group in self._coherent:
            group.source.keep = self.setup.resources.realizations > 1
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
        with workers(self._workers, self.setup.resources.threads) as pool:
            for group in self._groups:
                yield from group.blocks(
                    stream, pool, lambda channels: progress(channels / self._channel_count)
                )
        self.diagnostics.record_errors(*(group.errors or {} for group in self._coherent))
        for figures in self.setup.resources.comm.gather(self.diagnostics.measured()):
            self.diagnostics.include(*figures)
