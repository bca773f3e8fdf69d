"""The values of `simulation.method`. Importing a module registers its generator."""

from windgen.synthesis.generators import auto, box, fft, grid, sfft, sparse, sr  # noqa: F401
from windgen.synthesis.generators.ar import generator  # noqa: F401
from windgen.synthesis.generators.base import GENERATORS, Generator, register

__all__ = ["GENERATORS", "Generator", "register"]
