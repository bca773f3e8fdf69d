"""The IEC parameters of a TurbSim input, as a `standard` and what departs from it."""

import re
from typing import Any

from windgen.errors import InputError
from windgen.interop.turbsim.input_file import InputFile, fortran_number
from windgen.models.standards import Standard
from windgen.models.standards.iec61400 import REFERENCE_SPEED

IEC_MODELS = ("IECKAI", "IECVKM", "API")
_CLASSES = {"1": "I", "2": "II", "3": "III"}


class IecInput:
    def __init__(self, given: InputFile, model: str) -> None:
        self._given, self._model = given, model
        self.section: dict[str, Any] = {"model": "iec61400", **self._edition(), **self._level()}
        self.storm_speed: float | None = None
        """The hub speed of an extreme wind, which the class alone decides."""
        kind = re.fullmatch(r"[123]?NTM|([123])(ETM|EWM1|EWM50)", given.word("IEC_WindType", "NTM"))
        if not kind:
            raise given.refusal("IEC_WindType", "expected NTM, or as in 1ETM, 2EWM1 or 3EWM50")
        if kind[2] == "ETM":
            self.section |= {"condition": "ETM", "turbine_class": _CLASSES[kind[1]]}
        elif kind[2]:
            self.section["condition"] = "EWM"
            self.storm_speed = REFERENCE_SPEED[_CLASSES[kind[1]]] * (
                0.8 if kind[2] == "EWM1" else 1
            )
            if "intensity" in self.section:
                given.beyond_turbsim("IECturbc", "a percentage with an extreme wind")

    def _edition(self) -> dict[str, Any]:
        number = re.fullmatch(r"([123])(?:-ED([23]))?", self._given.word("IECstandard", "1"))
        if not number:
            raise self._given.refusal("IECstandard", 'expected 1, 2 or 3, or "1-ED2" or "1-ED3"')
        if (number[2] and number[1] != "1") or (number[1] == "3" and self._model != "IECKAI"):
            self._given.beyond_turbsim("IECstandard", f"{number[0]} with {self._model}")
        is_karman = self._model == "IECVKM"
        edition = int(number[2] or (2 if number[1] == "2" or is_karman else 3))
        if number[1] == "2" and self._given.word("IECturbc") == "B":
            self._given.beyond_turbsim("IECturbc", "B for small turbines")
        return {
            "edition": edition,
            **({"spectrum": "von_karman"} if is_karman and edition == 2 else {}),
            **({"offshore": True} if number[1] == "3" else {}),
        }

    def _level(self) -> dict[str, Any]:
        level = self._given.word("IECturbc")
        if level == "A+":
            raise self._given.refusal("IECturbc", "TurbSim reads A+ as A; give A, or a percentage")
        percent = fortran_number(level)
        return {"category": level} if percent is None else {"intensity": percent / 100}

    @property
    def is_steady(self) -> bool:
        return bool(self.section.get("intensity") == 0)

    @property
    def exponent(self) -> float:
        return 0.11 if self.storm_speed else 0.14 if self.section.get("offshore") else 0.2

    def defaults(self, site: dict[str, Any]) -> dict[str, Any]:
        """The turbulence that the standard fills in."""
        try:
            return Standard.parse(self.section).defaults(site)[1]
        except InputError as error:
            message = f"does not suit the other inputs ({error})"
            raise self._given.refusal("IECturbc", message) from None

    def spectra(self, site: dict[str, Any]) -> dict[str, Any]:
        """Those that differ from the standard's, which has no other c than 2 m/s."""
        usual = {name: part["spectrum"] for name, part in self.defaults(site).items()}
        gain, changed = 1.0, dict[str, Any]()
        if self.section.get("condition") == "ETM":
            speed, average = site["speed"], 0.2 * REFERENCE_SPEED[self.section["turbine_class"]]
            ours, theirs = (
                c * (0.072 * (average / c + 3) * (speed / c - 4) + 10)
                for c in (2, self._given.number("ETMc", 2, 0.01))
            )
            gain = theirs / ours
        if self._model == "IECVKM" and self.section["edition"] == 3:
            sigma, length = gain * usual["u"]["sigma"], usual["u"]["length"] * 3.5 / 8.1
            karman = {"model": "iec_von_karman", "sigma": sigma, "length": length}
            changed = dict.fromkeys(usual, karman)
        elif gain != 1:
            changed = {name: {"sigma": gain * each["sigma"]} for name, each in usual.items()}
        return changed | ({"u": "froya"} if self._model == "API" else {})
