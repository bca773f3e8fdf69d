import h5py
import numpy as np
import pytest
import yaml
from openfast_io.turbsim_file import TurbSimFile

import oracle
import windgen
from cases import CONFIGS, KAIMAL, LAYOUTS, case, channels, line, run
from windgen.run.plan import Plan
from windgen.run.realization import run_to_arrays
from windgen.synthesis.phases import RandomStream

RAMP = {"model": "ramp", "start_speed": 10, "end_speed": 40}
KINDS = ["modulated", "evolutionary"]


def storm(config, kind="evolutionary", speed=RAMP):
    return config | {"nonstationary": {"speed": speed, "turbulence": kind}}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("method", ["sr", "fft", "sfft", "sparse"])
def test_a_constant_table_gives_the_stationary_field(kind, method):
    config = case(**LAYOUTS["skew coupled cloud"], method=method)
    constant = {"model": "table", "times": [0, 16], "speeds": [30, 30]}
    np.testing.assert_allclose(run(storm(config, kind, constant)), run(config), atol=1e-12)
    del config["site"]["speed"]
    faster = run(storm(config, kind, constant | {"speeds": [35, 35]}))
    np.testing.assert_allclose(faster, run(config, {"site.speed": 35}), atol=1e-12)


def test_modulation_scales_the_stationary_field():
    config = case(method="ar", order=2, N=5000)
    field = windgen.simulate(
        storm(config, "modulated", RAMP | {"start_time": 100, "end_time": 400})
    )
    np.testing.assert_allclose(
        30 * field.speed_factor[[0, 200, 500, 800, -1]], [10, 10, 25, 40, 40]
    )
    np.testing.assert_allclose(field["u"], run(config) * field.speed_factor)


@pytest.mark.slow
def test_the_evolutionary_field_is_the_direct_cosine_sum():
    """With the factor of the whole cross-spectral matrix at every step's own speed."""
    points = [{"xyz": [[0, 0, 20], [0, 9, 45], [0, -30, 50], [0, 4, 90]]}]
    config = case(points, dict.fromkeys(("u", "w", "uw"), KAIMAL), dt=4, N=20, tolerance=1e-6)
    plan = Plan(windgen.load_config(storm(config)))
    phasors = RandomStream(7).phasors(plan.grid, np.arange(8), range(20), np.dtype(float))
    expected = np.zeros((8, 40))
    for step in range(40):
        steady = config | {"site": config["site"] | {"speed": 10 + 30 * step / 40}}
        for index, f in enumerate(np.arange(1, 21) / 160):
            factor = np.linalg.cholesky(oracle.cross_spectrum(steady, f))
            wave = np.sqrt(2 / 160) * np.exp(2j * np.pi * f * 4 * step)
            expected[:, step] += (factor @ phasors[:, index] * wave).real
    np.testing.assert_allclose(channels(run_to_arrays(plan, 0)), expected, atol=2e-5)
    assert (
        Plan(windgen.load_config(storm(config), {"simulation.tolerance": 1e-3})).figures(0)["terms"]
        <= 7
    )


@pytest.mark.slow
def test_an_ensemble_follows_the_variance_and_the_spectrum_of_each_moment():
    """Under IEC 61400 neither is in proportion to the speed."""
    config = {"site": {"height": 90}, "standard": {"model": "iec61400", "category": "A"}}
    config |= {
        "points": [{"xyz": [[0, 0, 90]]}],
        "simulation": {"dt": 0.25, "duration": 1024, "seed": 1},
    }
    plan, count = Plan(windgen.load_config(storm(config))), 250
    u = np.array([run_to_arrays(plan, index)["u"][0] for index in range(count)])
    taper = np.hanning(128)
    for step in (100, 2048, 4000):
        speed = 10 + 30 * step / 4096

        def kaimal(f, speed=speed):
            return (
                4
                * (0.16 * (0.75 * speed + 5.6)) ** 2
                * 340.2
                / speed
                / (1 + 6 * f * 340.2 / speed) ** (5 / 3)
            )

        variance = kaimal(np.arange(1, 2049) / 1024).sum() / 1024
        assert u[:, step].var() == pytest.approx(variance, rel=4 * np.sqrt(2 / count))
        power = (
            np.abs(np.fft.rfft(u[:, step - 64 : step + 64] * taper)) ** 2 * 0.5 / (taper**2).sum()
        )
        ratio = power.mean(axis=0)[8:60] / kaimal(np.arange(8, 60) / 32)
        assert ratio.mean() == pytest.approx(1, abs=4 / np.sqrt(count * 52 / 2))


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_verify_passes_storms_and_tells_the_kinds_apart(kind):
    config = case(**LAYOUTS["skew coupled cloud"], N=1200)
    fields = [windgen.simulate(storm(config, kind), realization=index) for index in range(6)]
    assert windgen.verify(*fields).passed
    other = windgen.simulate(storm(config, KINDS[kind == "modulated"]))
    for wrong in (other, windgen.simulate(config)):
        fields[0]["u"][:] = wrong["u"]
        assert not windgen.verify(fields[0]).passed


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (storm(case(method="ar")), "which ar cannot do; use modulated"),
        (storm(case(normalize="sample")), "an evolutionary spectrum has many"),
        (
            storm(case(), speed={"model": "table", "times": [0, 9], "speeds": [9, 9]}),
            "spans 0 to 9 s, and the record 0 to 16 s",
        ),
        (storm(case(), speed=RAMP | {"start_speed": 0}), "must be at least 0.1"),
    ],
)
def test_what_cannot_work_is_refused(command, config, message):
    assert message in command("check", config).stderr


def test_loads_follow_the_mean_speed(command):
    deck = {
        "model": "buffeting",
        "width": 20,
        "drag": 0.1,
        "lift": {"value": 0, "slope": 3},
        "moment": 0,
    }
    groups = {
        "deck": deck | {"admittance": {"lift_w": "sears"}},
        "mast": {"model": "drag", "width": 2, "coefficient": 1},
    }
    points = [line(2)[0] | {"name": "deck"}, line(2, (0, 0, 10), (0, 0, 40))[0] | {"name": "mast"}]
    command(
        "simulate",
        storm(case(points, dict.fromkeys("uw", KAIMAL), N=1200)) | {"loads": {"groups": groups}},
    )
    with h5py.File("case.h5", "r+") as file:
        file["w"][:] = w = np.cos(2 * np.pi * 0.4 * file["time"][:])
        mean, u = np.outer(file["mean_speed"], file["speed_factor"]), file["u"][:]
    command("loads", "case.h5")
    with h5py.File("case-loads.h5") as file:
        deck, mast = (
            file[name]["drag"][:] + file[name]["static_drag"][:][:, None] for name in groups
        )
        lift = file["deck/lift"][0]
    np.testing.assert_allclose(mast, 1.225 * (mean + u)[2:] * np.abs(mean + u)[2:])
    np.testing.assert_allclose(deck, 1.225 * (mean**2 + 2 * mean * u)[:2])
    expected = 1.225 / 2 * mean[0] * 20 * 3.1 * w / np.sqrt(1 + 2 * np.pi**2 * 0.4 * 20 / mean[0])
    np.testing.assert_allclose(lift[200:-200], expected[200:-200], atol=1e-3 * expected.max())


@pytest.mark.slow
def test_exports_and_the_turbine_follow_the_mean_speed(command):
    config = storm(yaml.safe_load((CONFIGS / "turbine.yaml").read_text("utf-8")))
    command("simulate", config, "--set=simulation.duration=20")
    with windgen.open_field("case.h5") as field:
        total = np.outer(field.mean_speed, field.speed_factor) + field["u"][:]
    command("export", "case.h5", "-o", "a.bts", "--points=rotor")
    command("export", "case.h5", "-o", "a.csv", "--mean")
    command("turbine", "case.h5", "--set=turbine.substeps=1")
    assert TurbSimFile("a.bts")["ID"] == 7
    np.testing.assert_allclose(TurbSimFile("a.bts")["u"][0, :, 0, 0], total[4], atol=1e-3)
    np.testing.assert_allclose(
        np.loadtxt("a.csv", delimiter=",", skiprows=1).T[1:], total, rtol=1e-6
    )
    with h5py.File("case-turbine.h5") as file:
        np.testing.assert_allclose(file["tower/wind_speed"][-1], total[3], atol=1e-3)


def test_the_run_says_if_an_evolutionary_spectrum_keeps_its_sigma():
    fixed = {"u": KAIMAL | {"spectrum": {"model": "iec_kaimal", "sigma": 2, "length": 300}}}
    for turbulence, count in ((fixed, 1), (None, 0)):
        notes = windgen.check(storm(case(turbulence=turbulence)))[0]["notes"]
        assert sum("its gusts do not grow" in each for each in notes) == count


def test_verify_passes_a_short_storm():
    assert windgen.verify(windgen.simulate(storm(case(N=128)))).passed
