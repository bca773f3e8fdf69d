import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import windgen
from cases import KAIMAL, MANN, case, cloud, line
from windgen.interop import openfoam

INLET = Path("case/constant/boundaryData/inlet")
Y, Z = [-30, -10, 10, 30], [12, 16, 24, 40, 72]
WIDTHS, HEIGHTS = [20] * 4, [8 / 3, 16 / 3, 32 / 3, 64 / 3, 128 / 3]
WALL = [{"xyz": [[0, y, z] for z in Z for y in Y]}]


def vectors(path):
    count, opening, *rows, closing = path.read_text().splitlines()
    assert (int(count), opening, closing) == (len(rows), "(", ")")
    return np.array([re.fullmatch(r"\((.*)\)", row)[1].split() for row in rows], float)


def planes(folder=INLET):
    """The times, and the velocities shaped (time, point, axis)."""
    times = sorted(
        (each for each in folder.iterdir() if each.is_dir()), key=lambda p: float(p.name)
    )
    return [float(each.name) for each in times], np.array([vectors(each / "U") for each in times])


def velocities(field, yaw=0.0):
    factor = 1 if field.speed_factor is None else field.speed_factor
    level = field["u"] + field.mean_speed[:, None] * factor + 1j * field["v"]
    level = level * np.exp(1j * np.radians(yaw))
    return np.array([level.real, level.imag, field["w"]]).T


@pytest.fixture
def export(command):
    def run(config, *options):
        assert command("simulate", config, "-o", "wind.h5", "--force").exit_code == 0
        result = command("export", "wind.h5", "--format", "openfoam", "-o", "case", *options)
        return windgen.simulate(config), result

    return run


@pytest.mark.parametrize("turbulence", [MANN, dict.fromkeys("uvw", KAIMAL)])
def test_without_a_constant_flux_it_holds_the_field_itself(export, turbulence):
    config = case(WALL, turbulence, {"flow_angle": 25})
    field, result = export(config, "--no-constant-flux", "--start", 2, "--end", 9)
    assert result.stdout.split() == [str(INLET / "U.entry"), str(INLET / "points")]
    times, written = planes()
    assert times == list(np.arange(14) / 2) and "within 6.5 s" in result.stderr
    np.testing.assert_allclose(vectors(INLET / "points"), WALL[0]["xyz"])
    np.testing.assert_allclose(written, velocities(field, 25)[4:18], atol=1e-5)


@pytest.mark.parametrize("yaw", [0, 40, 170])
def test_the_flux_is_constant_over_faces_of_unequal_size(export, yaw):
    field, result = export(case(WALL, MANN, {"flow_angle": yaw}))
    areas, given, written = np.outer(HEIGHTS, WIDTHS).ravel(), velocities(field, yaw), planes()[1]
    mean_flux = field.mean_speed @ areas * np.cos(np.radians(yaw))
    np.testing.assert_allclose(written[:, :, 0] @ areas, mean_flux, rtol=1e-6)
    change = written - given
    assert np.abs(change[:, :, 1:]).max() < 1e-5 and np.ptp(change[:, :, 0], axis=1).max() < 1e-5
    lost = 1 - written[:, :, 0].var(axis=0) @ areas / (given[:, :, 0].var(axis=0) @ areas)
    assert f"warning: a constant flux takes {100 * lost:.1f} %" in result.stderr


def test_a_line_is_a_strip_and_repeated_points_count_once(export):
    export(case(line(5, (0, 0, 10), (0, 0, 90)) * 2, MANN))
    flux = planes()[1][:, :, 0].sum(axis=1)
    assert len(vectors(INLET / "points")) == 5 and np.ptp(flux) < 1e-5


def on_a_slope():
    edges = np.append(0, np.cumsum(1.3 ** np.arange(8)))
    for y in range(-35, 40, 10):
        own = (ground := 10 + y / 4) + (90 - ground) * edges / edges[-1]
        yield from (
            (y, z, 10 * h) for z, h in zip(own[1:] - np.diff(own) / 2, np.diff(own), strict=True)
        )


def refined_at_the_ground():
    yield from ((y, z, 100) for y in range(-35, 40, 10) for z in (5, 15, 25, 35))
    yield from ((y, z, 400) for y in range(-30, 40, 20) for z in (50, 70))


@pytest.mark.parametrize("mesh", [on_a_slope, refined_at_the_ground])
def test_the_faces_of_usual_meshes_are_found_from_their_centres(export, mesh):
    y, z, areas = np.transpose([*mesh()])
    _, result = export(case([{"xyz": np.column_stack([0 * y, y, z]).tolist()}], MANN))
    flux = planes()[1][:, :, 0] @ areas
    assert np.ptp(flux) < 1e-6 * flux.mean() and "still varies" not in result.stderr


def test_scattered_faces_count_by_what_is_nearest_to_them(export):
    y, z, areas = np.transpose([*refined_at_the_ground()])
    y, z = np.random.default_rng(0).normal([y, z], 0.2)
    field, result = export(case([{"xyz": np.column_stack([0 * y, y, z]).tolist()}], MANN))
    if_equal = areas @ (field["u"] - field["u"].mean(axis=0))
    assert np.std(planes()[1][:, :, 0] @ areas) < 0.5 * np.std(if_equal)
    assert "the flux still varies" in result.stderr


@pytest.mark.parametrize("path", [INLET, *INLET.parents[:3]])
def test_any_folder_on_the_way_leads_to_the_inlet(path):
    assert openfoam.OpenFoam.paths(path)[1] == INLET / "points"


def test_a_storm_keeps_its_mean_speed(export):
    storm = {"speed": {"model": "ramp", "start_speed": 20, "end_speed": 40}}
    config = case(WALL, MANN) | {"nonstationary": storm | {"turbulence": "modulated"}}
    field, result = export(config)
    areas = np.outer(HEIGHTS, WIDTHS).ravel()
    expected = field.mean_speed @ areas * field.speed_factor
    np.testing.assert_allclose(planes()[1][:, :, 0] @ areas, expected, rtol=1e-6)
    assert "follows the varying mean" in result.stderr


@pytest.mark.parametrize(
    ("points", "message"),
    [(cloud(5), "do not lie in one plane"), (line(3, (0, 0, 9), (90, 0, 9)), "blows along")],
)
def test_points_that_are_no_inlet(export, points, message):
    assert message in export(case(points))[1].stderr and not Path("case").exists()
    assert export(case(points), "--no-constant-flux")[1].exit_code == 0


def test_a_shorter_wind_leaves_no_old_times_and_other_files_are_safe(export):
    config = case(WALL, MANN)
    export(config)
    assert "use --force" in export(config, "--end", 2)[1].stderr
    export(config, "--end", 2, "--force")
    assert planes()[0] == [0, 0.5, 1, 1.5]
    (INLET / "0.5" / "k").write_text("mine")
    assert "also holds" in export(config, "--force")[1].stderr
    assert (INLET / "0.5" / "k").exists() and list(INLET.parent.iterdir()) == [INLET]


def test_a_failure_keeps_the_old_inlet(export, monkeypatch):
    export(case(WALL, MANN), "--end", 2)

    def full(rows, digits):
        raise OSError(28, "")

    monkeypatch.setattr(openfoam, "_vectors", full)
    assert "No space left" in export(case(WALL, MANN), "--force")[1].stderr
    assert len(planes()[0]) == 4 and list(INLET.parent.iterdir()) == [INLET]


def test_simulate_writes_to_a_patch_of_another_name(command):
    west = INLET.with_name("west")
    assert command("simulate", case(WALL, MANN), "--format=openfoam", "-o", west).exit_code == 0
    assert "\nwest\n{" in (west / "U.entry").read_text() and len(planes(west)[0]) == 32
    assert "a word" in command("simulate", case(), "--format=openfoam", "-o", f"{west};").stderr


CHANNEL = {
    "system/blockMeshDict": """
        vertices ((0 -40 10) (80 -40 10) (80 40 10) (0 40 10)
                  (0 -40 90) (80 -40 90) (80 40 90) (0 40 90));
        blocks (hex (0 1 2 3 4 5 6 7) (6 8 10) simpleGrading (1 1 3));
        boundary (inlet {type patch; faces ((0 4 7 3));} outlet {type patch; faces ((1 2 6 5));});
        defaultPatch {name sides; type wall;}""",
    "system/controlDict": """
        application icoFoam; startFrom startTime; startTime 0; stopAt endTime; endTime 4;
        deltaT 0.1; writeControl timeStep; writeInterval 5; writePrecision 12;""",
    "system/fvSchemes": """
        ddtSchemes {default Euler;} gradSchemes {default Gauss linear;}
        divSchemes {default Gauss upwind;} laplacianSchemes {default Gauss linear corrected;}
        interpolationSchemes {default linear;} snGradSchemes {default corrected;}""",
    "system/fvSolution": """
        solvers {"p.*" {solver PCG; preconditioner DIC; tolerance 1e-9;}
                 U {solver smoothSolver; smoother symGaussSeidel; tolerance 1e-9;}}
        PISO {nCorrectors 2;}""",
    "constant/transportProperties": "nu 0.01;",
    "0/p": """
        dimensions [0 2 -2 0 0 0 0]; internalField uniform 0;
        boundaryField {outlet {type fixedValue; value uniform 0;} ".*" {type zeroGradient;}}""",
    "0/U": """
        dimensions [0 1 -1 0 0 0 0]; internalField uniform (30 0 0);
        boundaryField {outlet {type zeroGradient;} sides {type slip;}
        #include "../constant/boundaryData/inlet/U.entry"
        }""",
}


def at_inlet(path):
    rows = re.search(r"(?s)inlet.*?\bvalue[^(]*\((.*?)\n\)", path.read_text())[1]
    return np.array(re.sub("[()]", "", rows).split(), float)


@pytest.mark.openfoam
def test_openfoam_returns_the_inlet_at_its_faces(export):
    for name, text in CHANNEL.items():
        kind = {"0/p": "volScalarField", "0/U": "volVectorField"}.get(name, "dictionary")
        (path := Path("case", name)).parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"FoamFile {{format ascii; class {kind}; object {path.name};}}\n{text}\n")
    for tool in (["blockMesh"], ["postProcess", "-func", "writeCellCentres"]):
        subprocess.run(tool, cwd="case", check=True, capture_output=True)
    centres = at_inlet(Path("case/0/C")).reshape(-1, 3)
    export(case([{"xyz": centres[::-1].tolist()}], MANN))
    subprocess.run(["icoFoam"], cwd="case", check=True, capture_output=True)
    written, fluxes = planes()[1], []
    for step in range(1, 9):
        read = at_inlet(Path(f"case/{step / 2:g}/U")).reshape(-1, 3)
        np.testing.assert_allclose(read, written[step, ::-1], atol=1e-8)
        fluxes.append(at_inlet(Path(f"case/{step / 2:g}/phi")).sum())
    assert np.std(fluxes) < 1e-7 * -np.mean(fluxes)
