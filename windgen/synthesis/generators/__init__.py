"""The values of `simulation.method`. Importing a module registers its generator."""

from windgen.synthesis.generators import auto, fft, sfft, sparse, sr
from windgen.synthesis.generators.ar import generator as ar
from windgen.synthesis.generators.base import GENERATORS, Generator, Setup, register

__all__ = [
    "GENERATORS",
    "Generator",
    "Setup",
    "ar",
    "auto",
    "fft",
    "register",
    "sfft",
    "sparse",
    "sr",
]
