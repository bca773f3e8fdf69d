"""One case: its seed, its resources, and its wind and sea."""

import secrets
import zlib
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from windgen._util.arrays import Array
from windgen._util.machine import allowed_memory, thread_count
from windgen._util.text import format_size, parse_size
from windgen.config import Config
from windgen.errors import InputError
from windgen.run.wind_plan import WindPlan
from windgen.synthesis.phases import RandomStream
from windgen.synthesis.process import Variances
from windgen.synthesis.resources import PROCESS_BYTES, Communicator, Resources
from windgen.waves.sea import Sea

_FILE_BYTES_PER_POINT = 110
_SEA_SOURCE = 1


def new_seed() -> int:
    return secrets.randbits(32)


def memory_budget(given: str | int | None, sharers: int = 1) -> int:
    """The bytes for each of `sharers` processes on this machine."""
    allowed = allowed_memory()
    return (allowed // 2 if given is None else min(parse_size(given), allowed)) // sharers


def sample_bytes(config: Config) -> int:
    grid = config.grid
    histories = 0
    if config.turbulence:
        means = len(config.varying_mean().local_parts) if config.events else 0
        histories = grid.channels + means * sum(group.count for group in config.points)
    histories += len(config.waves.gauges) if config.waves else 0
    return histories * grid.steps * np.dtype(config.output.dtype).itemsize


def file_bytes(config: Config) -> int:
    points = sum(group.count for group in config.points)
    return sample_bytes(config) + 8 * config.grid.steps + _FILE_BYTES_PER_POINT * points + 15_000


class Plan:
    def __init__(
        self,
        config: Config,
        threads: int | None = None,
        memory: str | int | None = None,
        scratch_folder: Path | None = None,
        comm: Communicator | None = None,
    ) -> None:
        settings = config.simulation
        self.seed = new_seed() if settings.seed is None else settings.seed
        self.config = config
        self.grid = config.grid
        self.dtype = np.dtype(config.output.dtype)
        self.budget = memory_budget(memory)
        self.threads = thread_count(threads)
        resources = Resources(
            self.threads,
            self.budget,
            settings.realizations,
            scratch_folder,
            comm=comm or Communicator(),
        )
        self.wind = WindPlan(config, resources) if config.turbulence else None
        self.sea = None
        if config.waves:
            self.sea = Sea(
                config.waves, settings.sea_grid(self.grid.channels), settings.realizations
            )
        self.method = self.wind.generator.name if self.wind else "fft"

    def wind_stream(self, realization: int) -> RandomStream:
        settings = self.config.simulation
        is_gaussian = settings.amplitudes == "gaussian"
        stream = settings.stream ^ self._apart_from_records
        return RandomStream(self.seed, realization, stream, is_gaussian=is_gaussian)

    @cached_property
    def _apart_from_records(self) -> int:
        """Changes the stream, since another field's records may come from this very seed.

        It follows their places and steps, which differ along a chain of finer and finer fields.
        """
        records = [each for each in self.config.measurements if each.simulated]
        shapes = (f"{x:.3f}" for each in records for x in (*(each.at or ()), each.dt or 0))
        return zlib.crc32(" ".join(shapes).encode())

    def sea_stream(self, realization: int) -> RandomStream:
        return replace(self.wind_stream(realization), source=_SEA_SOURCE)

    @property
    def amplitudes(self) -> str:
        """A filter is driven by Gaussian noise, whatever the config says."""
        return "gaussian" if self.grid.is_continuous else self.config.simulation.amplitudes

    @property
    def repeats(self) -> bool:
        """An event that passes leaves the wind as it found it."""
        is_changed = self.wind and self.wind.mean.wind.span()[1] == np.inf
        return not (self.grid.is_continuous or is_changed)

    @cached_property
    def stored_config(self) -> tuple[str, str]:
        """The YAML that gives this very field again, and the config's digest."""
        choices = {"method": self.method, **self.wind.generator.choices} if self.wind else {}
        settled = self.config.with_settings(seed=self.seed, **choices)
        return settled.to_stored_yaml(), self.config.digest()

    def figures(self, realization: int) -> dict[str, Any]:
        """What is known of a realisation once it has run."""
        return {
            **(self.wind.figures if self.wind else {}),
            **(self.sea.attributes(self.sea_stream(realization)) if self.sea else {}),
        }

    @property
    def point_count(self) -> int:
        return self.wind.target.point_count if self.wind else 0

    @property
    def shapes(self) -> dict[str, int]:
        """How many histories each component has."""
        wind = dict.fromkeys(self.wind.target.components if self.wind else (), self.point_count)
        return wind | ({"eta": len(self.sea.gauges)} if self.sea else {})

    @property
    def datasets(self) -> dict[str, int]:
        """As `shapes`, with the changes of the mean wind that differ between points."""
        local = self.wind.mean.wind.local_parts if self.wind else ()
        return self.shapes | dict.fromkeys(local, self.point_count)

    def new_arrays(self) -> dict[str, Array]:
        steps = self.grid.steps
        return {name: np.zeros((rows, steps), self.dtype) for name, rows in self.datasets.items()}

    @cached_property
    def reused_arrays(self) -> dict[str, Array]:
        """For one realisation after another. Fresh memory is slow to fill."""
        return self.new_arrays()

    @property
    def coordinates(self) -> dict[str, Any]:
        sea = {"gauge_x": self.sea.gauges} if self.sea else {}
        return (self.wind.coordinates if self.wind else {}) | sea

    @property
    def variances(self) -> dict[str, Variances]:
        sea = {"eta": self.sea.variances} if self.sea else {}
        return (self.wind.variances if self.wind else {}) | sea

    @property
    def memory(self) -> int:
        wind = self.wind.generator.memory if self.wind else 0
        later = [each.memory for each in (self.sea, self.wind and self.wind.conditioning) if each]
        mean = self.wind.mean.memory(self.threads) if self.wind else 0
        return mean + max(wind, PROCESS_BYTES + max(later, default=0))

    @property
    def scratch(self) -> int:
        return self.wind.generator.scratch if self.wind else 0

    def require_memory(self) -> None:
        if self.memory > allowed_memory() <= self.budget:
            raise InputError(
                f"this run needs about {format_size(self.memory)} of memory and the process is "
                f"allowed only {format_size(allowed_memory())}; ask for more, or simulate less"
            )
        if self.memory > self.budget:
            is_dense = self.wind and self.wind.generator.is_dense and self.point_count > 1000
            raise InputError(
                f"this run needs about {format_size(self.memory)} of memory and the budget is "
                f"{format_size(self.budget)}; raise --memory, or make the case smaller"
                + ("; the method sparse needs far less" if is_dense else "")
            )
