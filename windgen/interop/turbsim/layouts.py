"""Where each release of TurbSim expects each parameter. It goes by lines, and ignores labels."""

from collections.abc import Sequence
from typing import NamedTuple

_SECTIONS = """
Echo RandSeed1 RandSeed2 WrBHHTP WrFHHTP WrADHH WrADFF WrBLFF WrADTWR WrHAWCFF WrFMTFF WrACT
Clockwise ScaleIEC

NumGrid_Z NumGrid_Y TimeStep AnalysisTime UsableTime HubHt GridHeight GridWidth VFlowAng HFlowAng

TurbModel UserFile IECstandard IECturbc IEC_WindType ETMc WindProfileType ProfileFile RefHt URef
ZJetMax PLExp Z0

Latitude RICH_NO UStar ZI PC_UW PC_UV PC_VW

SCMod1 SCMod2 SCMod3 InCDec1 InCDec2 InCDec3 CohExp
"""
PARAMETERS = _SECTIONS.split()
APPENDED = """CTEventPath CTEventFile Randomize DistScl CTLy CTLz CTStartTime NumUSRz StdScale1
StdScale2 StdScale3""".split()  # noqa: SIM905
"""They follow the others: coherent structures, and in TurbSim 1 the head of a table of profiles."""


class InputLayout(NamedTuple):
    lacks: Sequence[str]
    has_coherence_heading: bool = True

    def slots(self) -> list[str | None]:
        """A parameter for each line that TurbSim reads, and None for each that it skips."""
        slots: list[str | None] = [None]
        sections = _SECTIONS.split("\n\n")
        for section in sections:
            if self.has_coherence_heading or section is not sections[-1]:
                slots += [None, None]
            slots += [name for name in section.split() if name not in self.lacks]
        return slots


_LATER = ("WrHAWCFF", "ProfileFile", "SCMod1", "SCMod2", "SCMod3")
LAYOUTS = (
    InputLayout(["Clockwise"]),  # Since OpenFAST 3.2.
    InputLayout(["WrHAWCFF"]),  # TurbSim 2.00.
    InputLayout(_LATER, has_coherence_heading=False),  # Its alpha releases.
    InputLayout([*_LATER, "Echo", "UserFile"], has_coherence_heading=False),  # TurbSim 1.
)
