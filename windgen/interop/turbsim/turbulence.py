"""A TurbSim input's spectra, coherence and Reynolds stresses."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from windgen._util.arrays import Array
from windgen.interop.turbsim.geometry import Geometry, TimeSteps
from windgen.interop.turbsim.iec import IecInput
from windgen.interop.turbsim.input_file import InputFile
from windgen.interop.turbsim.nwtc_coherence import fitted_coherence
from windgen.interop.turbsim.side_files import TimeSeries, read_profiles, read_spectra
from windgen.interop.turbsim.site import WATER_MODELS, TurbSimSite

_WITH_STRESSES = ("SMOOTH", "USRVKM", "USRINP", *WATER_MODELS)
_VARYING_WITH_HEIGHT = ("SMOOTH", "USRVKM", "API", "TIMESR", *WATER_MODELS)


@dataclass(frozen=True)
class TurbSimTurbulence:
    given: InputFile
    model: str
    geometry: Geometry
    steps: TimeSteps
    wind: TurbSimSite
    site: dict[str, Any]
    iec: IecInput | None
    series: TimeSeries | None

    @property
    def _is_turned(self) -> bool:
        profile = self.site["profile"] if isinstance(self.site["profile"], dict) else {}
        return bool(
            {"flow_angle", "inclination", "flow_angles", "inclinations"} & {*self.site, *profile}
        )

    def section(self) -> dict[str, Any]:
        spectra, usual = self._spectra(), self.iec.defaults(self.site) if self.iec else {}
        names = self.series.components if self.series else "uvw"
        coherences = {name: self._coherence(name, usual) for name in names}
        parts: dict[str, Any] = {}
        for name, coherence in coherences.items():
            part = {"spectrum": spectra[name]} if name in spectra else {}
            if coherence != usual.get(name, {}).get("coherence"):
                part["coherence"] = coherence
            parts |= {name: part} if part else {}
        self._remark_on_coherence(coherences)
        if stresses := self._stresses():
            parts["stresses"] = stresses
        return parts | ({"advection": False} if self._is_turned else {})

    def _spectra(self) -> dict[str, Any]:
        given, model = self.given, self.model
        if self.iec:
            return self.iec.spectra(self.site)
        if model == "USRINP":
            scales, rows = read_spectra(given)
            band = np.array([2 / self.steps.period, 1]) / (2 * self.steps.dt)
            return {
                name: _as_log_table(rows[:, 0], scale * column, band)
                for name, scale, column in zip("uvw", scales, rows.T[1:], strict=True)
            }
        if model == "USRVKM":
            scales, rows = read_profiles(given, 5)
            if rows[:, 3:].min() <= 0 or min(scales) <= 0:
                raise given.refusal("ProfileFile", "its sigmas, lengths and scales must be above 0")
            rows = rows if len(rows) > 1 else rows + np.array([[0], [1]]) * [1, 0, 0, 0, 0]
            table = {"model": "von_karman_table", "heights": rows[:, 0], "lengths": rows[:, 4]}
            return {
                c: table | {"sigmas": s * rows[:, 3]} for c, s in zip("uvw", scales, strict=True)
            }
        if model in WATER_MODELS:
            depth, step = self.wind.reference[1], self.geometry.dz
            water = {"model": model.lower(), "depth": depth, "shear_step": step}
            return dict.fromkeys("uvw", water)
        if series := self.series:
            return {c: "none" if c in series.constant else "measured_by_height" for c in "uvw"}
        return dict.fromkeys("uvw", "smooth")

    def _coherence(self, name: str, usual: dict[str, Any]) -> Any:
        given, index = self.given, "uvw".index(name)
        key = f"SCMod{index + 1}"
        kind = "GENERAL"
        if self.iec or self.model in ("USRVKM", "USRINP"):
            kind = "NONE" if index else {"API": "API", "USRINP": "GENERAL"}.get(self.model, "IEC")
        kind = given.word(key, kind)
        if kind not in ("IEC", "GENERAL", "NONE") and (index or kind != "API"):
            expected = "IEC, GENERAL or NONE" if index else "IEC, GENERAL, API or NONE"
            raise given.refusal(key, f'expected {expected}, got "{kind[:40]}"')
        if kind in ("NONE", "API"):
            return "froya" if kind == "API" else "none"
        own = self._given_decay(index)
        exponent = given.number("CohExp", 0, least=0) if kind == "GENERAL" else 0
        if usual and not (index or own or exponent or self._is_turned):
            return usual["u"]["coherence"]
        if not (pair := own or self._usual_decay(index, usual)):
            return "none"  # TurbSim's decay is then the largest number that it has.
        if kind == "GENERAL" and "Clockwise" in given:
            given.differs(
                "SCMod",
                "the GENERAL coherence uses the hub's speed, as in OpenFAST; the TurbSim of this "
                "older layout used the mean of the two points' speeds",
            )
        numbers = {"decay": pair[0], "offset": abs(pair[1]), "exponent": exponent}
        return {"model": "general", **{key: value for key, value in numbers.items() if value}}

    def _given_decay(self, index: int) -> tuple[float, float] | None:
        given, key = self.given, f"InCDec{index + 1}"
        if not (values := given.numbers(key)):
            return None
        if self.iec and "Clockwise" in given and "SCMod1" not in given:
            given.differs(key, "has no effect, as with the IEC models of TurbSim 1")
            return None
        if values[0] <= 0:
            raise given.refusal(key, f"the decay must be above 0, got {values[0]:g}")
        if given.given(key)[1:] and values[1]:
            given.differs(
                key,
                f"windgen uses both numbers, but TurbSim would drop the second, {values[1]:g}, as "
                "the pair is not in quotes",
            )
        return values[0], [*values, 0][1]

    def _usual_decay(self, index: int, usual: dict[str, Any]) -> tuple[float, float] | None:
        speed = self.wind.hub_speed
        if self.model == "USRVKM":
            return fitted_coherence(index, speed, self.geometry.hub)
        if index and (usual or self.model == "USRINP"):
            return None
        if usual:
            return usual["u"]["coherence"]["decay"], 0.12 / usual["u"]["coherence"]["length"]
        return (0.75 * speed if index else speed), 0.0

    def _remark_on_coherence(self, coherences: dict[str, Any]) -> None:
        given = self.given
        varying = coherences.keys() if self.model != "API" else ["u"]
        if self.model in _VARYING_WITH_HEIGHT and any(coherences[c] != "none" for c in varying):
            given.differs(
                "TurbModel",
                f"each height has the spectra of {self.model}. TurbSim blends in those of the "
                "heights below, through the coherence, so its sigmas stray from its own model",
            )
        if coherences["u"] == "froya" and self._is_turned:
            given.differs(
                "HFlowAng, VFlowAng",
                "the API coherence follows the axes of the turned wind, and in TurbSim the grid's",
            )
        if coherences["u"] == "froya" or self.model == "API":
            ours, theirs = self.wind.speed_at(np.array([10.0]))[0], self.wind.reference[0]
            if abs(ours / theirs - 1) > 1e-4:
                given.differs(
                    "URef",
                    f"the API models take the profile's {ours:.4g} m/s at 10 m, and in TurbSim "
                    f"{theirs:.4g} m/s",
                )

    def _stresses(self) -> dict[str, float]:
        if self.model not in _WITH_STRESSES:
            return {}
        given, stresses = self.given, {}
        for pair in ("uw", "uv", "vw"):
            word = given.word(key := f"PC_{pair.upper()}", "")
            if word not in ("", "NONE"):
                stresses[pair] = given.number(key)
            elif pair == "uw" and not word and self.model != "USRINP":
                height = (
                    self.geometry.hub / self.wind.reference[1] if self.model in WATER_MODELS else 0
                )
                stresses[pair] = -(self.wind.friction_velocity**2) * (1 - height)
        if (
            self.model != "USRINP"
            and "uw" not in stresses
            and "vw" in stresses
            and stresses.get("uv")
        ):
            given.differs("PC_VW", "is met exactly; without PC_UW, TurbSim misses it")
        return stresses


def _as_log_table(f: Array, density: Array, band: Array) -> dict[str, Any]:
    """TurbSim joins rows on linear axes and holds the ends, so rows are added until we agree."""
    knots = np.unique([*band, *f[(f > band[0]) & (f < band[1])]])
    for _ in range(12):
        values, middles = np.interp(knots, f, density), np.sqrt(knots[1:] * knots[:-1])
        misfit = np.sqrt(values[1:] * values[:-1]) / np.interp(middles, f, density) - 1
        knots = np.union1d(knots, middles[np.abs(misfit) > 2e-3])
    return {"model": "table", "frequencies": knots, "densities": np.interp(knots, f, density)}
