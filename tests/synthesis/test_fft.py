"""`fft` equals the plain cosine sum, however the work is cut up."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import oracle
import windgen
from cases import INCOHERENT, KAIMAL, LAYOUTS, SCHEMES, SHEARED, case, cloud, line, run
from windgen.run.wind_plan import WindPlan
from windgen.synthesis.phases import RandomStream
from windgen.synthesis.resources import Resources
from windgen.synthesis.summation import WindowSum, cheapest_summation

GRIDS = {
    "period, up to Nyquist": {"duration": "period"},
    "period of broken steps": {"duration": "period", "omega_up": 4.1, "N": 13},
    "one window": {},
    "odd steps": {"N": None, "duration": 10.5},
    "short part": {"duration": 3, "f_up": 0.5},
    "lower cut-off": {"duration": 40, "omega_low": 0.9},
    "repeating": {"duration": 700, "N": 5},
    "repeating, broken steps": {"duration": 700, "N": 5, "f_up": 0.77},
}


def assert_equals_cosine_sum(config, tolerance=1e-7):
    reference = run(config, {"simulation.method": "sr", "output.dtype": "float64"})
    assert reference.std() > 0.05
    np.testing.assert_allclose(run(config), reference, rtol=0, atol=tolerance)


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_equals_the_cosine_sum(layout, scheme, grid):
    assert_equals_cosine_sum(case(**LAYOUTS[layout], scheme=scheme, **GRIDS[grid]))


@pytest.mark.parametrize(("dtype", "tolerance"), [("float64", 1e-7), ("float32", 2e-5)])
@pytest.mark.parametrize(
    "grid", [{}, {"duration": 20}, {"f_up": 0.77, "duration": 7, "f_low": 0.2}]
)
@pytest.mark.parametrize(
    ("scheme", "points"), [("ding", line(90)), ("deodatis", line(90)), ("ding", cloud(70))]
)
def test_part_of_a_period_takes_a_few_terms(scheme, points, grid, dtype, tolerance):
    config = case(points, {"u": KAIMAL, "w": KAIMAL}, dtype=dtype, scheme=scheme, N=6, **grid)
    summation = cheapest_summation(windgen.load_config(config).grid, np.arange(70), np.dtype(dtype))
    assert isinstance(summation, WindowSum)
    assert summation.terms < 20
    assert_equals_cosine_sum(config, tolerance)


def test_several_windows_of_broken_steps():
    config = case(line(400), scheme="ding", N=3, f_up=0.77, duration=9)
    grid = windgen.load_config(config).grid
    assert isinstance(cheapest_summation(grid, np.arange(400), np.dtype(float)), WindowSum)
    assert_equals_cosine_sum(config)


@pytest.mark.slow
@given(
    count=st.integers(1, 6),
    scheme=st.sampled_from(SCHEMES),
    bands=st.integers(2, 20),
    share_of_nyquist=st.floats(0.05, 1),
    low=st.floats(0, 0.4),
    steps=st.integers(8, 300),
    angle=st.floats(-180, 180),
    seed=st.integers(0, 2**63 - 1),
)
def test_any_grid(count, scheme, bands, share_of_nyquist, low, steps, angle, seed):
    config = case(
        cloud(count, seed),
        {"u": SHEARED, "w": INCOHERENT},
        {"flow_angle": angle},
        scheme=scheme,
        N=bands,
        f_up=share_of_nyquist,
        f_low=low * share_of_nyquist,
        duration=steps / 2,
        seed=seed,
    )
    assert_equals_cosine_sum(config)


@pytest.mark.parametrize(("scheme", "first_line"), [("single", 5), ("ding", 17), ("deodatis", 17)])
def test_lower_cut_off_removes_lines_and_moves_none(scheme, first_line):
    config = case(scheme=scheme, duration="period")
    full = oracle.line_amplitudes(run(config))
    cut = oracle.line_amplitudes(run(config, {"simulation.f_low": 17 / 64}))
    full[:, : first_line - 1] = 0
    np.testing.assert_allclose(cut, full, atol=1e-12)


def generate(config, **resources):
    loaded = windgen.load_config(config)
    generator = WindPlan(loaded, Resources(**resources)).generator
    samples = np.full((loaded.grid.channels, loaded.grid.steps), np.nan)
    shares = []
    for block in generator.blocks(RandomStream(7), shares.append):
        samples[block.channels] = block.values
    assert sum(shares) == pytest.approx(1)
    return samples, generator


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("layout", LAYOUTS)
def test_threads_chunks_and_scratch_change_nothing(layout, scheme):
    config = case(**LAYOUTS[layout], scheme=scheme, f_low=0.1)
    reference, in_memory = generate(config, threads=1, memory=10**10)
    chunked, _ = generate(config, threads=3, memory=10**10, chunk_bytes=300)
    spilled, on_disk = generate(config, threads=2, memory=1)
    assert in_memory.scratch == 0 < on_disk.scratch
    np.testing.assert_allclose(chunked, reference, rtol=0, atol=1e-11)
    np.testing.assert_allclose(spilled, reference, rtol=0, atol=1e-11)


def test_components_with_one_coherence_share_its_factors():
    _, generator = generate(case(**LAYOUTS["shared factor"]), threads=1, memory=10**10)
    assert generator.diagnostics.factorisations == 16


def test_a_line_in_uniform_wind_needs_no_factorisation():
    _, generator = generate(case(**LAYOUTS["chain in skew wind"]), threads=1, memory=10**10)
    assert generator.diagnostics.factorisations == 0


def test_phases_are_the_raw_stream_of_pcg64():
    """Released files must stay reproducible, so the layout of the stream is fixed."""
    bits = np.random.PCG64(np.random.SeedSequence(11, spawn_key=(0, 0, 3)))
    expected = np.hstack([bits.jumped(page).random_raw((6, 128)) for page in range(3)])
    expected = expected[[1, 2, 5], 120:300]
    drawn = RandomStream(11, realization=3).raw(np.array([1, 2, 5]), range(120, 300))
    np.testing.assert_array_equal(drawn, expected)


def test_seeds_and_realisations_differ_and_repeat():
    config = case()
    first = run(config)
    np.testing.assert_array_equal(run(config), first)
    assert np.abs(run(config, realization=1) - first).max() > 1
    assert np.abs(run(config, {"simulation.seed": 8}) - first).max() > 1
