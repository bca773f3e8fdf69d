"""Finishes a generator's samples: scales, mixes, modulates, blends and conditions them."""

from collections import abc
from collections.abc import Iterator, Mapping
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np

from windgen._util.arrays import Array, Indices
from windgen._util.ranges import pieces_within
from windgen.run.plan import Plan
from windgen.run.wind_plan import WindPlan
from windgen.storage.hdf5 import get_rows, put_rows
from windgen.synthesis.generators import Generator
from windgen.synthesis.phases import RandomStream
from windgen.synthesis.process import Block, Progress

_VALUES_AT_ONCE = 10**6


class Piece(NamedTuple):
    name: str
    rows: Indices
    start: int
    values: Array

    @property
    def steps(self) -> slice:
        return slice(self.start, self.start + self.values.shape[1])


class Moments:
    """Running variances of one component's histories."""

    def __init__(self, rows: int, steps: int) -> None:
        self._steps = steps
        self._sums = np.zeros(rows)
        self._squares = np.zeros(rows)

    def add(self, rows: Indices, values: Array) -> None:
        self._sums[rows] += values.sum(axis=1)
        self._squares[rows] += np.vecdot(values, values)

    @property
    def variances(self) -> Array:
        return np.maximum(self._squares / self._steps - (self._sums / self._steps) ** 2, 0)


def histories(
    plan: Plan, realization: int, arrays: Mapping[str, Any], progress: Progress
) -> abc.Generator[Piece, None, None]:
    """Yields finished pieces. It uses `arrays` as scratch for those that need another pass.

    `arrays` must already hold any speed factor that is shaped (point, time).
    """
    if wind := plan.wind:
        stream = plan.wind_stream(realization)
        if wind.blend:
            pieces = _evolutionary(wind, stream, arrays, progress)
        else:
            source = _rescaled if plan.config.simulation.normalize == "sample" else _generated
            pieces = source(wind, wind.generator, stream, progress)
            if wind.hub:
                pieces = _mixed(wind, pieces, arrays)
            if (factor := arrays.get("speed_factor", wind.speed_factor)) is not None:
                pieces = _modulated(pieces, factor)
        yield from _conditioned(wind, pieces, arrays) if wind.conditioning else pieces
    if plan.sea:
        for gauges, start, values in plan.sea.blocks(plan.sea_stream(realization)):
            progress(0 if plan.wind else len(gauges) / len(plan.sea.gauges))
            yield Piece("eta", gauges, start, values.astype(plan.dtype))


def _generated(
    wind: WindPlan, generator: Generator, stream: RandomStream, progress: Progress
) -> Iterator[Piece]:
    for block in generator.blocks(stream, progress):
        yield from _by_point(wind, block)


def _by_point(wind: WindPlan, block: Block) -> Iterator[Piece]:
    for name, points, values in wind.target.by_point(block):
        yield Piece(name, points, block.start, values)


def _rescaled(
    wind: WindPlan, generator: Generator, stream: RandomStream, progress: Progress
) -> Iterator[Piece]:
    """Each history with exactly the spectrum's sigma."""
    passes = 1 if generator.whole_histories else 2
    one_pass = partial(_generated, wind, generator, stream, lambda share: progress(share / passes))
    measured = {name: Moments(wind.target.point_count, wind.grid.steps) for name in wind.variances}
    if passes == 2:
        # Histories come in pieces, so a first pass must find their variances.
        for name, points, _, values in one_pass():
            measured[name].add(points, values.astype(float))
    for piece in one_pass():
        name, points, _, values = piece
        actual = measured[name].variances[points] if passes == 2 else values.var(1, float)
        gains = wind.stationary_variances[name][0, 0, points] / np.where(actual > 0, actual, np.inf)
        values *= np.sqrt(gains).astype(wind.dtype)[:, None]
        yield piece


def _mixed(wind: WindPlan, unmixed: Iterator[Piece], arrays: Mapping[str, Any]) -> Iterator[Piece]:
    """With the exact sigmas or stresses at the hub."""
    assert wind.hub
    _keep(unmixed, arrays)
    names = wind.hub.components
    at_hub = np.array([arrays[name][wind.hub.point] for name in names], float)
    wind.hub_covariance = np.atleast_2d(np.cov(at_hub, bias=True))
    matrix = wind.hub.mixing(wind.hub_covariance).astype(wind.dtype)
    for run in pieces_within(range(wind.target.point_count), _VALUES_AT_ONCE, wind.grid.steps):
        rows = np.array(run)
        own = [get_rows(arrays[name], rows) for name in names]
        for name, shares in zip(names, matrix, strict=True):
            parts = (share * each for share, each in zip(shares, own, strict=True) if share)
            yield Piece(name, rows, 0, reduce(np.add, parts))


def _modulated(pieces: Iterator[Piece], gains: Any) -> Iterator[Piece]:
    """`gains` are shaped (time) or (point, time)."""
    for piece in pieces:
        values, steps = piece.values, piece.steps
        own = gains[steps] if gains.ndim == 1 else get_rows(gains, piece.rows, steps)
        values *= own.astype(values.dtype, copy=False)
        yield piece


def _added(piece: Piece, arrays: Mapping[str, Any]) -> Piece:
    stored = get_rows(arrays[piece.name], piece.rows, piece.steps)
    stored += piece.values
    return piece._replace(values=stored)


def _keep(pieces: Iterator[Piece], arrays: Mapping[str, Any]) -> None:
    for name, rows, start, values in pieces:
        put_rows(arrays[name], rows, start, values)


def _evolutionary(
    wind: WindPlan, stream: RandomStream, arrays: Mapping[str, Any], progress: Progress
) -> Iterator[Piece]:
    assert wind.blend and wind.speed_factor is not None
    gains = wind.blend.gains(wind.speed_factor)
    for index, generator in enumerate(wind.generators()):
        pieces = _generated(wind, generator, stream, lambda share: progress(share / len(gains)))
        pieces = _modulated(pieces, gains[index])
        if index:
            pieces = (_added(piece, arrays) for piece in pieces)
        if index < len(gains) - 1:
            _keep(pieces, arrays)
        else:
            yield from pieces


def _conditioned(
    wind: WindPlan, unconditioned: Iterator[Piece], arrays: Mapping[str, Any]
) -> Iterator[Piece]:
    assert wind.conditioning
    _keep(unconditioned, arrays)
    residuals = {}
    for channel, record in wind.conditioning.records.items():
        name, point = wind.target.label(channel)
        residuals[channel] = record - arrays[name][point]
    unchanged = {name: np.ones(wind.target.point_count, bool) for name in wind.target.components}
    for block in wind.conditioning.corrections(residuals):
        for piece in _by_point(wind, block):
            unchanged[piece.name][piece.rows] = False
            yield _added(piece, arrays)
    for name, is_left in unchanged.items():
        for run in np.array_split(
            np.flatnonzero(is_left), 1 + is_left.sum() * wind.grid.steps // _VALUES_AT_ONCE
        ):
            if len(run):
                yield Piece(name, run, 0, get_rows(arrays[name], run))
