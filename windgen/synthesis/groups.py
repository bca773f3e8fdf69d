"""One group's histories by FFT: independent channels at once, coherent ones in two passes."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import ExitStack
from functools import partial

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import aligned_pieces, as_slice, overlap
from windgen.synthesis.accuracy import Errors
from windgen.synthesis.coefficients import Coefficients
from windgen.synthesis.factors.audit import FactorAudit
from windgen.synthesis.factors.base import Factor, FactorSource
from windgen.synthesis.phases import PAGE_BANDS, RandomStream, complex_type
from windgen.synthesis.process import Block, Channels, Group, Progress, Setup
from windgen.synthesis.resources import Communicator, Resources, Workers
from windgen.synthesis.store import Store, open_store
from windgen.synthesis.summation import ShiftedSum, SingleSum, Summation, cheapest_summation

# The FFT runs this many rows side by side in vector registers.
_VECTOR_ROWS = 4
# Matrix products need about this many columns to reach full speed.
_PRODUCT_COLUMNS = 128
# Arrays of a chunk's size that one task holds at a time.
_CHUNK_COPIES = 4

_Task = Callable[[], Block]


def _rows_per_task(row_bytes: int, resources: Resources) -> int:
    rows = resources.items_per_chunk(row_bytes / _CHUNK_COPIES, _VECTOR_ROWS)
    return rows - rows % _VECTOR_ROWS or rows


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
        samples = self._shifted.term_samples + grid.steps
        row_bytes = (
            self._single.row_samples if grid.scheme == "single" else samples
        ) * dtype.itemsize
        self._rows = _rows_per_task(row_bytes, resources)
        self.task_bytes = min(self._rows, group.size) * row_bytes

    def blocks(self, stream: RandomStream, workers: Workers, progress: Progress) -> Iterator[Block]:
        for member in self._group.members:
            own = (runs[self._comm.rank] for runs in self._comm.rounds(len(member), self._rows))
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

    With MPI, each rank stores some of the bands, and then sums some of the rows.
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
        self._resources = resources
        self._complex = complex_type(dtype)
        self._summations = tuple(cheapest_summation(grid, m.indices, dtype) for m in group.members)
        self._coefficients = Coefficients(grid, group.members, self._summations, dtype)
        self._terms = sum(each.terms for each in self._summations)
        self._band_bytes = group.size * self._terms * self._complex.itemsize
        self._bands = source.wanted = resources.comm.share(grid.bands)
        self.store_bytes = self._band_bytes * -(-len(grid.bands) // resources.comm.size)
        row_bytes = max(each.row_samples for each in self._summations) * dtype.itemsize
        self._rows = _rows_per_task(row_bytes, resources)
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
        size, own, comm = self._group.size, self._bands, self._resources.comm
        folder = self._resources.scratch_folder
        audit = FactorAudit(self._group, self._grid) if self.errors is None else None
        with ExitStack() as stack:
            stores = [
                stack.enter_context(
                    open_store((size, len(own), each.terms), self._complex, self.on_disk, folder)
                )
                for each in self._summations
            ]
            for done in self._fill_stores(stores, stream, audit, workers):
                progress(0.75 * len(stores) * size * done / len(own))
            if audit:
                self.errors = audit.errors(comm)
            self.source.release()
            for parts in zip(self._group.members, self._summations, stores, strict=True):
                for block in _collected(self._sums(*parts), workers, comm):
                    progress(0.25 * len(block.channels))
                    yield block

    def _fill_stores(
        self, stores: list[Store], stream: RandomStream, audit: FactorAudit | None, workers: Workers
    ) -> Iterator[int]:
        """Yields the number of bands in each chunk that is done."""
        earlier: list[Future[int]] = []
        for bands, factor in self.source.segments(workers):
            own = overlap(bands, self._bands)
            chunks = aligned_pieces(own, self._bands_per_task(factor), PAGE_BANDS)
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
        first = self._bands.start
        for store, values in zip(stores, self._coefficients.of(bands, factor, stream), strict=True):
            store.put(range(bands.start - first, bands.stop - first), values)
        return len(bands)

    def _sums(self, member: Channels, summation: Summation, store: Store) -> Iterator[_Task | None]:
        comm = self._resources.comm
        for runs in comm.rounds(len(member), self._rows):
            parts = comm.alltoall([store.get(rows) for rows in runs])
            rows = runs[comm.rank]
            yield partial(_sum, member.indices[as_slice(rows)], summation, parts) if rows else None


def _sum(channels: Indices, summation: Summation, parts: list[Array]) -> Block:
    coefficients = np.concatenate(parts, axis=1) if parts[1:] else parts[0]
    return Block(channels, 0, summation.histories(coefficients))
