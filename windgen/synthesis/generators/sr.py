"""The method `sr`: the plain cosine sum, in double precision. The reference for the others.

x_j(t) = sum over l, m of sqrt(2 df) Re[H_jm exp(i (2 pi f_ml t + phi_ml))]
"""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from windgen._util.arrays import Array
from windgen._util.ranges import pieces
from windgen.synthesis.diagnostics import Diagnostics
from windgen.synthesis.grid import Grid
from windgen.synthesis.matrices import DOUBLE, CoherenceMatrices
from windgen.synthesis.phases import RandomStream
from windgen.synthesis.process import Block, Channels, Group, Progress
from windgen.synthesis.resources import PROCESS_BYTES, Resources, workers

_STEPS_PER_BLOCK = 2048


class CosineSumGenerator:
    whole_histories = False
    factorises_once = False
    scratch = 0

    def __init__(
        self, groups: Sequence[Group], grid: Grid, dtype: np.dtype, resources: Resources
    ) -> None:
        self.diagnostics = Diagnostics()
        self._groups = groups
        self._grid = grid
        self._dtype = dtype
        self._threads = resources.threads
        size, steps = max(group.size for group in groups), min(grid.steps, _STEPS_PER_BLOCK)
        band_bytes = 16 * (size**2 + steps)
        self._bands_per_task = resources.items_per_chunk(band_bytes)
        task_bytes = 5 * self._bands_per_task * band_bytes + 64 * size * steps
        self.memory = PROCESS_BYTES + resources.threads * task_bytes

    def blocks(self, stream: RandomStream, progress: Progress) -> Iterator[Block]:
        grid = self._grid
        work = sum(g.size * len(g.members) for g in self._groups) * grid.steps * len(grid.bands)
        chunks = pieces(grid.bands, self._bands_per_task)
        with workers(self._threads, self._threads) as pool:
            for group in self._groups:
                coherence = group.coherence
                matrices = CoherenceMatrices(coherence, self.diagnostics) if coherence else None
                for member in group.members:
                    for steps in pieces(range(grid.steps), _STEPS_PER_BLOCK):
                        time = np.array(steps) * grid.dt
                        task = partial(self._sum, member, matrices, stream, time)
                        total = np.zeros((group.size, len(steps)))
                        for bands, part in zip(chunks, pool.map(task, chunks), strict=True):
                            total += part
                            progress(total.size * len(bands) / work)
                        yield Block(member.indices, steps.start, total.astype(self._dtype))

    def _sum(
        self,
        member: Channels,
        matrices: CoherenceMatrices | None,
        stream: RandomStream,
        time: Array,
        bands: range,
    ) -> Array:
        grid, size = self._grid, len(member)
        phasors = stream.phasors(grid, member.indices, bands, DOUBLE)
        taken_at = grid.factor_frequencies(bands, member.indices)
        band_waves = np.exp(2j * np.pi * grid.spacing * np.outer(bands, time))
        total = np.zeros((size, len(time)))
        for m, offset in enumerate(grid.offsets(member.indices)):
            if m < taken_at.shape[1]:
                f = taken_at[:, m]
                factors = matrices.factors(f) if matrices else np.eye(size)[None]
                amplitudes = member.amplitudes(f, grid.spacing, DOUBLE)
            column = (amplitudes * factors[:, :, m].T)[m:] * phasors[m]
            offset_wave = np.exp(2j * np.pi * grid.spacing * offset * time)
            total[m:] += (column @ band_waves * offset_wave).real
        return total
