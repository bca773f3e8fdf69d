"""The .sum file. Scripts and InflowWind search it for TurbSim's labels, so it keeps those."""

from collections.abc import Iterator, Sequence

import numpy as np

from windgen._util.arrays import Array
from windgen.interop.rotor_grid import RotorGrid
from windgen.interop.uniform import shear_exponent
from windgen.storage.wind_at import WindAt
from windgen.version import __version__


def summary_lines(
    whole: RotorGrid, hub: int, columns: dict[str, Array], written: int, differing: Sequence[str]
) -> Iterator[str]:
    """`whole` and the hub's `columns` span the analysis time. No text of the user's may enter."""
    field, mesh = whole.field, whole.mesh
    yield f"Summary written by windgen {__version__}. Its statistics span the analysis time."
    if named := [each for each in differing if each != "Clockwise"]:  # InflowWind looks for that.
        yield f"The run warned of: {', '.join(named)}."
    yield from ("", f"{'F':>12}  Clockwise rotation when looking downwind?")
    settings = {
        "Random seed #1": (field.attrs["seed"] + 2**31) % 2**32 - 2**31,
        "Vertical grid-point matrix dimension": len(mesh.z),
        "Horizontal grid-point matrix dimension": len(mesh.y),
        "Time step [seconds]": whole.dt,
        "Analysis time [seconds]": len(whole.steps) * whole.dt,
        "Length of the output [seconds]": written * whole.dt,
        "Hub height [m]": whole.hub_height,
        "Grid height [m]": np.ptp(mesh.z),
        "Grid width [m]": np.ptp(mesh.y),
    }
    yield from (f"{value:12.10g}  {label}" for label, value in settings.items())
    yield from ("", "Turbulence Simulation Scaling Parameter Summary:", "")
    figures = {
        "Mean wind speed at hub height": f"{whole.hub_speed:9.3f} m/s",
        "Height of the point for the hub's statistics": f"{field.z[hub]:9.3f} m",
        "Equivalent power law exponent (upper rotor disk)": f"{shear_exponent(field, hub):9.3f}",
        "Nyquist frequency of turbulent wind field": f"{0.5 / whole.dt:9.3f} Hz",
        "Number of time steps in the FFT": f"{len(whole.steps):9d}",
        "Number of time steps output": f"{written:9d}",
    }
    yield from (f"   {label:<48} = {value}" for label, value in figures.items())
    yield from _profile(whole, hub)
    yield from _hub_statistics(columns, field.mean_speed[hub])
    yield from _grid_sigmas(whole)


def _profile(grid: RotorGrid, hub: int) -> Iterator[str]:
    field = grid.field
    points = np.array([*grid.mesh.points[:, 0], *grid.mesh.tower, hub])
    points = points[np.unique(-field.z[points].round(3), return_index=True)[1]]
    yield from ("", "Mean Wind Speed Profile:", "")
    names = "Height,Wind Speed,Horizontal Angle,Vertical Angle,U-comp (X),V-comp (Y),W-comp (Z)"
    yield from _heading(names.split(","), "(m) (m/s) (degrees) (degrees) (m/s) (m/s) (m/s)".split())  # noqa: SIM905
    columns = [field.z, field.mean_speed, field.flow_angle, field.inclination]
    means = WindAt(field, grid.components, points).means
    for row in np.column_stack([*(each[points] for each in columns), *means]):
        yield "".join(f"{value:18.2f}" for value in row)


def _heading(*rows: Sequence[str]) -> Iterator[str]:
    for row in (*rows, ["-" * len(each) for each in rows[0]]):
        yield "".join(f"{each:>18}" for each in row)


def _hub_statistics(columns: dict[str, Array], speed: float) -> Iterator[str]:
    yield from ("", "Hub-Height Simulated Turbulence Statistical Summary:", "")
    yield from _heading(
        ["Type of Wind", "Min (m/s)", "Mean (m/s)", "Max (m/s)", "Sigma (m/s)", "TI (%)"]
    )
    along = speed + columns["u'"]
    # Each has the history whose mean its intensity refers to.
    rows = {
        "Longitudinal (u)": (along, along),
        "Lateral (v)": (columns["v'"], along),
        "Vertical (w)": (columns["w'"], along),
        **{f"{name} component": (columns[name], columns["U"]) for name in "UVW"},
        "Horizontal (U&V)": (columns["Uh"], columns["Uh"]),
        "Total": (columns["Ut"], columns["Ut"]),
    }
    for label, (values, reference) in rows.items():
        intensity = 100 * values.std() / (reference.mean() or np.inf)
        figures = values.min(), values.mean(), values.max(), values.std(), intensity
        yield "   {:<16}{:17.2f}{:18.2f}{:18.2f}{:18.3f}{:18.3f}".format(label, *figures)
    yield ""
    yield from _heading(
        ["       ", "Min Reynolds", "Mean Reynolds", "Max Reynolds", "Correlation"],
        ["Product", *["Stress (m/s)^2"] * 3, "Coefficient"],
    )
    for label in ("u'w'", "u'v'", "v'w'"):
        values, scale = columns[label], columns[label[:2]].std() * columns[label[2:]].std()
        stresses = values.min(), values.mean(), values.max(), values.mean() / (scale or np.inf)
        yield f"   {label:<15}" + "".join(f"{each:18.3f}" for each in stresses)
    friction = abs(columns["u'w'"].mean()) ** 0.5
    yield from ("", f"   Friction Velocity (Ustar)  = {friction:10.3f} m/s")
    for name in ("TKE", "CTKE"):
        yield f"   Maximum Instantaneous {name:<4} = {columns[name].max():10.3f} (m/s)^2"


def _grid_sigmas(grid: RotorGrid) -> Iterator[str]:
    mesh = grid.mesh
    sigmas = np.sqrt(grid.mean_squares(mesh.points.ravel())).reshape(3, *mesh.points.shape)
    yield from ("", "Grid Point Variance Summary:", "")
    yield "   Y-coord" + "".join(f" {y:7.2f}" for y in mesh.y)
    for name, table in zip("uvw", sigmas, strict=True):
        yield from ("", f"   Height   Standard deviation at grid points for the {name} component:")
        for z, row in zip(mesh.z[::-1], table[::-1], strict=True):
            yield f"{z:9.2f} " + "".join(f"{each:8.3f}" for each in row)
    yield from ("", "   Mean standard deviation across all grid points:")
    for name, table in zip("uvw", sigmas, strict=True):
        yield f"      {name} component: {table.mean():8.3f} m/s"
