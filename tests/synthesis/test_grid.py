"""The covariance that `grid` implies, from its factors applied to unit phasors."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import felt
import oracle
import windgen
from cases import DAVENPORT, KAIMAL, SHEARED, case, cloud, line, run
from windgen.run.plan import Plan
from windgen.synthesis.factors.ring import plan, target
from windgen.synthesis.lattice import find_lattice
from windgen.synthesis.matrices import target_entries
from windgen.synthesis.phases import RandomStream


def mesh(across, up, width, low, high, x=0):
    y = {"start": -width / 2, "end": width / 2, "count": across}
    return [{"grid": {"x": x, "y": y, "z": {"start": low, "end": high, "count": up}}}]


def rows(heights, across=6, spacing=8.0):
    return [{"xyz": [[0, spacing * j, z] for z in heights for j in range(across)]}]


def on_grid(points, turbulence=None, site=None, **simulation):
    settings = {"method": "grid", "N": 150, "dt": 0.5, "dtype": "float32", **simulation}
    return case(points, turbulence, site, **settings)


def errors_by_line(config, target=oracle.cross_spectra, every=1):
    loaded, made = windgen.load_config(config), felt.implied_spectra(config)
    grid, positions = loaded.grid, loaded.all_points.positions
    errors = []
    for n in range(grid.bands.start + 1, grid.count + 1, every):
        ours, wanted = made(n), target(config, positions, n * grid.spacing)
        assert ours.diagonal().real == pytest.approx(wanted.diagonal().real, rel=1e-5)
        errors.append(np.abs(oracle.coherence_of(ours) - oracle.coherence_of(wanted)).max())
    return np.array(errors)


def dense_target(config, positions, f):
    """As `fft` has it, which other tests hold to the models' formulas."""
    (group,) = windgen.load_config(config).target().groups
    every, roots = np.arange(group.size), group.members[0].roots(np.array([f]))
    return roots * target_entries(group.coherence, f, every, every) * roots.conj().T


def attributes(config):
    return windgen.simulate(config).attrs


SQUARE = mesh(7, 7, 60, 40, 100)
DISC = [[0, y, 80 + z] for y in range(-24, 25, 8) for z in range(-24, 25, 8) if np.hypot(y, z) < 26]
WEAK = {"spectrum": "kaimal", "coherence": {**DAVENPORT, "cy": 14, "cz": 11}}
CASES = {
    "square": {"points": SQUARE},
    "wide": {"points": mesh(30, 3, 300, 50, 70)},
    "tall": {"points": mesh(3, 30, 12, 20, 300)},
    "two columns": {"points": mesh(2, 25, 3, 20, 200)},
    "coarse": {"points": mesh(5, 4, 400, 40, 300)},
    "uneven heights": {"points": rows([30, 32, 37, 50, 51, 90])},
    "lags in height": {"points": SQUARE, "turbulence": {"u": SHEARED}},
    "three components": {
        "points": mesh(5, 4, 30, 40, 70),
        "turbulence": {"u": KAIMAL, "v": KAIMAL, "w": WEAK},
    },
    "coupled": {
        "points": mesh(5, 4, 30, 40, 70),
        "turbulence": dict.fromkeys(("u", "w", "uw"), KAIMAL),
    },
    "skew wind": {"points": SQUARE, "site": {"flow_angle": 30}},
    "skew wind with lags": {
        "points": SQUARE,
        "site": {"flow_angle": -50},
        "turbulence": {"u": SHEARED},
    },
    "a volume": {"points": mesh(5, 3, 40, 60, 80, x={"start": 0, "end": 30, "count": 3})},
    "a hub and a tower": {
        "points": [
            *mesh(6, 6, 50, 60, 110),
            {"xyz": [[0, 0, 85]]},
            *line(4, (0, 0, 50), (0, 0, 20)),
        ]
    },
    "a mast apart": {"points": [*SQUARE, {"xyz": [[-40, 71.3, 66], [-40, 71.3, 30]]}]},
    "a disc, shuffled": {"points": [{"xyz": np.random.default_rng(0).permutation(DISC).tolist()}]},
    "a turned facade": {
        "points": [{"xyz": [[3.0 * j, 4.0 * j, z] for j in range(7) for z in (50, 60, 75)]}]
    },
    "millimetres": {
        "points": [{"xyz": [[0, round(7 * j / 3, 3), z] for j in range(14) for z in (50, 53, 56)]}]
    },
    "a lower cut-off": {"points": SQUARE, "f_low": 0.05},
}


@pytest.mark.parametrize("name", CASES)
@pytest.mark.slow
def test_implied_covariance_is_the_target_at_every_line(name):
    config = on_grid(**CASES[name])
    errors = errors_by_line(config)
    assert errors.max() < 1e-3
    stored = attributes(config)
    assert stored["repair_change"] == 0
    assert errors.max() / 2 < stored["interpolation_error"] <= 1e-3


@pytest.mark.parametrize("tolerance", [3e-2, 1e-5, 1e-8])
@pytest.mark.slow
def test_other_tolerances_are_met(tolerance):
    config = on_grid(mesh(6, 5, 60, 40, 100), tolerance=tolerance, dtype="float64")
    assert errors_by_line(config).max() < tolerance


TABLE = {"model": "table", "reduced_frequencies": [0, 0.1, 0.3, 1], "values": [0.5, 0.2, 0.05, 0]}
MODELS = {
    "iec": {"model": "iec", "length": 340.2},
    "froya": "froya",
    "table": TABLE,
    "streamline": "streamline",
    "fully coherent across": {**DAVENPORT, "cy": 0},
}
SITES = {
    "plain": {"profile": "uniform"},
    "turned and tilted": {"profile": "uniform", "flow_angle": 20, "inclination": 8},
    "veering": {"veer": 0.1},
}


@pytest.mark.filterwarnings("ignore::windgen.WindgenWarning")
@pytest.mark.parametrize("site", SITES)
@pytest.mark.parametrize("model", MODELS)
@pytest.mark.slow
def test_every_coherence_comes_as_close_as_the_file_says(model, site):
    turbulence = {"u": {"spectrum": "kaimal", "coherence": MODELS[model]}}
    config = on_grid(mesh(6, 5, 50, 60, 100), turbulence, SITES[site], N=40)
    error = errors_by_line(config, dense_target).max()
    ours = attributes(config)["repair_change"]
    config["simulation"]["method"] = "fft"
    dense = attributes(config)["repair_change"]
    assert error < max(1e-3, 1.2 * ours)
    assert ours <= (2 * dense + 0.02 if dense else 0)


def test_planes_of_frozen_turbulence_are_delayed_copies():
    points = mesh(4, 3, 30, 60, 80, x={"start": 0, "end": 30, "count": 2})
    turbulence = {"u": {"spectrum": "kaimal", "coherence": MODELS["iec"]}}
    upwind, downwind = np.split(run(on_grid(points, turbulence, {"profile": "uniform"})), 2)
    assert np.abs(np.roll(upwind, 2, axis=1) - downwind).max() < 1e-3


@pytest.mark.parametrize("height", [100, 105, 110, 145])
@pytest.mark.parametrize(("angle", "upwind"), [(0, [-24, 0]), (45, [-20, -20])])
def test_a_point_upwind_of_any_row_has_the_same_frozen_gusts(height, angle, upwind):
    points = [*mesh(9, 41, 40, 10, 210), {"xyz": [[*upwind, height]]}]
    turbulence = {"u": {"spectrum": "kaimal", "coherence": "streamline"}, "advection": False}
    u = run(on_grid(points, turbulence, {"flow_angle": angle}, N=30))
    assert np.abs(u[-1] - u[9 * (height - 10) // 5 + 4]).max() < 1e-3


@pytest.mark.parametrize("height", [170.5, 180.5, 240.2])
@pytest.mark.slow
def test_a_close_pair_keeps_its_coherence_where_the_grid_has_none(height):
    config = on_grid([*mesh(3, 41, 20, 10, 410), {"xyz": [[0, 0, height]]}], dt=0.05, N=24)
    assert errors_by_line(config).max() < 1e-3


NEAR_THE_GROUND = {"points": mesh(8, 16, 36, 3, 150), "site": {"roughness": 0.3}}


def test_lines_that_no_ring_holds_get_dense_factors():
    config = on_grid(**NEAR_THE_GROUND, N=100)
    assert errors_by_line(config, every=3).max() < 1e-3
    assert "dense factors" in windgen.check(config)[0]["notes"][0]


@pytest.mark.slow
def test_a_grid_too_large_for_those_says_what_it_missed(monkeypatch):
    monkeypatch.setattr(plan, "DENSE_UP_TO", 0)
    config = on_grid(**NEAR_THE_GROUND, N=100)
    with pytest.warns(windgen.WindgenWarning, match="round the ring"):
        stored = attributes(config)["repair_change"]
    assert errors_by_line(config).max() == pytest.approx(stored, rel=0.2)
    assert 1e-3 < stored < 0.01


IN_LINE = {
    "points": [{"xyz": [[3.1 * x, 0, z] for z in (30, 33, 36, 39) for x in range(20)]}],
    "turbulence": {"u": {"spectrum": "kaimal", "coherence": {"model": "iec", "length": 340}}},
    "N": 100,
    "dt": 0.1,
}


@pytest.mark.slow
def test_a_nearly_valid_target_does_not_get_the_repair_of_a_ring():
    """Frozen gusts along sheared rows: a dense repair changes 0.001, and a ring's 0.5."""
    assert errors_by_line(on_grid(**IN_LINE), dense_target, 3).max() < 0.003


def test_a_large_grid_that_no_ring_comes_near_is_refused(monkeypatch):
    monkeypatch.setattr(plan, "DENSE_UP_TO", 0)
    with pytest.raises(windgen.InputError, match=r"grid would miss this coherence .* use auto"):
        windgen.check(on_grid(**IN_LINE))


VEERING = {
    "points": mesh(12, 80, 22, 20, 178),
    "turbulence": IN_LINE["turbulence"],
    "site": {"speed": 20, "height": 40, "profile": "uniform", "veer": 0.5, "flow_angle": 60},
    "N": 30,
}


@pytest.mark.slow
def test_one_middle_row_in_line_with_the_wind_is_found(monkeypatch):
    monkeypatch.setattr(plan, "DENSE_UP_TO", 0)
    with pytest.raises(windgen.InputError, match="grid would miss"):
        windgen.check(on_grid(**VEERING))
    # If the plan misses it, the run itself refuses.
    monkeypatch.setattr(plan.RingPlanner, "_needs_dense", lambda *_: False)
    with pytest.raises(windgen.InputError, match="grid would miss"):
        windgen.simulate(on_grid(**VEERING))


@pytest.mark.slow
def test_the_stored_repair_is_that_of_the_worst_row(monkeypatch):
    monkeypatch.setattr(plan, "DENSE_UP_TO", 0)
    monkeypatch.setattr(target, "_SMALL", 0)
    mast = {"xyz": [[-400, 1, z] for z in range(80, 20, -10)]}
    site, turbulence = {"speed": 20, "height": 40}, IN_LINE["turbulence"]
    config = on_grid([*mesh(8, 56, 14, 20, 130), mast], turbulence, site, N=15, dt=2)
    with pytest.warns(windgen.WindgenWarning) as said:
        stored = attributes(config)["repair_change"]
    assert errors_by_line(config, dense_target).max() == pytest.approx(stored, rel=0.2)
    assert "such as iec" not in str(said[0].message)


@pytest.mark.slow
@pytest.mark.parametrize(("across", "up"), [(11, 4), (26, 6), (51, 10)])
def test_a_repair_does_not_depend_on_the_mesh(across, up):
    config = on_grid(felt.wall(across, up), N=64, dt=1)
    with pytest.warns(windgen.WindgenWarning, match="making it valid"):
        stored = attributes(config)
    errors = felt.worst_octave_errors(config, 4)
    assert abs(errors["point"]) < 1e-4
    assert abs(errors["sum"]) < 0.03
    assert abs(errors["difference"]) < 0.2
    assert stored["sum_error"] == pytest.approx(errors["sum"], abs=0.005)


@pytest.mark.parametrize("amplitudes", ["fixed", "gaussian"])
@pytest.mark.slow
def test_a_field_passes_verify(amplitudes):
    turbulence = {"u": SHEARED, "v": SHEARED, "w": WEAK}
    points = CASES["a hub and a tower"]["points"]
    assert windgen.verify(
        windgen.simulate(on_grid(points, turbulence, N=1024, amplitudes=amplitudes))
    )


@pytest.mark.slow
def test_threads_memory_and_precision_do_not_change_the_wind():
    config = on_grid(mesh(12, 40, 60, 40, 200), {"u": KAIMAL, "v": KAIMAL}, N=500)
    usual = run(config, threads=1)
    assert np.abs(run(config, threads=3, memory="150MB") - usual).max() < 1e-4
    assert np.abs(run(config, {"output.dtype": "float64"}) - usual).max() < 1e-3
    other = run(config, realization=1)
    assert abs(np.corrcoef(np.diff(usual).ravel(), np.diff(other).ravel())[0, 1]) < 0.02


@pytest.mark.slow
def test_the_fields_of_a_storm_blend_into_the_target_between_their_speeds():
    config = on_grid(mesh(12, 4, 110, 50, 80), N=60, dt=0.25)
    ramp = {"model": "ramp", "start_speed": 15, "end_speed": 45}
    config["nonstationary"] = {"speed": ramp, "turbulence": "evolutionary"}
    wind = Plan(windgen.load_config(config)).wind
    roots = [felt.implied_roots(each) for each in wind.generators()]
    factor = np.array([0.77])
    steady = on_grid(config["points"], site={"speed": 30 * factor[0]})
    for n in range(1, 61):
        root = sum(
            g * each(n)[0][1] for g, each in zip(wind.blend.gains(factor)[:, 0], roots, strict=True)
        )
        wanted = oracle.cross_spectra(steady, wind.target.layout.positions, n * wind.grid.spacing)
        assert np.abs(root @ root.conj().T - wanted).max() < 3e-3 * wanted.real.max()


def test_a_field_passes_through_a_record_beside_the_grid():
    config = on_grid(SQUARE, N=512)
    record = windgen.simulate(case([{"xyz": [[0, 3.3, 72]]}], N=512, seed=1))["u"][0] + 31.6
    config["measurements"] = [{"at": [0, 3.3, 72], "u": record.tolist(), "dt": 0.5}]
    field = windgen.simulate(config)
    assert field["u"][-1] == pytest.approx(record - record.mean(), abs=1e-4)
    assert windgen.verify(field)


REFUSED = {
    "no two points are at one height": line(5, (0, 0, 10), (0, 0, 90)),
    "gaps within the rows run from 1 to 8 m": [
        {"xyz": [[0, y, z] for y in (0, 1, 3, 7, 15) for z in (40, 50)]}
    ],
    "300 points are in no row": SQUARE + cloud(300),
    "nearly coincide": [*SQUARE, {"xyz": [[0, 0.001, 70]]}],
    "span 5,030 m": [*SQUARE, {"xyz": [[0, 5000, 50]]}],
    "mm off the spacing": [{"xyz": [[0, round(j / 30, 3), z] for j in range(9) for z in (40, 50)]}],
}


@pytest.mark.parametrize("reason", REFUSED)
def test_other_points_are_refused_with_the_reason(reason):
    with pytest.raises(windgen.InputError, match=f"simulation.method.*{reason}"):
        windgen.load_config(on_grid(REFUSED[reason]))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.integers(2, 40), st.integers(1, 6), st.floats(2, 30), st.floats(0, 180), st.integers(0, 99)
)
def test_rows_are_found_in_any_direction_and_order(across, up, spacing, degrees, seed):
    random, angle = np.random.default_rng(seed), np.radians(degrees)
    step = spacing * np.array([np.cos(angle), np.sin(angle), 0])
    origins = [[500, -70, 10 + 7 * level + random.random()] for level in range(up)]
    places = random.permutation([each + j * step for each in origins for j in range(across)]).round(
        4
    )
    found = find_lattice(places, 1e-3)
    assert (found.rows, found.span) == (up, across - 1)
    anchors = found.anchors[found.row_of]
    moved = (found.cell_of - found.cell_of[anchors])[:, None] * found.step
    assert places[anchors] + moved == pytest.approx(places, abs=1e-3)


@pytest.mark.slow
@pytest.mark.parametrize("shape", [(130, 4, 400, 50, 80), (70, 5, 70, 60, 66), (3, 80, 6, 30, 270)])
def test_factors_from_a_few_wavenumbers_and_in_bands_meet_the_tolerance(shape):
    config = on_grid(mesh(*shape), N=1200, dt=0.25)
    made, positions = felt.implied_spectra(config), windgen.load_config(config).all_points.positions
    for n in (1, 2, 5, 9, 15, 33, 70, 134, 250, 401, 600, 1000):
        wanted = oracle.coherence_of(oracle.cross_spectra(config, positions, n / 600))
        ours = oracle.coherence_of(made(n))
        assert np.abs(ours - wanted).max() < 1e-3
        for differences in felt.errors(ours, wanted, positions, "u").values():
            assert np.abs(differences).max() < 0.02


def test_packed_phases_are_even_independent_and_the_same_in_any_chunk():
    grid = windgen.load_config(on_grid(SQUARE, N=1000)).grid
    stream, every = RandomStream(3, is_packed=True), np.arange(400)
    z = stream.phasors(grid, every, range(1000), np.dtype(float))
    assert np.array_equal(
        stream.phasors(grid, every[7:9], range(126, 391), np.dtype(float)), z[7:9, 126:391]
    )
    products = [z, z**2, z**3, z[1:] * z[:-1].conj()]
    products += [z[:, lag:] * z[:, :-lag].conj() for lag in (1, 2, 3, 4, 128)]
    assert max(abs(each.mean()) * each.size**0.5 for each in products) < 3.5


def test_auto_keeps_its_method_and_points_to_grid():
    (summary,) = windgen.check(on_grid(mesh(31, 31, 70, 55, 125), method="auto"))
    assert summary["method"] == "sfft"
    assert ["`method: grid` would be much faster" in each for each in summary["notes"]] == [True]
    for points in (SQUARE, cloud(900)):
        assert not windgen.check(on_grid(points, method="auto"))[0]["notes"]
