"""What the wind-turbine formats share: the choice of the grid, its hub and its period."""

from abc import abstractmethod
from typing import ClassVar

import numpy as np

from windgen.errors import InputError
from windgen.interop.exporter import Exporter, Option
from windgen.interop.rotor_grid import Mesh, RotorGrid, find_mesh
from windgen.storage.field import MEASURED_GROUP, Field, is_periodic
from windgen.storage.results import field_series

_HUB_HELP = "For grids, in m. Default: site.height if it is within the grid, else the centre."


class GridExporter(Exporter):
    contents = ("field",)
    options: ClassVar[tuple[Option, ...]] = (Option("hub_height", float, _HUB_HELP),)
    holds_tower: ClassVar[bool] = False
    counts_steps_in_pairs: ClassVar[bool] = False

    @abstractmethod
    def write(self, grid: RotorGrid) -> None: ...

    def run(self) -> None:
        wind = self.source
        assert isinstance(wind, Field)
        chosen = self.selection.series([each for each in field_series(wind) if each.path != "eta"])
        components = [series.path for series, _ in chosen]
        if "u" not in components:
            raise self.cannot_hold("a selection without the wind's component u")
        points = chosen[0][1]
        if wind.attrs.get("records") and not self.selection.points:
            is_added = np.array(wind.group) == MEASURED_GROUP
            points = points if is_added.all() else points[~is_added]
        mesh = find_mesh(wind, points)
        steps = self.selection.steps(len(wind.time), wind.attrs["dt"])
        if self.counts_steps_in_pairs and len(steps) % 2:
            steps = steps[:-1]
            self.warnings.append(
                "the last step is left out, since this format counts them in pairs"
            )
        if missing := [name for name in "vw" if name not in components]:
            self.warnings.append(f"{' and '.join(missing)} will be written as zero")
        if len(mesh.tower) and not self.holds_tower:
            self.warnings.append("the tower's points are left out; only bts holds them")
        if abs(mesh.y.mean()) > 1e-3:
            self.notes.append(f"the grid is moved from y = {mesh.y.mean():g} m to be centred on 0")
        height, speed = self._hub(wind, mesh)
        periodic = is_periodic(wind) and len(steps) == len(wind.time)
        self.notes.append(
            f"hub {speed:.5g} m/s at {height:g} m; {'' if periodic else 'not '}periodic"
        )
        self.write(RotorGrid(wind, mesh, components, steps, height, speed, periodic))

    def _hub(self, wind: Field, mesh: Mesh) -> tuple[float, float]:
        """Its height and its mean speed."""
        from windgen.config.stored import StoredConfig

        site = StoredConfig(wind).numbers("site")
        height = self.given.get("hub_height") or site.get("height", np.nan)
        if not mesh.z[0] <= height <= mesh.z[-1]:
            if self.given.get("hub_height"):
                raise InputError(f"--hub-height: the grid spans {mesh.z[0]:g} to {mesh.z[-1]:g} m")
            height = float(mesh.z.mean())
        speed = site.get("speed") if height == site.get("height") else None
        return height, speed or float(np.interp(height, mesh.z, wind.mean_speed[mesh.points[:, 0]]))
