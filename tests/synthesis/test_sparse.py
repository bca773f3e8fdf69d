import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oracle
import windgen
from cases import KAIMAL, LAYOUTS, SHEARED, case, cloud, line, run
from windgen.run.plan import Plan
from windgen.run.realization import run_to_arrays
from windgen.synthesis.factors.neighbours import build_graph
from windgen.synthesis.resources import workers


def plane(count):
    y, z = {"start": -70, "end": 70, "count": count}, {"start": 20, "end": 160, "count": count}
    return [{"grid": {"x": 0, "y": y, "z": z}}]


def sparse(*arguments, **settings):
    return case(*arguments, **{"method": "sparse", "dt": 0.25, "N": 1200, **settings})


def sweeps(config):
    plan = Plan(windgen.load_config(config))
    source = plan.wind.generator._coherent[0].source
    with workers(2, 2) as pool:
        return plan, list(source.segments(pool))


def implied(segments, size, line):
    """The factor itself, column by column, times its conjugate."""
    sweep = next(each for bands, each in segments if line - 1 in bands)
    factor = sweep.apply(np.array([line / 600]), np.eye(size, dtype=np.complex64)[:, None, :])[:, 0]
    return factor @ factor.conj().T


@pytest.mark.slow
@pytest.mark.parametrize(
    ("points", "limit"), [(plane(45), 0.01), (cloud(2000), 0.03)], ids=["plane", "cloud"]
)
def test_the_exact_implied_coherence_of_two_thousand_points(points, limit):
    plan, segments = sweeps(sparse(points, dtype="float32"))
    xyz = plan.config.all_points.positions
    speed, offsets = 30 * np.log(xyz[:, 2] / 0.05) / np.log(1000), xyz[:, None] - xyz
    mean_speed = (speed[:, None] + speed) / 2
    delays, worst = plan.wind.target.groups[0].members[0].delays, 0
    for line_number in (2, 15, 70, 200):
        f = line_number / 600
        turning = np.exp(
            -2j * np.pi * f * (offsets[:, :, 0] / mean_speed - (delays[:, None] - delays))
        )
        wanted = np.exp(-f * np.linalg.norm(offsets * [3, 10, 8], axis=2) / mean_speed) * turning
        made = implied(segments, len(xyz), line_number)
        worst = max(worst, np.abs(made - wanted).max())
        assert np.abs(made.diagonal() - 1).max() < 0.005
    assert worst < limit
    assert worst / 2 < plan.figures(0)["coherence_error"] < 1.5 * worst


@pytest.mark.parametrize("layout", [name for name in LAYOUTS if "chain" not in name])
@pytest.mark.slow
def test_with_every_neighbour_the_lines_have_the_targets_cross_spectra(layout):
    """Sums over many realisations of X conj(X), against the target written out independently."""
    config = case(**LAYOUTS[layout], method="sparse", N=16, f_up=0.2, realizations=2)
    plan = Plan(windgen.load_config(config))
    count = 150
    fields = (run_to_arrays(plan, index) for index in range(count))
    lines = np.array(
        [oracle.line_amplitudes(np.vstack(list(f.components.values())))[:, :16] for f in fields]
    )
    for index in (0, 5, 15):
        wanted = oracle.cross_spectrum(config, (index + 1) / 80)
        scales = np.sqrt(np.outer(wanted.diagonal(), wanted.diagonal()).real)
        made = lines[:, :, index].T @ lines[:, :, index].conj() / count * 80 / 2
        assert (np.abs(made - wanted) / scales).max() < 4 / np.sqrt(count)


@given(st.integers(2, 150), st.integers(2, 12), st.integers(1, 2), st.booleans())
def test_the_graph_uses_only_the_nearest_of_earlier_levels(count, neighbours, copies, on_a_grid):
    points = np.random.default_rng(count).uniform(0, 4, (count, 3))
    graph = build_graph(np.rint(points) if on_a_grid else points, neighbours, copies)
    size = count * copies
    assert sorted(graph.channels) == list(range(size))
    for level in graph.levels:
        own = graph.neighbours[level.start : level.stop]
        assert ((own < level.start) | (own == size)).all()
    assert (graph.neighbours[-1] < size).sum() >= copies * min(neighbours, count - 1)


@pytest.mark.slow
def test_threads_and_memory_change_nothing_and_other_schemes_are_noted(command):
    config = sparse(plane(12), {"u": SHEARED}, N=300, scheme="ding")
    np.testing.assert_allclose(
        run(config, threads=1, memory="200MB"), run(config, threads=3), atol=1e-10
    )
    assert "sparse does not use simulation.scheme" in command("check", config).stdout


def test_auto_turns_to_it_above_5000_points_and_says_so(command):
    assert "sfft (chosen" in command("check", sparse(plane(70), method="auto")).stdout
    assert "fft (chosen" in command("check", sparse(line(6000), method="auto")).stdout
    assert (
        "above 5,000 points auto uses sparse"
        in command("check", sparse(plane(71), method="auto")).stdout
    )


@pytest.mark.slow
def test_nothing_forms_a_matrix_of_all_the_points(tmp_path):
    config = sparse(plane(100), method="auto", dt=4, N=32, neighbours=6, dtype="float32")
    tracemalloc.start()
    try:
        (path,) = windgen.simulate_to_file(config, tmp_path / "a.h5")
        assert windgen.verify(path).passed
        # One triangle in single precision. Blocks of a fixed size take about 80 MB.
        assert tracemalloc.get_traced_memory()[1] < 4 * 10_000**2 / 2
    finally:
        tracemalloc.stop()


@pytest.mark.slow
def test_verify_still_finds_a_doubled_decay():
    field = windgen.simulate(sparse(cloud(150)))
    assert windgen.verify(field).passed
    doubled = KAIMAL | {"coherence": {"model": "davenport", "cx": 6, "cy": 20, "cz": 16}}
    field["u"][:] = run(sparse(cloud(150), {"u": doubled}))
    assert not windgen.verify(field).passed


@pytest.mark.slow
def test_a_coherence_that_no_field_has_is_warned_of_and_does_not_blow_up():
    """Davenport's is far from valid on a long, low wall in strong shear."""
    y, z = {"start": 0, "end": 2000, "count": 50}, {"start": 5, "end": 200, "count": 12}
    part = {"spectrum": "kaimal", "coherence": {"model": "davenport", "cy": 8, "cz": 4}}
    config = sparse(
        [{"grid": {"x": 0, "y": y, "z": z}}], {"u": part}, {"roughness": 0.3}, dt=5, N=60
    )
    with pytest.warns(windgen.WindgenWarning, match="no field has the coherence asked for"):
        assert windgen.simulate(config).attrs["coherence_error"] < 0.3
