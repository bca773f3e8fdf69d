"""Other tools' files: a module or a folder for each. Importing one registers its exporter."""

from windgen.interop import (  # noqa: F401
    abaqus,
    ansys,
    bladed,
    csv,
    hawc2,
    matlab,
    openfoam,
    opensees,
    sap2000,
    uniform,
)
from windgen.interop.turbsim import bts  # noqa: F401
