import numpy as np
import pytest
import yaml

import oracle
import windgen
from cases import INCOHERENT, KAIMAL, LAYOUTS, case, channels, cloud, line
from windgen.run.plan import Plan
from windgen.run.realization import run_to_arrays

TIME = np.arange(1200) * 0.5


def gusts(seed, steps=1200):
    return windgen.simulate(case(line(1, end=(0, 0, 50)), N=steps // 2, seed=seed))["u"][0]


def record(at, seed=1, names="u", steps=1200):
    speeds = {name: 30 * (name == "u") + gusts(seed + k, steps) for k, name in enumerate(names)}
    return {"at": list(at), "dt": 0.5, **speeds}


def conditional(records, *arguments, **settings):
    return case(*arguments, **{"N": None, "duration": 600, **settings}) | {"measurements": records}


def write_table(path, time, **speeds):
    rows = np.column_stack([time, *speeds.values()])
    np.savetxt(path, rows, "%.10g", ",", header=",".join(["time", *speeds]), comments="")
    return str(path)


@pytest.mark.slow
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"method": "sfft", "scheme": "ding", "N": 700, "f_up": 0.7, "f_low": 0.01},
        {"method": "sr", "N": 900},
        {"method": "ar", "order": 8},
        {"method": "sparse"},
    ],
    ids=lambda settings: settings.get("method", "fft"),
)
def test_the_field_passes_through_its_records_and_verifies(settings):
    layout = LAYOUTS["skew coupled cloud"]
    first = layout["points"][0]["xyz"][0]
    records = [record(first, 1, "uvw"), record([5, 5, 50], 7)]
    field = windgen.simulate(conditional(records, **layout, **settings))
    assert field.group[-1] == "measurements" and len(field.x) == 6
    for name, point, own in [*((name, 0, records[0]) for name in "uvw"), ("u", 5, records[1])]:
        np.testing.assert_allclose(field[name][point], own[name] - own[name].mean(), atol=1e-9)
    assert windgen.verify(field).passed


@pytest.mark.slow
def test_the_conditional_mean_and_variance_equal_the_closed_form():
    """Gaussian conditioning of all the samples at once, with the target's covariances."""
    layout, steps, count = LAYOUTS["skew coupled cloud"], 16, 800
    xyz, grid = layout["points"][0]["xyz"], {"N": 7, "f_up": 7 / 40, "dt": 2.5, "duration": 40}
    rng = np.random.default_rng(0)
    samples = np.fft.irfft(np.pad(rng.normal(size=(3, 7, 2)) @ [1, 1j], [(0, 0), (1, 1)]))
    records = [
        {"at": xyz[0], "dt": 2.5, "u": samples[0], "w": samples[1]},
        {"at": xyz[3], "dt": 2.5, "u": samples[2]},
    ]
    plan = Plan(windgen.load_config(conditional(records, **layout, **grid)))
    fields = np.array([channels(run_to_arrays(plan, k)).ravel() for k in range(count)])
    f, lags = np.arange(1, 8) / 40, np.subtract.outer(range(steps), range(steps)) * 2.5
    spectra = np.array([oracle.cross_spectrum(case(**layout), each) for each in f])
    waves = np.exp(2j * np.pi * f[:, None, None] * lags)
    covariance = np.einsum("fjk,fst->jskt", spectra, waves).real.reshape(15 * steps, -1) / 40
    known = (np.array([0, 10, 3])[:, None] * steps + np.arange(steps)).ravel()
    weights = covariance[:, known] @ np.linalg.pinv(covariance[np.ix_(known, known)], 1e-10)
    variance = np.maximum((covariance - weights @ covariance[known]).diagonal(), 1e-12)
    assert (
        np.abs(fields.mean(axis=0) - weights @ samples.ravel()) < 4.5 * np.sqrt(variance / count)
    ).all()
    np.testing.assert_allclose(
        fields.var(axis=0), variance, rtol=4.5 * np.sqrt(2 / count), atol=1e-9
    )


def test_verify_finds_a_field_that_ignores_its_record():
    config = conditional([record([0, 0, 50])], line(5, end=(0, 40, 50)))
    field, free = windgen.simulate(config), windgen.simulate(config | {"measurements": []})
    field["u"][1:] = free["u"][1:]
    assert "coherence" in windgen.verify(field).headline
    field["u"][0] = free["u"][0]
    assert "does not pass through its record" in windgen.verify(field).faults[0]


def test_the_stored_config_needs_no_other_file(tmp_path):
    table = write_table(tmp_path / "a.csv", 100 + TIME, u=30 + gusts(1), v=gusts(2))
    config = conditional(
        [{"at": [0, 9, 50], "file": table}], turbulence={"u": KAIMAL, "v": INCOHERENT, "w": KAIMAL}
    )
    (path,) = windgen.simulate_to_file(config | {"simulation": None}, tmp_path / "a.h5")
    (tmp_path / "a.csv").unlink()
    with windgen.open_field(path) as field:
        assert field["u"].shape == (5, 1200)
        np.testing.assert_allclose(field["v"][4], gusts(2), atol=1e-8)
        for source in (field, path):
            np.testing.assert_array_equal(channels(windgen.simulate(source)), channels(field))
        assert len(field.attrs["config"]) < 2000
        np.testing.assert_allclose(field.records["u"][0], 30 + gusts(1), atol=1e-7)
        with pytest.raises(windgen.InputError, match="give that file as the config"):
            windgen.simulate(yaml.safe_load(field.attrs["config"]))


@pytest.mark.parametrize(
    ("dt", "note"),
    [(0.05, "without what lies above 1 Hz"), (1 / 3, "resampled"), (2, "no gusts above 0.25 Hz")],
)
def test_other_rates_and_lengths_are_resampled_and_cut(command, tmp_path, dt, note):
    def slow(time):
        return np.sin(0.3 * time) + np.cos(0.8 * time + 1)

    time = np.arange(round(700 / dt)) * dt
    write_table(
        tmp_path / "a.csv", time.round(3), u=30 + slow(time) + (dt < 0.1) * np.sin(40 * time)
    )
    result = command(
        "simulate", conditional([{"at": [0, 0, 50], "file": "a.csv"}], line(3, end=(0, 2, 50)))
    )
    assert note in result.stderr and "cut to the 600 s from 0 s on" in result.stderr
    with windgen.open_field("case.h5") as field:
        misfit = field["u"][0] - slow(TIME)
        assert np.ptp(misfit[200:-200]) < 0.03
        if dt == 2:
            assert np.ptp(misfit[::4]) < 1e-7
            fast = np.abs(np.fft.rfft(field["u"][1])[200:]) ** 2
            free = windgen.simulate(case(line(3, end=(0, 2, 50)), N=600))["u"][1]
            np.testing.assert_allclose(fast, np.abs(np.fft.rfft(free)[200:]) ** 2, rtol=1e-6)
    assert windgen.verify("case.h5").passed


def test_short_gaps_are_filled_and_long_ones_refused(command, tmp_path):
    u = 30 + gusts(1)
    u[[0, 10, 11]], u[50] = np.nan, -9999
    write_table(tmp_path / "a.csv", np.delete(TIME, 90), u=np.delete(u, 90))
    config = conditional([{"at": [0, 0, 50], "file": "a.csv"}])
    assert "warning: a.csv: 5 missing samples of u are filled" in command("simulate", config).stderr
    with windgen.open_field("case.h5") as field:
        assert field["u"][0, 90] == pytest.approx(field["u"][0, [89, 91]].mean())
    u[200:205] = np.nan
    write_table(tmp_path / "a.csv", TIME, u=u)
    assert "u has a gap of 2.5 s at 100 s" in command("check", config).stderr


def test_turbsim_time_series_with_estimates(command, tmp_path):
    heights, means = [20, 40, 80], [10, 12, 14.4]
    columns = [
        mean * (name == "u") + gusts(3 * k + (name == "v"))
        for k, mean in enumerate(means)
        for name in "uv"
    ]
    head = ["---", "a mast", "---", "2 nComp - x", "3 nPoints", "1 RefPtID", "y z", "(m) (m)"]
    head += [f"0 {z} ! remark" for z in heights] + ["---", "names", "units"]
    np.savetxt(
        tmp_path / "m.TimeSer",
        np.column_stack([TIME, *columns, TIME * np.nan]),
        header="\n".join(head),
        comments="",
    )
    estimated = {"spectrum": "measured", "coherence": KAIMAL["coherence"]}
    config = conditional(
        [{"file": "m.TimeSer"}], line(2, (0, 9, 10), (0, 9, 160)), dict.fromkeys("uv", estimated)
    )
    config["site"] = {"profile": "measured"}
    result = command("simulate", config, "--quiet")
    assert (result.exit_code, result.stderr) == (0, "")
    with windgen.open_field("case.h5") as field:
        np.testing.assert_allclose(field.mean_speed, [10 / 1.2, 14.4 * 1.2, *means], rtol=2e-3)
        np.testing.assert_allclose(field["v"][2:], columns[1::2], atol=1e-9)
    plan = Plan(windgen.load_config("case.yaml"))
    assert plan.variances["u"].target[0] == pytest.approx(
        np.var(columns[::2], axis=1).mean(), rel=1e-3
    )
    f = np.array([0.01, 0.1, 0.8])
    kaimal = [oracle.cross_spectrum(case(line(1, end=(0, 0, 50))), each)[0, 0].real for each in f]
    np.testing.assert_allclose(plan.wind.target.spectra["u"].table(f)[0], kaimal, rtol=0.1)
    config["measurements"] = [{"file": "m.TimeSer", "at": [7, 0, z]} for z in (20, 80)]
    assert windgen.simulate(config).x[2:].tolist() == [7, 7]


def test_an_invalid_coherence_does_not_blow_up_the_field():
    site = {"profile": {"model": "table", "heights": [10, 50, 100], "speeds": [0.3, 30, 45]}}
    records = [record([0, 0, z], k) for k, z in enumerate((10, 10.5, 12, 20, 50, 99))]
    field = windgen.simulate(conditional(records, line(40, (0, 1, 10), (0, 1, 100)), site=site))
    assert field["u"].std(axis=1).max() < 3 * gusts(1).std()


HERE = record([0, 0, 50])
FROZEN = {"u": {"spectrum": "kaimal", "coherence": {"model": "iec", "length": 300}}}


@pytest.mark.parametrize(
    ("config", "message"),
    [
        (conditional([HERE], duration=700), "covers 600 s, and the simulation 700 s"),
        (conditional([HERE, HERE]), "are fully coherent"),
        (conditional([HERE, record([9, 0, 50])], turbulence=FROZEN), "are fully coherent"),
        (conditional([HERE], normalize="sample"), "would scale the field away"),
        (conditional([HERE], turbulence={"w": KAIMAL}), "hold none of the components"),
        (conditional([HERE | {"at": None}]), "measurements[0].at: missing"),
        (conditional([HERE | {"at": [0, 0, -1]}]), "where there is no wind"),
        (conditional([{"at": [0, 0, 9], "file": "none.csv"}]), "measurements[0]: cannot read"),
        (conditional([HERE], site={"profile": "measured"}), "two or more heights"),
        (
            case(turbulence={"u": KAIMAL | {"spectrum": "measured"}}),
            "needs a record of this component",
        ),
        (
            conditional([HERE])
            | {"nonstationary": {"direction": {"model": "ramp", "end_angle": 9}}},
            "needs both u and v",
        ),
    ],
)
def test_what_cannot_work_is_refused(config, message):
    with pytest.raises(windgen.InputError) as caught:
        windgen.load_config(config)
    assert message in str(caught.value)


def test_a_mean_that_disagrees_is_warned_of():
    with pytest.warns(windgen.WindgenWarning, match="has a mean of 30 m/s and the profile 20 m/s"):
        windgen.simulate(conditional([HERE], cloud(2), site={"speed": 20}))


@pytest.mark.slow
def test_it_composes_with_report_loads_and_export(command, tmp_path):
    write_table(tmp_path / "a.csv", TIME, u=30 + gusts(1))
    grid = {
        "x": 0,
        "y": {"start": -9, "end": 9, "count": 2},
        "z": {"start": 40, "end": 60, "count": 3},
    }
    config = conditional([{"at": [-50, 1, 50], "file": "a.csv"}], [{"name": "wall", "grid": grid}])
    command(
        "simulate",
        config | {"loads": {"groups": {"wall": {"model": "drag", "width": 1, "coefficient": 1}}}},
    )
    for arguments in (["report"], ["loads"], ["export", "--format=bts"]):
        assert command(*arguments, "case.h5").exit_code == 0
    assert "passes through records at the points 6" in (tmp_path / "case.html").read_text("utf-8")


def test_a_record_between_the_steps_is_shifted_without_being_smoothed(command, tmp_path):
    time = np.arange(1300) * 0.5
    write_table(tmp_path / "a.csv", time, u=30 + np.sin(4 * time))
    write_table(tmp_path / "b.csv", time + 0.24, u=30 + np.sin(time))
    records = [{"at": [0, 0, 50], "file": "a.csv"}, {"at": [0, 200, 50], "file": "b.csv"}]
    assert "a.csv: resampled 0.24 s later" in command("simulate", conditional(records)).stderr
    with windgen.open_field("case.h5") as field:
        assert np.ptp((field["u"][0] - np.sin(4 * (TIME + 0.24)))[100:-100]) < 0.03


@pytest.mark.slow
def test_a_step_with_many_digits_keeps_the_samples(command, tmp_path):
    u = 30 + np.random.default_rng(1).normal(size=18_000)
    u[[7, 99]] = -99.9, 99.99
    write_table(tmp_path / "a.csv", (np.arange(18_000) / 30).round(3), u=u)
    result = command(
        "simulate", conditional([{"at": [0, 0, 50], "file": "a.csv"}], dt=None, f_up=15)
    )
    assert "resampled" not in result.stderr and "2 missing samples" in result.stderr
    with windgen.open_field("case.h5") as field:
        assert np.ptp((field["u"][0] - u)[100:]) < 1e-7
    assert windgen.verify("case.h5").passed


def test_a_given_limit_does_not_raise_a_coarse_records_own():
    coarse = {"at": [0, 0, 50], "dt": 2, "u": 30 + gusts(1)[::4], "f_up": 0.9}
    assert windgen.load_config(conditional([coarse])).measurements[0].f_up == 0.25
