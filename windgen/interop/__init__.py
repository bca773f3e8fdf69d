"""Other tools' files: a module or a folder for each. Importing one registers its exporter."""

from windgen.interop import abaqus, ansys, bladed, csv, hawc2, matlab, opensees, sap2000, uniform  # noqa: F401
from windgen.interop.turbsim import bts  # noqa: F401
