"""The covariance that each generator implies, against the oracle, as a structure feels it."""

import re
import warnings

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import felt
import oracle
import windgen
from cases import case, cloud, line, run
from felt import wall
from windgen.run.plan import Plan

LIMITS = {"point": 0.02, "sum": 0.03, "difference": 0.2, "uw": 0.03}
PHRASES = {
    "point": "at a point",
    "sum": "in the sum",
    "difference": "in neighbours",
    "uw": "in the covariance",
}
ROUGH = {"speed": 25, "height": 10, "roughness": 0.3}


def davenport(cx, cy, cz):
    return {"spectrum": "kaimal", "coherence": {"model": "davenport", "cx": cx, "cy": cy, "cz": cz}}


THREE_DECAYS = {"u": davenport(3, 16, 10), "w": davenport(2, 6.5, 3), "uw": davenport(3, 10, 10)}


def simulated(config):
    """The field, and the figures that its warnings quote."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        field = windgen.simulate(config)
    text = " ".join(str(each.message) for each in caught if "trial" not in str(each.message))
    matches = {kind: re.search(rf"(\S+) % {phrase}", text) for kind, phrase in PHRASES.items()}
    return field, {k: float(m[1].replace(",", "")) / 100 for k, m in matches.items() if m}


def assert_right_or_warned_of(config, true):
    field, quoted = simulated(config)
    for kind, error in true.items():
        # The run looks at a few lines in each octave, and at a spread of the points.
        close = pytest.approx(abs(error), rel=0.35, abs=LIMITS[kind] / 2)
        if kind != "uw" or "uw" in config["turbulence"]:
            assert abs(field.attrs[f"{kind}_error"]) == close, kind
        if abs(error) > 1.2 * LIMITS[kind]:
            assert abs(quoted[kind]) == close, kind


@st.composite
def sites(draw, columns=14, rows=6):
    roughness = draw(st.sampled_from([0.003, 0.05, 0.3, 1]))
    lowest = roughness * 3 + draw(st.sampled_from([0.3, 2, 10, 40]))
    length, rise = draw(st.sampled_from([20, 100, 600])), draw(st.sampled_from([5, 30, 150]))
    across, up = draw(st.integers(3, columns)), draw(st.integers(2, rows))
    y = {"start": 0, "end": length, "count": across}
    box = np.random.default_rng(across).uniform(0, 1, (across * up, 3)) * [rise, length, rise]
    points = {
        "line": line(across * up, (0, 0, lowest), (rise, length, lowest + rise)),
        "wall": wall(across, up, length, lowest, lowest + rise),
        "roof": [{"grid": {"x": {"start": 0, "end": rise, "count": up}, "y": y, "z": lowest}}],
        "cloud": [{"xyz": (box + np.array([0, 0, lowest])).round(2).tolist()}],
    }[draw(st.sampled_from(["wall", "line", "roof", "cloud", "wall"]))]
    u = davenport(*draw(st.sampled_from([(3, 16, 10), (6, 8, 4), (1, 10, 10)])))
    if draw(st.booleans()):
        u["phase"] = {"model": "shear", "coefficient": draw(st.sampled_from([1, 5.5]))}
    turbulence = draw(
        st.sampled_from([{"u": u}, {"u": u, "v": u}, dict.fromkeys(THREE_DECAYS, u), THREE_DECAYS])
    )
    if "uw" in turbulence:
        turbulence = {**turbulence, "uw": {**turbulence["uw"]}}
        turbulence["uw"].pop("phase", None)
    angle = draw(st.sampled_from([0, 20, 75]))
    site = {"speed": 25, "height": 10, "roughness": roughness, "flow_angle": angle}
    return points, turbulence, site


@pytest.mark.slow
@settings(max_examples=30)
@given(sites(), st.sampled_from(["sfft", "sparse", "fft"]))
def test_an_ordinary_site_is_right_or_warned_of_with_a_true_figure(site, method):
    config = case(*site, method=method, dt=2, N=127, neighbours=12, dtype="float32")
    true = felt.worst_octave_errors(config, 16)
    assert abs(true["point"]) < LIMITS["point"]
    assert_right_or_warned_of(config, true)


@pytest.mark.slow
@settings(max_examples=8)
@given(sites(columns=4, rows=3))
def test_ar_on_an_ordinary_site_is_right_or_warned_of(site):
    config = case(*site, method="ar", dt=2, N=None, duration=256, order=4)
    loaded = windgen.load_config(config)
    positions, names = loaded.all_points.positions, list(loaded.turbulence.components)
    fits, true = Plan(loaded).wind.generator.fits, {}
    for low in 2.0 ** np.arange(6) / 256:
        f = low * (1 + (np.arange(24) + 0.5) / 24)
        wanted = sum(oracle.cross_spectra(config, positions, each) for each in f)
        made = np.zeros_like(wanted)
        for fit in fits:
            made[np.ix_(fit.member.indices, fit.member.indices)] = fit.model.spectra(f, 2)[0].sum(0)
        for kind, values in felt.errors(made, wanted, positions, names).items():
            true[kind] = max([true.get(kind, 0), *values], key=abs)
    assert_right_or_warned_of(config, true)


@pytest.mark.slow
@pytest.mark.parametrize(("across", "up"), [(11, 4), (26, 6), (101, 10)])
def test_a_low_wall_is_right_on_every_mesh(across, up):
    turbulence = {"u": davenport(0, 16, 10)}
    config = case(wall(across, up), turbulence, ROUGH, "float32", method="auto", N=600)
    true = felt.worst_octave_errors(config, 3 if across < 100 else 1)
    assert all(abs(error) < LIMITS[kind] for kind, error in true.items()), true


@pytest.mark.slow
def test_a_tower_beside_a_wall_does_not_hide_its_error():
    low, site = wall(21, 7, 60, 1.5), ROUGH | {"roughness": 1}
    y, z = {"start": 200, "end": 320, "count": 4}, {"start": 20, "end": 200, "count": 7}
    tower = [{"grid": {"x": 0, "y": y, "z": z}}]
    alone, both = (
        windgen.simulate(case(points, {"u": davenport(0, 16, 10)}, site, method="auto", N=600))
        for points in (low, low + tower)
    )
    assert alone.attrs["difference_error"] > 0.5
    assert both.attrs["difference_error"] == pytest.approx(alone.attrs["difference_error"], rel=0.2)


LAGS = {"u": davenport(3, 16, 10) | {"phase": {"model": "shear", "coefficient": 5.5}}}
LONG_WALL = wall(90, 8, 300), {"u": davenport(0, 16, 10)}, ROUGH


@pytest.mark.slow
@pytest.mark.parametrize(
    ("site", "neighbours"),
    [
        (LONG_WALL, 20),
        (LONG_WALL, 3),
        ((wall(16, 16, 60, 10, 100), THREE_DECAYS, ROUGH), 8),
        ((wall(52, 10), LAGS, ROUGH | {"flow_angle": 40}), 12),
    ],
    ids=["long wall", "few neighbours", "three decays", "lags"],
)
def test_sparse_gives_every_point_its_spectrum_whatever_the_target(site, neighbours):
    """These have more channels than the dense part of a repaired sweep."""
    config = case(*site, "float32", method="sparse", dt=16, N=11, neighbours=neighbours)
    true = felt.worst_octave_errors(config, 4)
    assert abs(true["point"]) < LIMITS["point"]
    assert_right_or_warned_of(config, true)


@pytest.mark.slow
@pytest.mark.parametrize(("neighbours", "method"), [(30, "sparse"), (2, "sfft")])
def test_auto_takes_sparse_only_where_it_comes_close(monkeypatch, command, neighbours, method):
    monkeypatch.setattr("windgen.synthesis.generators.auto.SPARSE_ABOVE", 500)
    points, settings = wall(40, 30, 100, 1, 60), {"dt": 1, "N": 300, "neighbours": neighbours}
    result = command("check", case(points, *LONG_WALL[1:], method="auto", **settings))
    said = " ".join(result.output.split())
    assert f"method {method} (chosen automatically)" in said
    assert "in a trial, sparse missed" in said
    assert ("So auto uses sfft" in said) == (method == "sfft")


@pytest.mark.slow
def test_three_decays_keep_the_covariance_of_u_and_w():
    site = {"speed": 25, "height": 10, "roughness": 0.05}
    config = case(wall(8, 20, 60, 10, 100), THREE_DECAYS, site, method="sfft", dt=1, N=300)
    true = felt.worst_octave_errors(config, 3)
    assert max(abs(true["uw"]), abs(true["sum"])) < 0.03
    assert_right_or_warned_of(config, true)


@pytest.mark.slow
@pytest.mark.parametrize("count", [20, 200])
def test_deodatis_quotes_its_bias_whatever_the_duration(count):
    """One whole period has exactly the mean covariances, but for its line at the cut-off."""
    site = {"speed": 15, "height": 100}
    config = case(line(count, (0, 0, 100), (0, 500, 100)), site=site, scheme="deodatis", N=150)
    config["simulation"] |= {"dt": 1.5, "f_up": 0.25}
    u, positions = run(config, {"simulation.duration": "period"}), np.zeros((count, 3))
    positions[:, 1:] = np.column_stack([np.linspace(0, 500, count), np.full(count, 100)])
    edges = np.geomspace(1e-7, 0.25, 200)
    f, widths = (edges[1:] + edges[:-1]) / 2, np.diff(edges)
    wanted = sum(
        oracle.cross_spectra(config, positions, a) * b for a, b in zip(f, widths, strict=True)
    )
    true = felt.errors(u @ u.T / u.shape[1], wanted, positions, "u")
    _, quoted = simulated(config)
    assert quoted["point"] == pytest.approx(max(true["point"]), rel=0.05)
    assert quoted["sum"] == pytest.approx(true["sum"][0], rel=0.15)


def test_a_valid_target_gets_no_warning_and_no_error():
    field, quoted = simulated(case(cloud(30), method="fft", N=64))
    assert not quoted
    assert [field.attrs[f"{kind}_error"] for kind in ("point", "sum", "difference")] == [0, 0, 0]


@pytest.mark.slow
def test_a_storm_on_a_low_wall_is_right_at_each_speed():
    """The moment's field mixes the factors of several speeds, each repaired in its own way."""
    ramp = {"model": "ramp", "start_speed": 15, "end_speed": 35}
    config = case(wall(11, 4), {"u": davenport(0, 16, 10)}, ROUGH, method="fft", N=300, dt=1)
    field, _ = simulated(config | {"nonstationary": {"speed": ramp, "turbulence": "evolutionary"}})
    for prefix in ("", "evolution_"):
        for kind in ("point", "sum", "difference"):
            assert abs(field.attrs[f"{prefix}{kind}_error"]) < LIMITS[kind]
    assert windgen.verify(field).passed
