"""The `simulation` and `output` sections."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator, WithJsonSchema

from windgen._util.registry import as_registered
from windgen.models.parameters import Parameters, Problem
from windgen.models.values import AngularFrequency, Number, Text, Whole, describe, read_number
from windgen.synthesis.generators import GENERATORS, Generator
from windgen.synthesis.grid import Grid, Scheme

MAX_STEPS = 2 * 10**9
MAX_BANDS = 10**8
GENERATOR_KEYS = ("tolerance", "neighbours", "interpolation", "knots", "order")
_ROUNDING = 1 + 1e-9


def _read_duration(value: Any) -> float | str:
    if isinstance(value, str) and value == "period":
        return value
    try:
        if 0 < (seconds := read_number(value)) <= 1e12:
            return seconds
    except ValueError:
        pass
    raise ValueError(
        f"expected seconds above 0, as in 600, or the word period; got {describe(value)}"
    )


Duration = Annotated[
    float | Literal["period"],
    PlainValidator(_read_duration),
    WithJsonSchema({"anyOf": [{"type": "number", "exclusiveMinimum": 0}, {"const": "period"}]}),
]


def _read_method(value: Any) -> str:
    if isinstance(value, str) and (name := as_registered(value, GENERATORS)) in GENERATORS:
        return name
    names = ", ".join(sorted(GENERATORS))
    raise ValueError(f"expected one of {names}, got {describe(value)} (your own needs --plugin)")


Method = Annotated[str, BeforeValidator(_read_method)]


class Simulation(Parameters):
    """The generator, its time steps and its frequency lines."""

    method: Method = Field(
        "auto",
        description="The generator. `auto` picks the faster of fft and sfft by size, and sparse "
        "above 5,000 points unless a trial shows it to fall short. `grid` is far faster for many "
        "points in even rows. For Mann turbulence in rows and columns, `auto` picks `box`.",
    )
    scheme: Scheme = Field("single", description="Where the frequency lines lie.")
    amplitudes: Literal["fixed", "gaussian"] = Field(
        "fixed",
        description="`fixed` draws only the phase of each line. `gaussian` draws its amplitude "
        "too, so that records scatter as those of a Gaussian process do.",
    )
    dt: Number | None = Field(
        None, ge=1e-7, le=1e5, description="Time step in s. Default: pi / omega_up."
    )
    duration: Duration | None = Field(
        None,
        description="Seconds, or `period` for one whole period of the scheme. Default: 2 pi N / "
        "omega_up.",
    )
    omega_up: AngularFrequency | None = Field(
        None, ge=1e-5, le=1e8, description="Upper cut-off in rad/s, as in 4pi. Default: pi / dt."
    )
    f_up: Number | None = Field(None, ge=1e-6, le=1e7, description="Upper cut-off in Hz.")
    omega_low: AngularFrequency | None = Field(
        None, ge=0, description="Lines below this, in rad/s, are left out. Default: 0."
    )
    f_low: Number | None = Field(None, ge=0, description="Lower cut-off in Hz.")
    N: Whole | None = Field(
        None,
        ge=1,
        le=MAX_BANDS,
        description="Bands below the upper cut-off. Default: each is 1 / duration wide.",
    )
    seed: Whole | None = Field(
        None, ge=0, le=2**63 - 1, description="Default: drawn at random, printed and stored."
    )
    realizations: Whole = Field(
        1,
        ge=1,
        le=10**6,
        description="Independent fields, one file each, in a path that holds {realization}.",
    )
    stream: Whole = Field(
        0,
        ge=0,
        le=2**32 - 1,
        description="Selects independent phases within one seed. A sweep sets it for each case.",
    )
    tolerance: Number = Field(
        1e-3,
        ge=1e-9,
        le=0.1,
        description="Largest error in any coherence that sfft or grid may make; likewise for the "
        "interpolation in sparse and in an evolutionary spectrum.",
    )
    interpolation: Literal["adaptive", "spline", "quadratic", "cubic"] = Field(
        "adaptive",
        description="How sfft interpolates. All but adaptive are the variants of Li et al. (2011), "
        "which ignore the tolerance.",
    )
    knots: Whole = Field(
        128, ge=4, le=10**5, description="Evenly spaced knots, for the variants of Li et al."
    )
    order: Whole | None = Field(
        None,
        ge=1,
        le=4096,
        description="Order of the ar filter. Default: the lowest power of 2 with a spectral error "
        "under 5 %.",
    )
    neighbours: Whole | None = Field(
        None,
        ge=2,
        le=200,
        description="How many each point draws on with sparse. Default: 30 on a plane, else 50; "
        "20 for Mann turbulence.",
    )
    normalize: Literal["none", "band", "hub", "sample"] = Field(
        "none",
        description="`band` scales each spectrum so that the simulated band holds its whole "
        "variance; `sample` scales each history to the spectrum's whole sigma; `hub` does so at "
        "the hub, and gives all points the same factor.",
    )

    def plain(self) -> Any:
        # Without the default, the digest of a config stays what files of format 1 hold.
        values = super().plain()
        if self.amplitudes == "fixed":
            del values["amplitudes"]
        return values

    @property
    def generator(self) -> type[Generator]:
        return GENERATORS[self.method]

    @property
    def has_exact_sigma(self) -> bool:
        """Whether the histories are scaled by their own sample statistics."""
        return self.normalize in ("sample", "hub")

    @property
    def _given_cut_off(self) -> float | None:
        return self.omega_up / (2 * math.pi) if self.omega_up else self.f_up

    @property
    def time_step(self) -> float:
        return self.dt or 0.5 / (self._given_cut_off or math.nan)

    @property
    def band(self) -> tuple[float, float]:
        """The lower and upper cut-off in Hz."""
        low = self.omega_low / (2 * math.pi) if self.omega_low else self.f_low
        return low or 0.0, self._given_cut_off or 0.5 / self.time_step

    def grid(self, channels: int) -> Grid:
        dt, (f_low, f_up) = self.time_step, self.band
        seconds = self.duration if isinstance(self.duration, float) else 0.0
        if self.N:
            count, spacing = self.N, f_up / self.N
        else:
            spacing = 1 / (max(round(seconds / dt), 1) * dt)
            count = math.floor(f_up / spacing * _ROUNDING)
        scheme = self.scheme if self.scheme in self.generator.schemes else self.generator.schemes[0]
        windows = channels if self.duration == "period" and scheme != "single" else 1
        steps = round((seconds or windows / spacing) / dt)
        if not self.generator.has_lines:
            return Grid("single", f_up, 1, channels, dt, steps, f_low, is_continuous=True)
        return Grid(scheme, spacing, count, channels, dt, steps, f_low)

    def sea_grid(self, channels: int) -> Grid:
        """One line in each band, on the time steps of a wind with so many channels."""
        grid = self.grid(channels)
        if grid.lines_per_band == 1 and not grid.is_continuous:
            return replace(grid, scheme="single", channels=1)
        # These winds do not repeat after 1 / df, so the sea should not either.
        count = math.floor(grid.f_up * grid.duration * _ROUNDING)
        return Grid("single", 1 / grid.duration, count, 1, grid.dt, grid.steps, grid.f_low)

    def unused_keys(self, generator: Generator | None) -> list[str]:
        """Those that were given and that the generator has no use for. Waves alone have none."""
        has_lines = generator is None or generator.has_lines
        has_scheme = generator is not None and self.scheme in generator.schemes
        used = {
            "method": generator is not None,
            "normalize": generator is not None,
            "scheme": has_scheme and (has_lines or self.duration == "period"),
            "N": has_lines or not isinstance(self.duration, float),
            **{key: generator is not None and key in generator.used_keys for key in GENERATOR_KEYS},
        }
        fields = type(self).model_fields
        return [key for key in used if not used[key] and getattr(self, key) != fields[key].default]

    def conflicts(self) -> Iterator[Problem]:
        for omega, f in (("omega_up", "f_up"), ("omega_low", "f_low")):
            if getattr(self, omega) is not None and getattr(self, f) is not None:
                yield Problem((f,), f"says the same as {omega}; keep one of the two")
        if not (self.dt or self._given_cut_off):
            yield Problem(("dt",), "missing; add the time step in s")
        elif self.band[1] > _ROUNDING * 0.5 / self.time_step:
            yield Problem(
                ("omega_up" if self.omega_up else "f_up",),
                f"{self.band[1]:.10g} Hz is above the Nyquist frequency of "
                f"{0.5 / self.time_step:g} Hz and would alias; lower it, or set dt to "
                f"{0.5 / self.band[1]:.10g} or less",
            )
        if self.N is None and self.duration is None:
            yield Problem(("duration",), "missing; add the duration in s, or N")
        elif self.N is None and self.duration == "period":
            yield Problem(("N",), "missing; `duration: period` needs the number of bands")

    def grid_problems(self, channels: int) -> Iterator[Problem]:
        grid = self.grid(channels)
        if not 2 <= grid.steps <= MAX_STEPS:
            message = f"gives {grid.steps:,} steps of {grid.dt:g} s; allowed are 2 to {MAX_STEPS:,}"
            yield Problem(("duration",), message)
        elif not 1 <= grid.count <= MAX_BANDS:
            yield Problem(
                ("duration",),
                f"gives {grid.count:,} lines up to {self.band[1]:g} Hz; allowed are 1 to "
                f"{MAX_BANDS:,}. Change the duration or the cut-off, or set N",
            )
        elif grid.f_low >= grid.f_up or not grid.bands:
            message = f"{grid.f_low:g} Hz leaves nothing; it must be below {grid.f_up:g} Hz"
            yield Problem(("omega_low" if self.omega_low else "f_low",), message)


class Output(Parameters):
    """Where the field goes, and its precision."""

    path: Text | None = Field(
        None,
        description="Relative to the current folder. Its ending may ask for another format than "
        "HDF5. Default: the config's name with .h5.",
    )
    dtype: Literal["float32", "float64"] = Field("float32", description="Precision of the samples.")
    usable_time: Number | None = Field(
        None,
        gt=0,
        description="As in TurbSim, other formats get only so many seconds, and are not marked "
        "periodic. HDF5 and a HAWC2 box keep the whole duration.",
    )
