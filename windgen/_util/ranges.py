"""Cuts a range of rows, bands or steps into runs."""

import math

import numpy as np


def pieces(whole: range, size: int) -> list[range]:
    """`whole` in runs of at most `size`."""
    return [whole[start : start + size] for start in range(0, len(whole), size)]


def pieces_within(items: range, budget: int, cost: int) -> list[range]:
    """Each holds as many items as the budget pays for at `cost` apiece, and at least one."""
    return pieces(items, max(1, budget // cost))


def as_slice(run: range) -> slice:
    return slice(run.start, run.stop)


def overlap(first: range, second: range) -> range:
    return range(max(first.start, second.start), min(first.stop, second.stop))


def share(whole: range, index: int, count: int) -> range:
    """One of `count` runs that are as even as they can be."""
    return whole[len(whole) * index // count : len(whole) * (index + 1) // count]


def log_groups(count: int, ratio: float, smallest: int) -> list[slice]:
    """Runs of bins that grow by `ratio`; a short last one joins the one before."""
    edges = [0]
    while (edge := max(edges[-1] + smallest, round(edges[-1] * ratio))) + smallest <= count:
        edges.append(edge)
    return [slice(a, b) for a, b in zip(edges, [*edges[1:], count], strict=True)]


def aligned_pieces(whole: range, size: int, page: int) -> list[range]:
    """Runs of at most `size` that cut as few pages as they can. `page` is a power of 2."""
    size = size - size % page or 1 << size.bit_length() - 1
    edges = range(whole.start - whole.start % min(size, page), whole.stop, size) if whole else ()
    return [overlap(whole, range(edge, edge + size)) for edge in edges]


def log_pieces(bands: range, ratio: float) -> list[range]:
    """The fewest ascending runs of bands whose frequencies rise by equal factors, up to `ratio`."""
    count = max(1, math.ceil(math.log(bands.stop / (bands.start + 1)) / math.log(ratio)))
    edges = np.rint(np.geomspace(bands.start + 1, bands.stop, count + 1)).astype(int).tolist()
    return [range(a, b) for a, b in zip([bands.start, *edges[1:-1]], edges[1:], strict=True)]


def cut_near(whole: range, middle: float) -> tuple[range, range]:
    """The lower and the upper part. Neither is empty."""
    cut = min(max(round(middle) - whole.start, 1), len(whole) - 1)
    return whole[:cut], whole[cut:]
