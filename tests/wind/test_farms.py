"""A stored field as the records of a finer one."""

import numpy as np
import pytest
from openfast_io.turbsim_file import TurbSimFile

import windgen
from cases import SHEARED, case, cloud, copy_example
from windgen.run.plan import Plan
from windgen.synthesis.matrices import Entries
from windgen.wind.conditioning import Conditioning, MeasuredPoint

SITE = {
    "site": {"speed": 8, "height": 90},
    "standard": {"model": "iec61400", "category": "B", "coherent_vw": True},
}
SHARED = [0, 2, 4, 10, 12, 14, 20, 22, 24]


def box(count, x=0, half=40, **simulation):
    axes = {
        "y": {"start": -half, "end": half, "count": count},
        "z": {"start": 50, "end": 130, "count": count},
    }
    return SITE | {"points": [{"grid": {"x": x, **axes}}], "simulation": {"seed": 1, **simulation}}


def totals(field):
    return np.array([field["u"][:] + field.mean_speed[:, None], field["v"][:], field["w"][:]])


@pytest.fixture
def low(command):
    config = box(3, dt=2, duration=200)
    command("simulate", config, "-o", "low.h5")
    command("export", "low.h5", "-o", "low.bts")
    return totals(windgen.simulate(config))


@pytest.mark.parametrize(("name", "error"), [("low.h5", 1e-5), ("low.bts", 2e-4)])
@pytest.mark.parametrize(("x", "duration"), [(0, None), (0, 51), (96, None), (-32, None)])
def test_the_boxes_agree_at_every_shared_point_and_time(low, name, error, x, duration):
    records = {"measurements": [{"file": name, "advect": bool(x)}]}
    # A part of the field has a mean of its own, which is kept.
    with (
        pytest.warns(windgen.WindgenWarning, match="keeps that|they part")
        if duration
        else np.errstate()
    ):
        high = windgen.simulate(box(5, x, dt=0.25, duration=duration, seed=2) | records)
    shared = totals(high)[:, SHARED, ::8]
    np.testing.assert_allclose(
        shared, np.roll(low, x // 16, axis=2)[..., : shared.shape[2]], atol=error
    )
    np.testing.assert_allclose(high["v"].mean(axis=1)[SHARED], shared[1].mean(axis=1), atol=1e-5)
    np.testing.assert_array_equal(windgen.simulate(high)["u"], high["u"])


def test_shared_points_keep_their_quick_gusts_and_no_point_gains_a_mean(low):
    high = windgen.simulate(box(5, dt=0.25, seed=2) | {"measurements": [{"file": "low.h5"}]})
    f, time = np.fft.rfftfreq(800, 0.25)[200:-1], 8.1 * 42 / 8
    power = np.abs(np.fft.rfft(high["u"][SHARED])[:, 200:-1]) ** 2 / 1600
    ratios = power / (4 * 1.624**2 * time / (1 + 6 * f * time) ** (5 / 3))
    # Each ratio scatters by at most 1, and by the conditioning they lack under 1 %.
    assert ratios.mean() == pytest.approx(1, abs=0.01 + 3 / np.sqrt(ratios.size))
    assert np.abs(high["u"].mean(axis=1)).max() < 1e-5


@pytest.mark.parametrize("name", ["low.h5", "low.bts"])
def test_boxes_in_a_turned_wind_agree_in_the_sites_axes(command, name):
    turned = {"site": {"speed": 8, "height": 90, "flow_angle": 15, "inclination": 5, "veer": 0.1}}
    command("simulate", box(3, dt=2, duration=40) | turned, "-o", name)
    command("export", "low.h5", "-o", "low.bts")
    high = box(5, dt=1) | turned | {"measurements": [{"file": name}]}
    assert "mean" not in command("simulate", high, "-o", "high.bts", "-q").stderr
    low, high = (TurbSimFile(each)["u"] for each in ("low.bts", "high.bts"))
    np.testing.assert_allclose(high[:, ::2, ::2, ::2], low, atol=4e-4)


def test_the_same_seed_gives_the_two_boxes_independent_random_numbers(low):
    """v is independent between points, so an unshared one is the free field's own."""
    independent = {"turbulence": {"v": {"coherence": "none"}}}
    config = box(5, dt=2, duration=200) | independent
    free, high = (
        windgen.simulate(config | more)["v"][1]
        for more in ({}, {"measurements": [{"file": "low.h5"}]})
    )
    phases = np.exp(1j * np.angle(np.fft.rfft(free) / np.fft.rfft(high))[1:-1])
    assert abs(phases.mean()) < 3 / np.sqrt(len(phases))


def test_the_correction_is_the_gaussian_conditional_mean_in_time():
    """Against kriging with the whole covariance matrix, for a coherence with lags."""
    config = case(
        cloud(3), {"u": SHEARED | {"coherence": {"model": "general", "decay": 3}}}, N=12, dt=2
    )
    plan = Plan(windgen.load_config(config))
    (group,), f = plan.wind.target.groups, np.arange(1, 13) / 48
    roots, rows = group.members[0].roots(f).T, np.arange(3)
    among = Entries(group.coherence, rows[:, None], rows).at(f[:, None, None])
    spectra = among * roots[:, :, None] * roots[:, None].conj()
    # The line at the Nyquist frequency has no phase, and no twin of negative frequency.
    spectra[-1] = spectra[-1].real / 2
    lags = 2 * (np.arange(24)[:, None] - np.arange(24))
    covariance = np.einsum(
        "fjk,fst->jskt", spectra, np.exp(2j * np.pi * f[:, None, None] * lags)
    ).real
    samples = np.random.default_rng(0).normal(size=(2, 8))
    samples -= samples.mean(axis=1, keepdims=True)
    weights = np.linalg.solve(covariance[:2, ::3, :2, ::3].reshape(16, 16), samples.ravel())
    expected = covariance[:, :, :2, ::3].reshape(3, 24, 16) @ weights
    measured = [MeasuredPoint(point, {"u": own}, None, 3) for point, own in enumerate(samples)]
    conditioning = Conditioning(measured, plan.wind.target, plan.grid)
    (block,) = conditioning.corrections(conditioning.records)
    np.testing.assert_allclose(block.values, expected, atol=0.01)


def test_of_a_large_field_only_the_places_near_the_points_are_used(command):
    command("simulate", box(21, half=400, dt=10, duration=200), "-o", "low.h5")
    config = windgen.load_config(box(3, dt=10) | {"measurements": [{"file": "low.h5"}]})
    places = np.array([each.at for each in config.measurements])
    assert len(places) == 3 * 21 + 32 and np.abs(places[:, 1]).max() == 80


@pytest.mark.parametrize(
    ("config", "entry", "message"),
    [
        (box(5, 100, dt=0.25), {"advect": True}, "multiple of 16 m"),
        (box(5, dt=0.25, duration=100), {}, "does not repeat after 100 s"),
        (
            box(5, dt=0.25) | {"site": {"speed": 8, "height": 90, "flow_angle": 2}},
            {},
            "angles under",
        ),
        (box(5, dt=0.8), {}, "use a simulation.dt that divides them"),
        (box(5, dt=0.25) | {"site": {"speed": 8.2, "height": 90}}, {}, "differ from the profile"),
    ],
)
def test_boxes_that_cannot_quite_agree_get_a_warning(low, config, entry, message):
    (summary,) = windgen.check(config | {"measurements": [{"file": "low.h5", **entry}]})
    assert any(message in each for each in summary["warnings"])


@pytest.mark.slow
def test_the_example_s_boxes_agree_as_fast_farm_reads_them(command, tmp_path):
    copy_example("farm", tmp_path)
    assert command("simulate", "low.yaml", "--set", "simulation.duration=120").exit_code == 0
    result = command("simulate", "high.yaml", "--set", "simulation.dt=1")
    assert result.exit_code == 0 and "warning" not in result.stderr
    low = TurbSimFile("Low.bts")
    for number, (x, y) in enumerate([(96, -20), (736, 40)], 1):
        high = TurbSimFile(f"HighT{number}.bts")
        columns = np.searchsorted(low["y"], high["y"][::2] + y)
        steps = np.rint((low["t"] - x / low["uRef"]) / 2).astype(int) % 60
        expected = low["u"][:, steps][:, :, columns, :16]
        np.testing.assert_allclose(high["u"][:, ::2, ::2, ::2], expected, atol=4e-4)
        assert low["ID"] == high["ID"] == 8
