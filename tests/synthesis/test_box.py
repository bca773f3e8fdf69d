"""The covariances that the box implies, against a plain quadrature of Mann's tensor."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import mann_oracle
import oracle
import windgen
from cases import MANN, case, channels, cloud, run
from windgen.run.plan import Plan
from windgen.synthesis.factors.box.factor import COLUMNS, ROWS

LENGTH, SPEED = MANN["mann"]["length"], 10


def even(count, step):
    return step * np.arange(count)


def box(y, z, site=None, **simulation):
    points = [{"xyz": [[0, float(a), 20 + float(b)] for b in z for a in y]}]
    settings = {"method": "box", "N": None, "dt": 0.085, "duration": 696.32, **simulation}
    return case(points, MANN, {"speed": SPEED, **(site or {})}, "float32", **settings)


def factors(config):
    """The wind's plan, and a function from a line's number to its factor."""
    wind = Plan(windgen.load_config(config)).wind
    found = list(wind.generator._coherent[0].source.work_out(None))
    return wind, lambda line: next(each for bands, each in found if line - 1 in bands)


def implied(wind, factor, line):
    """G, from passing each random number alone through the factor."""
    (member,), f = wind.target.groups[0].members, np.array([line * wind.grid.spacing])
    count, total = len(factor.inputs(member)), 0
    for start in range(0, count, 500):
        units = np.eye(count, min(500, count - start), -start, np.complex64)
        root = factor.apply(f.repeat(units.shape[1]), units[:, :, None])[:, :, 0] * member.roots(f)
        total = total + root @ root.conj().T
    return total


JITTER = np.random.default_rng(0).uniform(-1.5, 1.5, 12)
GRIDS = {
    "square": (even(32, 5.8), even(32, 5.8)),
    "wide": (even(75, 6), even(7, 4)),
    "tall": (even(5, 3), even(61, 4)),
    "fine": (even(20, 0.4), even(20, 0.25)),
    "with gaps": (np.delete(even(20, 6), [3, 4, 9]), [*even(10, 6), 27]),
    "graded": (even(12, 5), np.geomspace(3, 100, 12)),
    "uneven": (even(12, 5.8) + JITTER, even(12, 5.8) - JITTER[::-1]),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", GRIDS)
def test_the_coherence_of_all_pairs_is_within_the_stored_error(name):
    axes = [np.sort(each) for each in GRIDS[name]]
    wind, factor_at = factors(box(*axes))
    pairs, distances = [], []
    for values in axes:
        apart, first = np.unique((values[:, None] - values).round(9), return_index=True)
        pairs.append(np.divmod(first, len(values)))
        distances.append(apart / LENGTH)
    worst = 0
    for line in (1, 3, 6, 13, 37, 90, 200, 450, 800, 1500, 3000, 4096):
        f = line * wind.grid.spacing
        chi = mann_oracle.chi(2 * np.pi * f * LENGTH / SPEED, *distances, 3.9).conj()
        roots = np.sqrt(np.abs(np.einsum("iiyz->iyz", chi)).max(axis=(1, 2)))
        wanted = chi[ROWS, COLUMNS] / (roots[ROWS] * roots[COLUMNS])[:, None, None]
        worst = max(
            worst, np.abs(factor_at(line).covariances(f, pairs)[:, :-1, :-1] - wanted).max()
        )
    stored = wind.generator.diagnostics.coherence_error
    assert max(worst, stored) < (0.015 if name in ("graded", "uneven") else 0.006)
    assert stored / 3 < worst < 1.5 * stored


@pytest.mark.parametrize("name", ["wide", "uneven"])
def test_every_point_has_its_spectrum_at_every_line(name):
    y, z = GRIDS[name]
    wind, factor_at = factors(box(y, z, duration=17))
    pairs = [(np.arange(len(each)),) * 2 for each in (y, z)]
    for line in range(1, 101):
        own = factor_at(line).covariances(line * wind.grid.spacing, pairs)[ROWS == COLUMNS]
        np.testing.assert_allclose(own[:, :-1, :-1], 1, atol=1e-5)


SMALL = {
    "even": box(even(4, 8), even(3, 6)),
    "uneven": box([0, 5, 11.3], [0, 2.2, 9]),
    "skew and inclined": box(even(4, 8), even(3, 6), {"flow_angle": -25, "inclination": 9}),
    "two planes": box([0], [0]) | {"points": [{"xyz": [[0, 0, 50], [70, 0, 50], [9, 6, 56]]}]},
}


@pytest.mark.slow
@pytest.mark.parametrize("line", [150, 700])
@pytest.mark.parametrize("name", SMALL)
def test_the_random_numbers_pass_through_to_the_cross_spectra(name, line):
    config = SMALL[name]
    wind, factor_at = factors(config)
    positions, made = wind.target.layout.positions, implied(wind, factor_at(line), line)
    wanted = mann_oracle.cross_spectra(config, positions, line * wind.grid.spacing)
    np.testing.assert_allclose(made.diagonal(), wanted.diagonal(), rtol=1e-3)
    assert np.abs(oracle.coherence_of(made) - oracle.coherence_of(wanted)).max() < 0.012


@pytest.mark.slow
@settings(max_examples=10)
@given(
    st.lists(st.floats(0, 300), min_size=1, max_size=9),
    st.lists(st.floats(0, 100), min_size=1, max_size=9),
    st.sampled_from([0.02, 0.3, 2]),
)
def test_any_rows_and_columns_give_a_close_field(y, z, dt):
    field = windgen.simulate(box(y, z, dt=dt, duration=128 * dt))
    assert np.isfinite(channels(field)).all() and field.attrs["coherence_error"] < 0.02


@pytest.mark.slow
def test_lines_have_independent_random_numbers():
    field = windgen.simulate(box(even(12, 30), even(12, 30), duration=87.04))
    lines = np.fft.rfft(channels(field))[:, 100:-1]
    lines /= np.linalg.norm(lines, axis=0)
    products = np.abs(lines.conj().T @ lines - np.eye(lines.shape[1])) ** 2
    # These points are independent, so each product is exponential with a mean of 1 / channels.
    assert products.max() * len(lines) < np.log(products.size / 1e-3)


@pytest.mark.slow
def test_the_wind_does_not_depend_on_threads_or_memory():
    config = box(even(40, 5), even(30, 5), duration=340)
    plan = Plan(windgen.load_config(config), threads=1, memory="150MB")
    assert plan.scratch
    np.testing.assert_allclose(run(config, threads=1, memory="150MB"), run(config), atol=1e-5)


@pytest.mark.parametrize(
    ("config", "method"),
    [
        (box(even(10, 5), even(10, 5), method="auto"), "box"),
        (box(even(10, 5), even(9, 5), method="auto"), "sfft"),
        (box(even(10, 5), even(10, 5), method="auto", scheme="ding"), "sfft"),
        (box(even(3, 5), even(3, 5), method="grid"), "box"),
        (case(cloud(120), MANN, method="auto", N=1000), "sfft"),
    ],
)
def test_the_choice_of_method(config, method):
    assert Plan(windgen.load_config(config)).method == method


def test_scattered_points_are_refused():
    with pytest.raises(windgen.InputError, match="too many for a box; use auto"):
        windgen.load_config(case(cloud(120), MANN, method="box"))
