"""The config that is equivalent to a TurbSim input file, and the files that the input asks for."""

import textwrap
from pathlib import Path
from typing import Any

import numpy as np

from windgen.config.document import Document, write_yaml
from windgen.config.settings import Simulation
from windgen.interop.turbsim.geometry import Geometry, TimeSteps, fft_length, time_steps
from windgen.interop.turbsim.iec import IEC_MODELS, IecInput
from windgen.interop.turbsim.input_file import InputFile, fortran_number
from windgen.interop.turbsim.layouts import PARAMETERS
from windgen.interop.turbsim.outputs import ENDINGS, WantedFiles
from windgen.interop.turbsim.side_files import TimeSeries
from windgen.interop.turbsim.site import AS_TABLES, WATER_MODELS, TurbSimSite
from windgen.interop.turbsim.turbulence import TurbSimTurbulence
from windgen.synthesis.generators.grid import GridGenerator
from windgen.wind.layout import Places
from windgen.wind.points import Points, point_groups

_MODELS = (*IEC_MODELS, "SMOOTH", *WATER_MODELS, "USRINP", "USRVKM", "TIMESR", "NONE")
_SITE_MODELS = ("NWTCUP", "GP_LLJ", "WF_UPW", "WF_07D", "WF_14D")
_GENERATORS = {"RANLUX": 0, "RNSNLW": 2**31 + 1}
# TurbSim leaves out the line at the Nyquist frequency, which matters only among few lines.
_FEW_LINES = 200
_REMARKS = {
    "site": "The mean wind, at the hub.",
    "standard": "Fills in the spectra and the coherence.",
    "points": "The grid, any tower, and the hub if the grid misses it.",
    "simulation": "The seed gives other gusts than TurbSim's, with the same statistics.",
}


class Translation:
    def __init__(self, path: Path) -> None:
        self._given = given = InputFile(path)
        self._model = model = self._read_model()
        self._geometry = geometry = Geometry(given)
        iec = IecInput(given, model) if model in IEC_MODELS else None
        self._series = series = TimeSeries(given) if model == "TIMESR" else None
        wind = TurbSimSite(given, geometry, model, iec, series)
        site = wind.section()
        self._steps = steps = time_steps(given, geometry.width, wind.hub_speed, bool(series))
        self._is_steady = model == "NONE" or bool(iec and iec.is_steady)
        turbulence = TurbSimTurbulence(given, model, geometry, steps, wind, site, iec, series)
        sections = {
            "title": " ".join("".join(given.lines[1:2]).replace("\0", "").split())[:200]
            or path.name,
            "site": site,
            "standard": iec.section if iec and not self._is_steady else None,
            "points": geometry.points(),
            "turbulence": "none" if self._is_steady else turbulence.section(),
            "measurements": series and [self._measurement(series)],
            "simulation": self._simulation(steps),
            "output": steps.usable and {"usable_time": steps.usable * steps.dt},
        }
        self._sections = _rounded({name: each for name, each in sections.items() if each})
        if model == "API" and wind.reference[1] != 10:
            given.beyond_turbsim("RefHt", "API with an extreme wind, or not at 10 m")
        self.wanted = self._wanted_files()

    @property
    def differences(self) -> list[str]:
        """Wherever the run is not what TurbSim's would be, or not what the input seems to say."""
        return list(self._given.differences)

    def _read_model(self) -> str:
        given = self._given
        if (model := given.word("TurbModel")) in _SITE_MODELS:
            raise given.refusal(
                "TurbModel", f"windgen has no {model}, a fit to one site. {AS_TABLES}"
            )
        if model not in _MODELS:
            raise given.refusal(
                "TurbModel", f'expected one of {", ".join(_MODELS)}, got "{model[:40]}"'
            )
        if model not in IEC_MODELS and given.word("IECturbc", "").startswith("KHTEST"):
            raise given.refusal("IECturbc", "KHTEST belongs to NWTCUP, which windgen does not have")
        if given.flag("WrACT"):
            if model == "SMOOTH" and given.number("RICH_NO") > -0.05:
                raise given.refusal(
                    "WrACT",
                    "windgen makes no coherent structures (.cts). With False it writes the "
                    f"background wind, which they leave as it is. {AS_TABLES}",
                )
            given.differs("WrACT", "as in TurbSim, this turbulence has no coherent structures")
        return model

    def _measurement(self, series: TimeSeries) -> dict[str, Any]:
        given, steps = self._given, self._steps
        if abs(np.ptp(series.time) / steps.dt - (len(series.time) - 1)) > 0.05:
            given.beyond_turbsim("TimeStep", "another step than the records'")
        elif steps.period != fft_length(len(series.time), -1):
            given.beyond_turbsim("AnalysisTime", "another length than the records'")
        given.differs(
            "TurbModel",
            "the records' spectra are smoothed, where TurbSim repeats each line's amplitude"
            + (
                "; and the field follows all the records, where TurbSim's follows only RefPtID"
                if len(series.places) > 1
                else ""
            ),
        )
        axes = {"axes": "instrument"} if series.components[1:] else {}
        return {"file": str(series.path.absolute()), **axes}

    def _simulation(self, steps: TimeSteps) -> dict[str, Any]:
        given, duration = self._given, steps.period * steps.dt
        simulation: dict[str, Any] = {"method": GridGenerator.name} if self._suits_grid() else {}
        simulation |= {"dt": steps.dt, "duration": duration}
        if 1 < steps.period // 2 < _FEW_LINES and not self._series:
            simulation["f_up"] = (steps.period - 1) / 2 / duration
        if "RandSeed1" in given and not given.given("RandSeed1"):
            given.differs("RandSeed1", 'as in pyTurbSim, "default" draws a new seed for each run')
        else:
            simulation["seed"] = given.whole("RandSeed1") % 2**32
        if stream := self._stream():
            simulation["stream"] = stream
        if (scaling := given.whole("ScaleIEC", 0, least=0)) > 2:
            raise given.refusal("ScaleIEC", f"expected 0, 1 or 2, got {scaling}")
        if scaling and self._model in ("IECKAI", "IECVKM") and not self._is_steady:
            simulation["normalize"] = "hub" if scaling == 1 else "sample"
        elif scaling and self._model == "API":
            given.differs("ScaleIEC", "has no effect on API, with which TurbSim refuses it")
        return simulation

    def _stream(self) -> int:
        """Each second seed, and each of TurbSim's generators, gives another wind."""
        word = self._given.word("RandSeed2", "RANLUX")
        if fortran_number(word) is not None:
            return self._given.whole("RandSeed2") % 2**32 or 2**31
        if word[:6] not in _GENERATORS:
            message = f'expected a whole number, RanLux or RNSNLW, got "{word[:40]}"'
            raise self._given.refusal("RandSeed2", message)
        return _GENERATORS[word[:6]]

    def _suits_grid(self) -> bool:
        """A tower may have too many points, and records may lie anywhere."""
        tolerance = Simulation.model_fields["tolerance"].default
        if not (groups := point_groups(_rounded(self._geometry.points()), None)):
            return False  # Checking the config will name the fault.
        positions = np.vstack(
            [Points.of(groups).positions, *(self._series.places if self._series else [])]
        )
        return GridGenerator.refusal(Places(positions).positions, tolerance) is None

    def _wanted_files(self) -> WantedFiles:
        given = self._given
        flags = {name for name in ENDINGS if given.flag(name)}
        if "WrADTWR" in flags and not flags & {"WrADFF", "WrBLFF"}:
            flags.add("WrADFF")
        if not flags:
            given.differs(
                "WrADFF", "TurbSim refuses to write no wind; windgen writes only the .sum"
            )
        if not (self._geometry.has_tower and "WrBLFF" in flags):
            flags.discard("WrADTWR")
        if given.flag("Echo"):
            given.differs(
                "Echo", "no .ech file is written; `windgen import turbsim` shows what is read"
            )
        if "WrBLFF" in flags and given.flag("Clockwise"):
            given.notes.append("despite Clockwise, y ascends in the .wnd, and the .sum says so")
        about = list(dict.fromkeys(given.differences.values()))
        return WantedFiles(frozenset(flags), [each for each in about if each in PARAMETERS])

    def document(self) -> Document:
        name = f"the config made from {self._given.path}"
        document = Document(
            name, self._sections, warnings=self.differences, notes=self._given.notes
        )
        for path in self._given.side_files:  # So that no output replaces them.
            document.read(str(path.absolute()))
        return document

    def text(self) -> str:
        """As commented YAML."""
        heading = [f"From the TurbSim input {self._given.path.name!a}."]
        heading += ["For TurbSim's own files, give that input to `windgen simulate`."]
        heading += [f"{each[0].upper()}{each[1:]}." for each in self._given.notes]
        heading += [f"Compared with TurbSim, {each}." for each in self.differences]
        if "WrHAWCFF" in self.wanted.flags:
            heading.append(
                "WrHAWCFF: TurbSim's box holds the shear; that of `--format hawc2` does not."
            )
        if idle := self._given.unasked():
            heading.append(f"Without effect, as in TurbSim: {', '.join(idle)}.")
        parts = [_commented(heading)]
        for name, section in self._shortened().items():
            remark = _commented([_REMARKS[name]] if name in _REMARKS else [])
            parts.append(remark + write_yaml({name: section}, is_block=isinstance(section, str)))
        return "\n".join(parts)

    def _shortened(self) -> dict[str, Any]:
        """The same wind, but only its usable time, unless something depends on the whole period."""
        sections, (_, period, usable) = dict(self._sections), self._steps
        simulation, turbulence = sections["simulation"], sections.get("turbulence", {})
        needs_period = (
            self._series or {"normalize", "f_up"} & {*simulation} or "stresses" in turbulence
        )
        if usable and usable < period and not needs_period:
            duration = sections.pop("output")["usable_time"]
            sections["simulation"] = simulation | {"duration": duration, "N": period // 2}
        return sections


def _commented(sentences: list[str]) -> str:
    lines = (textwrap.wrap(each, 98, subsequent_indent="  ") for each in sentences)
    return "".join(f"# {line}\n" for wrapped in lines for line in wrapped)


def _rounded(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _rounded(each) for key, each in value.items()}
    if isinstance(value, list | np.ndarray):
        return [_rounded(each) for each in value]
    if isinstance(value, float):
        rounded = float(f"{value:.12g}")
        return int(rounded) if rounded.is_integer() else rounded
    return value
