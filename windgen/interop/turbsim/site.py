"""A TurbSim input's mean wind and stability, as TurbSim works them out."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from windgen._util.arrays import Array
from windgen.interop.turbsim.geometry import LOWEST, Geometry
from windgen.interop.turbsim.iec import IecInput
from windgen.interop.turbsim.input_file import InputFile
from windgen.interop.turbsim.side_files import TimeSeries, read_profiles
from windgen.models.flow import KARMAN
from windgen.models.stability import Stability

WATER_MODELS = ("TIDAL", "RIVER")
AS_TABLES = (
    "To use its wind, run TurbSim once, and give its spectra as a `height_table` or by USRINP, and "
    "its profile as a `table` or by USR; see docs/turbsim.md"
)
_PROFILES = ("PL", "LOG", "IEC", "API", "H2L", "USR", "TS")
_USUAL_PROFILES = {"API": "API", "TIDAL": "H2L", "USRVKM": "USR"}
_CALM = 0.01
"""In m/s."""
_EARTH_ROTATION = 7.292116e-5


class TurbSimSite:
    def __init__(
        self,
        given: InputFile,
        geometry: Geometry,
        model: str,
        iec: IecInput | None,
        series: TimeSeries | None,
    ) -> None:
        self._given, self._geometry, self._model = given, geometry, model
        self._iec, self._series = iec, series
        self._storm_speed = iec.storm_speed if iec else None
        self.kind = self._kind()
        hub = np.array([geometry.hub])
        self.hub_speed = self._storm_speed or float(self._law(self.kind, hub, *self.reference)[0])
        if not self.hub_speed >= _CALM:
            raise given.refusal("URef", "gives no wind at the hub; check the profile")

    def _kind(self) -> str:
        given, model = self._given, self._model
        usual = _USUAL_PROFILES.get(model, "PL")
        if self._series:
            usual = "TS" if len(self._series.places) > 1 else "PL"
        elif usual == "PL" and "Clockwise" in given:  # The same release dropped both.
            usual = "IEC"
        kind = given.word("WindProfileType", usual)
        if kind == "JET":
            raise given.refusal("WindProfileType", f"windgen has no JET profile. {AS_TABLES}")
        if kind not in _PROFILES or (kind == "TS" and not self._series):
            expected = "PL, LOG, IEC, API, H2L or USR, or TS with TIMESR"
            raise given.refusal("WindProfileType", f'expected {expected}, got "{kind[:40]}"')
        if model == "USRVKM" and kind != "USR":
            raise given.refusal("WindProfileType", "must be USR, or USRVKM gets no sigma or length")
        if model == "TIDAL" and kind != "H2L":
            given.differs("WindProfileType", "as in TurbSim, TIDAL always has the profile H2L")
            return "H2L"
        is_extreme = self._iec and "condition" in self._iec.section
        if (kind == "H2L" and model != "TIDAL") or (kind == "LOG" and is_extreme):
            given.beyond_turbsim("WindProfileType", f"{kind} with this model or IEC_WindType")
        if self._storm_speed and kind not in ("PL", "IEC"):
            given.differs(
                "WindProfileType",
                f"as in TurbSim, an extreme wind with the profile {kind} has {self._storm_speed:g} "
                "m/s at every height; use PL for shear",
            )
        return kind

    @cached_property
    def reference(self) -> tuple[float, float]:
        """URef and RefHt."""
        given, series = self._given, self._series
        if self._storm_speed:
            return self._storm_speed, self._geometry.hub
        if self.kind in ("USR", "TS"):
            height = given.number("RefHt", least=0.01)
            return float(self._law(self.kind, np.array([height]), 0, 0)[0]), height
        if series and not given.given("URef"):
            return series.speeds[series.reference], series.places[series.reference, 2]
        return given.number("URef", least=_CALM), given.number("RefHt", least=0.01)

    @cached_property
    def _exponent(self) -> float:
        if self.kind not in ("PL", "IEC"):
            return 0.0
        is_seventh = self._model in ("SMOOTH", "TIMESR", *WATER_MODELS)
        usual = self._iec.exponent if self._iec else 0.143 if is_seventh else 0.2
        return self._given.number("PLExp", usual)

    @cached_property
    def _roughness(self) -> float:
        return self._given.number("Z0", 0.01 if self._model == "SMOOTH" else 0.03, least=1e-9)

    @cached_property
    def _zeta(self) -> float:
        """z / L from the gradient Richardson number (Businger et al. 1971)."""
        if self._iec or self._model == "USRVKM":
            return 0.0
        richardson = min(self._given.number("RICH_NO", least=-100), 1 / 6)
        return richardson if richardson <= 0 else min(richardson / (1 - 5 * richardson), 1.0)

    def _log_law(self, z: Array | float) -> Array:
        hub = self._geometry.hub
        return Stability(self._zeta / hub, hub).log_law(z, self._roughness)

    @cached_property
    def _diabatic_friction(self) -> float:
        speed, height = self.reference
        if not self._log_law(height) > 0:
            raise self._given.refusal("Z0", "is too near RefHt to give a friction velocity")
        return KARMAN * speed / float(self._log_law(height))

    @cached_property
    def friction_velocity(self) -> float:
        if self._given.given("UStar"):
            return self._given.number("UStar", least=1e-4)
        return 0.05 * self.reference[0] if self._model in WATER_MODELS else self._diabatic_friction

    def _mixing_height(self) -> float:
        if self._given.given("ZI"):
            return self._given.number("ZI", least=0.01)
        if self.friction_velocity < self._diabatic_friction:
            return 400 * self.reference[0] / math.log10(self.reference[1] / self._roughness)
        if not 5 <= abs(latitude := self._given.number("Latitude", 45)) <= 90:
            raise self._given.refusal("Latitude", "must be 5 to 90 degrees, north or south")
        coriolis = 2 * _EARTH_ROTATION * math.sin(math.radians(abs(latitude)))
        return self.friction_velocity / (6 * coriolis)

    @cached_property
    def _table(self) -> Array:
        """For USR and TS: the rows height, speed, flow angle and inclination."""
        if self.kind == "TS" and (series := self._series):
            columns = [series.places[:, 2], series.speeds, series.angles, series.inclinations]
        else:
            columns = [*(rows := read_profiles(self._given, 3).rows).T, np.zeros(len(rows))]
            columns[2] = columns[2] % 360
        columns[2] = np.unwrap(columns[2], period=360)
        columns[2] = columns[2] - 360 * (columns[2][0] > 180)
        return np.array(columns)

    def _tabulated(self, z: Array, row: int) -> Array:
        """The ends hold. Where records share a height, the first counts there."""
        heights, values = self._table[[0, row]]
        first = values[np.searchsorted(heights, z).clip(max=len(heights) - 1)]
        is_first = np.isin(z, heights) & ((z < heights[-1]) | (z == heights[0]))
        return np.where(is_first, first, np.interp(z, heights, values))

    def _law(self, kind: str, z: Array, speed: float, height: float) -> Array:
        if kind in ("USR", "TS"):
            return self._tabulated(z, 1)
        if kind == "H2L":
            return speed + self.friction_velocity / 0.41 * np.log(z / height)
        if kind == "API":
            speed, height = self.reference
            return speed * (1 + 0.0573 * math.sqrt(1 + 0.15 * speed) * np.log(z / height))
        with np.errstate(all="ignore"):
            if kind == "LOG":
                return speed * self._log_law(z) / self._log_law(height)
            power = speed * (z / height) ** self._exponent
            is_off_rotor = np.abs(z - height) > self._geometry.diameter / 2 + 1e-9
            if kind == "PL" or not is_off_rotor.any():
                return power
            log = speed * np.log(z / self._roughness) / np.log(height / self._roughness)
        return np.where(is_off_rotor, log, power)

    def speed_at(self, z: Array) -> Array:
        return self._law(
            "PL" if self._storm_speed else self.kind, z, self.hub_speed, self._geometry.hub
        )

    def section(self) -> dict[str, Any]:
        given, model = self._given, self._model
        site: dict[str, Any] = {"speed": self.hub_speed, "height": self._geometry.hub}
        site["profile"] = profile = self._profile()
        if profile == "log":
            site["roughness"] = self._roughness
        if profile == "h2l" or model in ("SMOOTH", *WATER_MODELS):
            site["friction_velocity"] = self.friction_velocity
        if (profile == "log" or model == "SMOOTH") and self._zeta:
            site["stability"] = self._zeta
        if model == "SMOOTH" and self._zeta < 0:
            site["mixing_height"] = self._mixing_height()
        if angle := math.fmod(given.number("HFlowAng", 0.0), 360):
            site["flow_angle"] = angle
        if angle := given.number("VFlowAng", 0.0):
            site["inclination"] = angle
        if abs(angle) > 45:
            given.beyond_turbsim("VFlowAng", "more than 45 degrees")
        if self.kind == "IEC" and not self._storm_speed:
            self._remark_on_iec_profile()
        return site

    @cached_property
    def _heights(self) -> Array:
        """Wherever the mean speed is needed."""
        z = [*self._geometry.heights, self._geometry.hub]
        z += [*self._series.places[:, 2]] if self._series else []
        z += [each + self._geometry.dz for each in z] if self._model in WATER_MODELS else []
        is_offshore = self._model == "API" or self._given.word("SCMod1", "") == "API"
        return np.unique(np.round([*z, *([10] if is_offshore else [])], 9))

    def _profile(self) -> str | dict[str, Any]:
        z = self._heights
        speeds = self.speed_at(z)
        if (is_calm := ~(speeds > 0)).any():
            self._given.differs(
                "WindProfileType",
                f"gives no wind or a backward one up to z = {z[is_calm].max():g} m, which TurbSim "
                f"writes; windgen has {_CALM:g} m/s there",
            )
        elif self.kind not in ("USR", "TS"):
            power = self._law("PL", z, self.hub_speed, self._geometry.hub)
            if np.allclose(speeds, power, 1e-12, 0) and abs(self._exponent) <= 1:
                return {"model": "power", "exponent": self._exponent}
            if self.kind in ("LOG", "H2L") or (self.kind == "API" and self.reference[1] == 10):
                return {"LOG": "log", "H2L": "h2l", "API": "froya"}[self.kind]
        if self.kind == "USR" and not is_calm.any():  # Its own rows serve any other grid as well.
            z = np.union1d(z[[0, -1]], self._table[0][self._table[0] > 0])
            speeds = self.speed_at(z)
        table = {"model": "table", "heights": z, "speeds": np.where(speeds > 0, speeds, _CALM)}
        for row, key in ((2, "flow_angles"), (3, "inclinations")):
            if self.kind in ("USR", "TS") and self._table[row].any():
                table[key] = self._tabulated(z, row)
        return table

    def _remark_on_iec_profile(self) -> None:
        given, geometry = self._given, self._geometry
        z = geometry.heights
        power = self._law("PL", z, *self.reference)
        if not given.given("WindProfileType") and np.abs(self.speed_at(z) - power).max() > 5e-3:
            given.differs(
                "WindProfileType",
                "the default is IEC for this older layout, as in its own TurbSim; since OpenFAST "
                "3.2 it is PL, which gives other mean speeds",
            )
        hub, radius = np.float32(geometry.hub), np.float32(geometry.diameter / 2)
        step = np.float32(given.number("GridHeight")) / np.float32(geometry.rows - 1)
        rises = step * np.arange(geometry.rows, dtype=np.float32)
        rounded = max(hub + radius - rises[-1], np.float32(LOWEST)) + rises
        is_on_rotor = np.abs(z[-geometry.rows :] - geometry.hub) <= geometry.diameter / 2 + 1e-9
        for height in rounded[is_on_rotor != (np.abs(rounded - hub) <= radius)]:
            given.differs(
                "WindProfileType",
                f"the row at z = {height:.6g} m lies on the rotor's edge, where "
                "TurbSim's rounding picks the other of its two laws",
            )
