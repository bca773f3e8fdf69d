"""Other tools' files: a module or a folder for each. Importing one registers its exporter."""

from windgen.interop import abaqus, bladed, csv, hawc2, matlab, opensees
from windgen.interop.exporter import EXPORTERS, Exporter, Option, register
from windgen.interop.turbsim import bts

__all__ = [
    "EXPORTERS",
    "Exporter",
    "Option",
    "abaqus",
    "bladed",
    "bts",
    "csv",
    "hawc2",
    "matlab",
    "opensees",
    "register",
]
