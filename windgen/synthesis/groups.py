"""One group's histories by FFT: independent channels at once, coherent ones in two passes."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack
from functools import partial
from itertools import chain, zip_longest

import numpy as np

from windgen._util.arrays import Array
from windgen._util.ranges import aligned_pieces, as_slice, overlap
from windgen.synthesis.accuracy import Errors
from windgen.synthesis.coefficients import Coefficients
from windgen.synthesis.factors.audit import FactorAudit
from windgen.synthesis.factors.base import Factor, FactorSource
from windgen.synthesis.phases import PAGE_BANDS, RandomStream, complex_type
from windgen.synthesis.process import Block, Channels, Group, Progress, Setup
from windgen.synthesis.resources import Communicator, Resources, Workers
from windgen.synthesis.store import Store, open_store
from windgen.synthesis.summation import (
    VECTOR_ROWS,
    ShiftedSum,
    SingleSum,
    Summation,
    cheapest_summation,
)

# Matrix products need about this many columns to reach full speed.
_PRODUCT_COLUMNS = 128
# Arrays of a chunk's size that one task holds at a time.
_CHUNK_COPIES = 4
# The cost of writing a sample, over that of one of the numbers that a summation holds.
_WRITING = 3

_Task = Callable[[], Block]


def _rows_per_task(row_bytes: int, resources: Resources, vector_rows: int = VECTOR_ROWS) -> int:
    rows = resources.items_per_chunk(row_bytes / _CHUNK_COPIES, vector_rows)
    return rows - rows % vector_rows or rows


def _rounds(setup: Setup, count: int, most: int, row_samples: int) -> Iterator[list[range]]:
    writing = _WRITING * setup.grid.steps / row_samples
    return setup.resources.comm.rounds(count, most, writing)


def _collected(
    tasks: Iterable[_Task | None], workers: Workers, comm: Communicator
) -> Iterator[Block]:
    """The blocks of all ranks, gathered on rank 0."""
    for own in workers.map(lambda task: task() if task else None, tasks):
        yield from (block for block in comm.gather(own) if block is not None)


class IndependentGroup:
    """Channels without coherence need no factor and no store."""

    def __init__(self, group: Group, setup: Setup) -> None:
        grid, dtype, resources = setup.grid, setup.dtype, setup.resources
        self._group = group
        self._grid = grid
        self._dtype = dtype
        self._comm = resources.comm
        self._single = SingleSum(grid, dtype)
        self._shifted = ShiftedSum(grid, dtype)
        shifted_samples = self._shifted.term_samples + grid.steps
        row_samples = self._single.row_samples if grid.scheme == "single" else shifted_samples
        row_bytes = row_samples * dtype.itemsize
        self._rows = _rows_per_task(row_bytes, resources)
        self._rounds = partial(_rounds, setup, most=self._rows, row_samples=row_samples)
        self.task_bytes = min(self._rows, group.size) * row_bytes

    def blocks(self, stream: RandomStream, workers: Workers, progress: Progress) -> Iterator[Block]:
        for member in self._group.members:
            own = (runs[self._comm.rank] for runs in self._rounds(len(member)))
            tasks = (partial(self._block, member, stream, rows) if rows else None for rows in own)
            for block in _collected(tasks, workers, self._comm):
                progress(len(block.channels))
                yield block

    def _block(self, member: Channels, stream: RandomStream, rows: range) -> Block:
        grid, channels = self._grid, member.indices[as_slice(rows)]
        lines = stream.phasors(grid, channels, grid.bands, self._dtype)
        f = grid.factor_frequencies(grid.bands, channels)
        if f.shape[1] == 1:
            lines *= member.amplitudes(f[:, 0], grid.spacing, self._dtype, as_slice(rows))
        else:
            for line, own, row in zip(lines, f.T, rows, strict=True):
                line *= member.amplitudes(own, grid.spacing, self._dtype, slice(row, row + 1))[0]
        if grid.scheme == "single":
            return Block(channels, 0, self._single.histories(lines[:, :, None]))
        offsets = grid.offsets(channels)[:, None]
        carriers = self._shifted.carriers(offsets)
        return Block(channels, 0, self._shifted.histories(lines[:, None, :], offsets, carriers))


class CoherentGroup:
    """A factor needs all channels at one frequency, and an FFT all frequencies of one channel.

    With MPI, the ranks share the work on the factors. Each stores some of the bands, and then
    sums some of the rows.
    """

    def __init__(self, group: Group, source: FactorSource, setup: Setup) -> None:
        grid, dtype, resources = setup.grid, setup.dtype, setup.resources
        self.source = source
        self.on_disk = False
        self.overlaps = False
        """Whether the next factors are worked out while the last are still in use."""
        self.errors: Errors | None = None
        """The errors of its factors, measured in the first realisation."""
        self._group = group
        self._grid = grid
        self._setup, self._resources = setup, resources
        self._complex = complex_type(dtype)
        self._summations = tuple(cheapest_summation(grid, m.indices, dtype) for m in group.members)
        self._coefficients = Coefficients(grid, group.members, self._summations, dtype)
        self._terms = sum(each.terms for each in self._summations)
        self._band_bytes = group.size * self._terms * self._complex.itemsize
        self._dealt = resources.comm.deal(grid.bands, PAGE_BANDS)
        self._runs = self._dealt[resources.comm.rank]
        assert group.coherence
        is_real = group.coherence.is_real and not any(m.delays.any() for m in group.members)
        self._stored = dtype if is_real and self._coefficients.is_unmixed else self._complex
        most_bands = max(sum(map(len, runs)) for runs in self._dealt)
        self.store_bytes = group.size * self._terms * self._stored.itemsize * most_bands
        row_bytes = max(each.row_samples for each in self._summations) * dtype.itemsize
        self._rows = _rows_per_task(row_bytes, resources, self._summations[0].vector_rows)
        chunk_bytes = min(self._bands_by_product, len(grid.bands)) * self._band_bytes
        self.task_bytes = max(min(self._rows, group.size) * row_bytes, _CHUNK_COPIES * chunk_bytes)

    @property
    def _bands_by_product(self) -> int:
        return self._resources.items_per_chunk(self._band_bytes, _PRODUCT_COLUMNS // self._terms)

    def _bands_per_task(self, factor: Factor) -> int:
        if not self._coefficients.forms_matrices(factor):
            inputs = len(factor.inputs(self._group.members[0]))
            room = (_CHUNK_COPIES - 1) * self._group.size / inputs
            return max(1, int(self._bands_by_product * min(room, 1)))
        matrix_bytes = self._group.size**2 * self._complex.itemsize
        return self._resources.items_per_chunk(max(matrix_bytes, self._band_bytes))

    def blocks(self, stream: RandomStream, workers: Workers, progress: Progress) -> Iterator[Block]:
        size, count, comm = self._group.size, sum(map(len, self._runs)), self._resources.comm
        folder = self._resources.scratch_folder
        audit = FactorAudit(self._group, self._grid) if self.errors is None else None
        with ExitStack() as stack:
            how = self._stored, self._coefficients.is_unmixed, self.on_disk, folder
            stores = [
                stack.enter_context(open_store((size, count, each.terms), *how))
                for each in self._summations
            ]
            for done in self._fill_stores(stores, stream, audit, workers):
                progress(0.75 * len(stores) * size * done / count)
            if audit:
                self.errors = audit.errors(comm)
            self.source.release()
            for parts in zip(self._group.members, self._summations, stores, strict=True):
                for block in _collected(self._sums(*parts, stream), workers, comm):
                    progress(0.25 * len(block.channels))
                    yield block

    def _fill_stores(
        self, stores: list[Store], stream: RandomStream, audit: FactorAudit | None, workers: Workers
    ) -> Iterator[int]:
        """Yields the number of bands in each chunk that is done."""
        earlier: list[Future[int]] = []
        for bands, factor in self.source.segments(workers):
            own = [each for run in self._runs if (each := overlap(bands, run))]
            size = self._bands_per_task(factor)
            chunks = [each for run in own for each in aligned_pieces(run, size, PAGE_BANDS)]
            running = workers.start(partial(self._fill, stores, factor, stream), chunks)
            # An exact factor is worked out as it is used, and only then known to need no repair.
            runs_on = self.overlaps and not factor.forms_matrices
            yield from (each.result() for each in (earlier if runs_on else earlier + running))
            earlier = running if runs_on else []
            measuring = audit.measure(own, factor, workers) if audit else []
            wait([] if runs_on else measuring)
            del factor  # The next segment's factors need the room.
        yield from (each.result() for each in earlier)

    def _fill(self, stores: list[Store], factor: Factor, stream: RandomStream, bands: range) -> int:
        before = sum(len(overlap(run, range(bands.start))) for run in self._runs)
        for store, values in zip(stores, self._coefficients.of(bands, factor, stream), strict=True):
            store.put(range(before, before + len(bands)), values)
        return len(bands)

    def _sums(
        self, member: Channels, summation: Summation, store: Store, stream: RandomStream
    ) -> Iterator[_Task | None]:
        comm, finish = self._resources.comm, self._coefficients.finisher(member, stream)

        def block(rows: range, parts: list[Array]) -> Block:
            coefficients = finish(self._in_order(parts))
            return Block(member.indices[as_slice(rows)], 0, summation.histories(coefficients))

        for runs in _rounds(self._setup, len(member), self._rows, summation.row_samples):
            parts = comm.alltoall([store.get(rows) for rows in runs])
            yield partial(block, runs[comm.rank], parts) if runs[comm.rank] else None

    def _in_order(self, parts: list[Array]) -> Array:
        """Joins the bands that each rank has stored."""
        if len(parts) == 1:
            return parts[0]
        by_rank = (
            np.split(part, np.cumsum([len(run) for run in runs[:-1]], dtype=int), axis=1)
            for part, runs in zip(parts, self._dealt, strict=True)
        )
        in_turn = chain.from_iterable(zip_longest(*by_rank))
        return np.concatenate([each for each in in_turn if each is not None], axis=1)
