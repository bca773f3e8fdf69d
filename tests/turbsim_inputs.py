"""TurbSim input files, and the variants that tests import."""

import numpy as np

_SECTIONS = """
Echo=False RandSeed1=-5 RandSeed2=RanLux WrBHHTP=False WrFHHTP=False WrADHH=False WrADFF=True
WrBLFF=False WrADTWR=False WrHAWCFF=False WrFMTFF=False WrACT=False ScaleIEC=0

NumGrid_Z=5 NumGrid_Y=3 TimeStep=0.25 AnalysisTime=600 UsableTime="ALL" HubHt=70 GridHeight=60
GridWidth=40 VFlowAng=0 HFlowAng=0

TurbModel="IECKAI" UserFile="spectra.txt" IECstandard=1 IECturbc="B" IEC_WindType="NTM"
ETMc=default WindProfileType=default ProfileFile="profiles.txt" RefHt=10 URef=12 ZJetMax=default
PLExp=default Z0=default

Latitude=default RICH_NO=0.05 UStar=default ZI=default PC_UW=none PC_UV=none PC_VW=none

SCMod1=default SCMod2=default SCMod3=default InCDec1=default InCDec2=default InCDec3=default
CohExp=default

CTEventPath=unused CTEventFile=les Randomize=True DistScl=1 CTLy=0.5 CTLz=0.5 CTStartTime=10
"""
_PROFILES = [(40, 10, 350, 2, 60), (80, 14, 10, 1.2, 150), (60, 13, 0, 1.5, 90)]
_SPECTRA = [(0.005, 90, 40, 9), (0.05, 8, 6, 3), (1, 0.1, 0.1, 0.1)]

VARIANTS = {
    "power law": {},
    "iec profile and tower": {"WindProfileType": "IEC", "WrADTWR": "true"},
    "log": {"WindProfileType": "LOG", "Z0": "1D-1", "IECturbc": 14, "UsableTime": 50},
    "von karman": {"TurbModel": "IECVKM", "AnalysisTime": 581},
    "small turbine": {"IECstandard": 2, "IECturbc": "A", "PLExp": 0.3},
    "offshore etm": {"IECstandard": 3, "IEC_WindType": "2ETM", "ETMc": 2.5},
    "storm": {"IEC_WindType": "3EWM1", "ScaleIEC": 2},
    "api": {"TurbModel": "API"},
    "user": {"TurbModel": "USRINP", "WindProfileType": "USR", "HFlowAng": 4, "VFlowAng": 3},
    "coherent v": {"SCMod2": "IEC", "InCDec2": '"7 1e-3"'},
    "von karman of edition 3": {"TurbModel": "IECVKM", "IECstandard": "1-ED3"},
    "storm without shear": {"IEC_WindType": "1EWM50", "WindProfileType": "USR"},
    "stable": {"TurbModel": "SMOOTH", "WindProfileType": "LOG", "RICH_NO": 0.1},
    "unstable": {"TurbModel": "SMOOTH", "WindProfileType": "LOG", "RICH_NO": -0.4, "Latitude": 60},
    "windy and unstable": {"TurbModel": "SMOOTH", "RICH_NO": -0.1, "UStar": 0.4},
    "user von karman": {"TurbModel": "USRVKM"},
    "tidal": {"TurbModel": "TIDAL", "RefHt": 120, "URef": 2.5},
    "river": {"TurbModel": "RIVER", "RefHt": 120, "URef": 2.5, "UStar": 0.1},
    "steady and stable": {"TurbModel": "NONE", "WindProfileType": "LOG", "RICH_NO": 0.3},
    "few lines": {"AnalysisTime": 5},
}


def write_input(folder, **changes):
    lines = ["--- TurbSim input", "A case"]
    for section in _SECTIONS.split("\n\n"):
        lines += ["", "----"] if lines[2:] else ["----"]
        for name, value in (setting.split("=") for setting in section.split()):
            lines.append(f"{changes.pop(name, value)}   {name}  - a description")
    lines += [f"{value} {name}" for name, value in changes.items()]
    (folder / "case.inp").write_text("\n".join(lines) + "\n")
    for name, rows in (("profiles", _PROFILES), ("spectra", _SPECTRA)):
        head = ["--"] * 3 + ["3 rows", "1 u", "2 v", "1 w"] + ["--"] * 4
        body = [" ".join(map(str, row)) for row in rows]
        (folder / f"{name}.txt").write_text("\n".join(head + body) + "\n")
    return folder / "case.inp"


def write_series(folder, heights, speeds, dt=0.25):
    """`speeds` is shaped (point, component, step)."""
    head = ["--"] * 3 + [
        f"{speeds.shape[1]} nComp",
        f"{len(heights)} nPoints",
        "1 RefPtID",
        "y z",
        "m m",
    ]
    head += [f"0 {z}" for z in heights] + ["--"] * 3
    rows = np.column_stack([dt * np.arange(speeds.shape[2]), *speeds.reshape(-1, speeds.shape[2])])
    np.savetxt(folder / "series.txt", rows, header="\n".join(head), footer="The end", comments="")
