"""The config that is equivalent to a TurbSim input file."""

import re
import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from windgen._util.arrays import Array
from windgen.config.document import write_yaml
from windgen.config.settings import Simulation
from windgen.errors import InputError
from windgen.interop.turbsim.input_file import InputFile, fortran_number, read_user_table
from windgen.interop.turbsim.site import Geometry, TurbSimSite, time_steps
from windgen.models.standards import Standard
from windgen.models.standards.iec61400 import REFERENCE_SPEED
from windgen.synthesis.generators.grid import GridGenerator
from windgen.wind.points import PointGroup, Points

_IEC_MODELS = ("IECKAI", "IECVKM", "API")
_CLASSES = {"1": "I", "2": "II", "3": "III"}
_EXPORTS = {"WrADFF": "bts", "WrBLFF": "bladed", "WrHAWCFF": "hawc2", "WrFMTFF": "csv"}
_OTHER_OUTPUTS = {
    "WrBHHTP": "a binary file of hub-height parameters",
    "WrFHHTP": "a text file of hub-height parameters",
    "WrADHH": "a hub-height file; export one point as csv instead",
    "WrACT": "coherent structures",
}
# TurbSim itself makes no use of these with the models that are carried over, unless asked above.
_IDLE = """Echo RandSeed2 Clockwise UserFile ProfileFile ETMc RefHt URef ZJetMax Latitude RICH_NO
UStar ZI PC_UW PC_UV PC_VW CTEventPath CTEventFile Randomize DistScl CTLy CTLz CTStartTime CohExp
IECstandard IECturbc IEC_WindType ScaleIEC InCDec1 InCDec2 InCDec3"""
_LONGEST_COHERENCE = 1e5


class Translation:
    def __init__(self, path: Path) -> None:
        self._given = given = InputFile(path)
        self.losses: list[str] = []
        """What is left out, or only approximated."""
        self._model = given.word("TurbModel")
        if self._model not in (*_IEC_MODELS, "USRINP"):
            message = f'"{self._model}" has no counterpart here; IECKAI, IECVKM, API and USRINP do'
            advice = (
                ". Give its file under `measurements` instead" if self._model == "TIMESR" else ""
            )
            raise given.refusal("TurbModel", message + advice)
        geometry = Geometry(given)
        standard, storm_speed = self._standard() if self._model in _IEC_MODELS else (None, None)
        exponent = 0.11 if storm_speed else 0.14 if standard and standard.get("offshore") else 0.2
        # The default changed in the release that dropped Clockwise.
        usual = "API" if self._model == "API" else "IEC" if "Clockwise" in given else "PL"
        self._profile = given.word("WindProfileType", usual)
        self._site = TurbSimSite(given, geometry, self._profile, exponent, storm_speed).site
        if not self._site["speed"] > 0:
            raise given.refusal("URef", "gives no wind at the hub; check the profile")
        simulation = self._simulation(geometry)
        self._sections: dict[str, Any] = {
            "title": " ".join(given.lines[1].split())[:200] or path.name,
            "site": self._site,
            "standard": standard and self._with_etm_constant(standard),
            "points": geometry.points(),
            "turbulence": self._turbulence(standard, simulation),
            "simulation": simulation,
        }
        self._exports = [kind for name, kind in _EXPORTS.items() if given.flag(name)]
        self.losses += [
            f"{name}: windgen does not write {what}"
            for name, what in _OTHER_OUTPUTS.items()
            if given.flag(name)
        ]
        idle = _IDLE.lower().split()
        self._idle = [name for name in given.unasked() if name.lower() in idle]
        self.losses += [
            f"{name}: unknown, and not carried over"
            for name in given.unasked()
            if name.lower() not in idle
        ]
        self.losses += [f"line {number}: not understood, so left out" for number in given.unread]

    def _standard(self) -> tuple[dict[str, Any], float | None]:
        """Also the hub speed of an extreme wind, which the class alone decides."""
        given = self._given
        number = re.fullmatch(r"([123])(?:-ED([23]))?", given.word("IECstandard", "1"))
        if not number:
            raise given.refusal("IECstandard", 'expected 1, 2 or 3, or "1-ED2" or "1-ED3"')
        is_old = number[2] == "2" or number[1] == "2" or self._model == "IECVKM"
        standard: dict[str, Any] = {"model": "iec61400", "edition": 2 if is_old else 3}
        level = given.word("IECturbc")
        percent = fortran_number(level)
        standard |= {"category": level} if percent is None else {"intensity": percent / 100}
        standard |= {"spectrum": "von_karman"} if self._model == "IECVKM" else {}
        standard |= {"offshore": True} if number[1] == "3" else {}
        kind = re.fullmatch(r"[123]?NTM|([123])(ETM|EWM1|EWM50)", given.word("IEC_WindType", "NTM"))
        if not kind:
            raise given.refusal("IEC_WindType", "expected NTM, or as in 1ETM, 2EWM1 or 3EWM50")
        if not kind[1]:
            return standard, None
        turbine_class = _CLASSES[kind[1]]
        if kind[2] == "ETM":
            return standard | {"condition": "ETM", "turbine_class": turbine_class}, None
        speed = REFERENCE_SPEED[turbine_class] * (0.8 if kind[2] == "EWM1" else 1)
        return standard | {"condition": "EWM"}, speed

    def _with_etm_constant(self, standard: dict[str, Any]) -> dict[str, Any]:
        """The standard knows only c = 2 m/s, so another c becomes an intensity."""
        if standard.get("condition") != "ETM" or (c := self._given.number("ETMc", 2, 0.01)) == 2:
            return standard
        speed, average = self._site["speed"], 0.2 * REFERENCE_SPEED[standard["turbine_class"]]
        usual = self._filled(standard)["u"]["spectrum"]["sigma"]
        ours, theirs = (k * (0.072 * (average / k + 3) * (speed / k - 4) + 10) for k in (2, c))
        kept = {key: standard[key] for key in ("model", "edition", "offshore") if key in standard}
        return kept | {"intensity": usual * theirs / ours / speed}

    def _filled(self, standard: dict[str, Any]) -> dict[str, Any]:
        try:
            return Standard.parse(standard).defaults(self._site)[1]
        except InputError as error:
            raise self._given.refusal(
                "IECturbc", f"does not suit the other inputs ({error})"
            ) from None

    def _simulation(self, geometry: Geometry) -> dict[str, Any]:
        given = self._given
        dt, period, steps = time_steps(given, geometry.width, self._site["speed"])
        seed = int(given.number("RandSeed1", least=-(2**31))) % 2**32
        simulation: dict[str, Any] = {"dt": dt, "duration": steps * dt, "seed": seed}
        if self._suits_grid(geometry):
            simulation = {"method": GridGenerator.name, **simulation}
        if steps < period:
            simulation["N"] = period // 2
        scaling = given.number("ScaleIEC", 0) if self._model in ("IECKAI", "IECVKM") else 0
        if scaling == 2 and steps == period:
            simulation["normalize"] = "sample"
        elif scaling:
            simulation["normalize"] = "band"
            exact = "at the hub" if scaling == 1 else "over AnalysisTime"
            self.losses.append(
                f"ScaleIEC: TurbSim makes sigma exact {exact}; `normalize: band` gives it on "
                "average, and `sample` makes it exact at every point of the output"
            )
        return simulation

    def _suits_grid(self, geometry: Geometry) -> bool:
        """A tower may have too many points."""
        tolerance = Simulation.model_fields["tolerance"].default
        try:
            groups = [PointGroup.parse(each) for each in _rounded(geometry.points())]
        except InputError:
            return False  # Checking the config will name the fault.
        return GridGenerator.refusal(Points.of(groups).positions, tolerance) is None

    def _turbulence(self, standard: dict[str, Any] | None, simulation: dict[str, Any]) -> Any:
        parts: dict[str, Any] = {name: {} for name in "uvw"}
        usual = self._filled(standard)["u"]["coherence"] if standard else None
        if self._model == "API":
            parts["u"]["spectrum"] = "froya"
            if self._profile != "API":
                self.losses.append("URef: the API models take their speed from the profile at 10 m")
        if self._model == "USRINP":
            scales, rows = read_user_table(self._given.file("UserFile"), 4)
            lines = simulation.get("N", simulation["duration"] / simulation["dt"] / 2)
            band = np.array([1 / lines, 1]) / (2 * simulation["dt"])
            if rows[:, 1:].min() <= 0 or min(scales) <= 0:
                raise self._given.refusal("UserFile", "its spectra and scales must be above 0")
            for name, scale, column in zip("uvw", scales, rows.T[1:], strict=True):
                parts[name]["spectrum"] = _as_log_table(rows[:, 0], scale * column, band)
            stresses = [n for n in ("PC_UW", "PC_UV", "PC_VW") if self._given.word(n, "") != "NONE"]
            if stresses:
                self.losses.append(
                    f"{', '.join(stresses)}: the components are not mixed to reach these stresses; "
                    "turbulence.uw couples u and w"
                )
        for index, name in enumerate("uvw", 1):
            coherence = self._coherence(index, usual)
            if not standard or coherence != (usual if name == "u" else "none"):
                parts[name]["coherence"] = coherence
        is_turned = "flow_angle" in self._site or "inclination" in self._site
        if is_turned or "flow_angles" in self._site["profile"]:
            parts["advection"] = False
            self.losses.append(
                "HFlowAng, VFlowAng: coherence follows distances across the turned wind, which are "
                "shorter than TurbSim's in the grid by the cosine of the angle"
            )
        return {name: part for name, part in parts.items() if part != {}}

    def _coherence(self, index: int, usual: dict[str, Any] | None) -> Any:
        """TurbSim's IEC and GENERAL models are exp(-a d sqrt((f / V)^2 + b^2))."""
        given, pair = self._given, f"InCDec{index}"
        of_u = {"API": "API", "USRINP": "GENERAL"}.get(self._model, "IEC")
        kind = given.word(f"SCMod{index}", of_u if index == 1 else "NONE")
        if kind in ("NONE", "API"):
            return "froya" if kind == "API" else "none"
        if kind not in ("IEC", "GENERAL"):
            raise given.refusal(
                f"SCMod{index}", f'expected IEC, GENERAL, API or NONE, got "{kind}"'
            )
        if kind == "GENERAL" and given.number("CohExp", 0):
            self.losses.append(f"CohExp: taken as 0 for {'uvw'[index - 1]}")
        if values := given.numbers(pair):
            decay, offset = [*values, 0][:2]
        elif index > 1:
            return "none"  # TurbSim's default decay is the largest number that it has.
        elif usual:
            return usual
        else:
            decay, offset = self._site["speed"], 0
        return {
            "model": "iec",
            "decay": decay,
            "length": 0.12 / max(offset, 0.12 / _LONGEST_COHERENCE),
        }

    def text(self) -> str:
        remarks = {
            "site": f"At the hub. TurbSim's profile type is {self._profile}.",
            "standard": "Fills in the spectra and the coherence.",
            "points": "The grid, and with WrADTWR the tower.",
            "simulation": "The seed gives other gusts than TurbSim's, with the same statistics.",
        }
        if self._profile == "IEC":
            remarks["site"] += " Its default was IEC for this layout, and is PL since OpenFAST 3.2."
        if "advection" in self._sections["turbulence"]:
            remarks["turbulence"] = "TurbSim has no lag along the wind."
        if "N" in self._sections["simulation"]:
            remarks["simulation"] += " N sets the period, as AnalysisTime does."
        heading = [f"From the TurbSim input {self._given.path.name!a}."]
        heading += [
            f"For its output: windgen simulate CONFIG --format {kind}" for kind in self._exports
        ]
        heading += [f"Differs from TurbSim: {loss}." for loss in self.losses]
        if self._idle:
            heading.append(f"Not needed here: {', '.join(self._idle)}.")
        parts = [_commented(heading)]
        for name, section in self._sections.items():
            if section:
                remark = _commented([remarks[name]] if remarks.get(name) else [])
                body = write_yaml({name: _rounded(section)}, is_block=name == "title")
                parts.append(remark + body)
        return "\n".join(parts)


def _commented(sentences: list[str]) -> str:
    lines = (textwrap.wrap(each, 98, subsequent_indent="  ") for each in sentences)
    return "".join(f"# {line}\n" for wrapped in lines for line in wrapped)


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, list | np.ndarray):
        return [_rounded(each) for each in value]
    if isinstance(value, float):
        return int(value) if value.is_integer() else float(f"{value:.12g}")
    return value


def _as_log_table(f: Array, density: Array, band: Array) -> dict[str, Any]:
    """TurbSim joins rows on linear axes and holds the ends, so rows are added until we agree."""
    knots = np.unique([*band, *f[(f > band[0]) & (f < band[1])]])
    for _ in range(12):
        values, middles = np.interp(knots, f, density), np.sqrt(knots[1:] * knots[:-1])
        misfit = np.sqrt(values[1:] * values[:-1]) / np.interp(middles, f, density) - 1
        knots = np.union1d(knots, middles[np.abs(misfit) > 2e-3])
    return {"model": "table", "frequencies": knots, "densities": np.interp(knots, f, density)}
