import itertools
import json
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

import windgen
from cases import LAYOUTS, MANN, case, channels, cloud, line
from felt import wall
from windgen.config.loading import as_document
from windgen.config.sweep import Sweep
from windgen.run.campaign.existing import CampaignOptions
from windgen.run.campaign.files import Campaign
from windgen.run.campaign.tasks import Tasks
from windgen.run.file_format import FileFormat
from windgen.storage.atomic import atomic_path

MPIEXEC = shutil.which("mpiexec", path=f"{Path(sys.executable).parent}{os.pathsep}{os.defpath}")
needs_mpi = pytest.mark.skipif(MPIEXEC is None, reason="needs mpiexec, as from the mpich wheel")
needs_signals = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals")
WINDGEN = [sys.executable, "-m", "windgen"]
RAMP = {"model": "ramp", "start_speed": 10, "end_speed": 40}
SWEEP = {
    "site.flow_angle": [0, 10],
    "paired": {"site.speed": [20, 30], "site.roughness": [0.1, 0.01]},
}


def in_hdf5(pattern):
    return FileFormat()


def campaign(sweep=SWEEP, path="{speed}-{site.flow_angle:02}-{realization}.h5", **settings):
    config = case(**{"realizations": 2, **settings}) | {"sweep": sweep}
    config["output"]["path"] = path
    return config


def fields(folder):
    found = {}
    for path in sorted(Path(folder).iterdir()):
        if path.suffix != ".yaml":
            with windgen.open_field(path) as field:
                found[path.name] = channels(field)
    return found


def assert_same(found, expected):
    assert found.keys() == expected.keys()
    for name in expected:
        np.testing.assert_allclose(found[name], expected[name], rtol=0, atol=1e-9)


def launch(folder, config, *arguments, ranks=0, **options):
    """The config goes in through standard input."""
    folder.mkdir(exist_ok=True)
    launcher = [MPIEXEC, "-n", str(ranks)] if ranks else []
    words = [*launcher, *WINDGEN, "simulate", "-", *arguments, *["--mpi"] * bool(ranks)]
    options |= {"input": yaml.safe_dump(config), "timeout": 120, "text": True}
    return subprocess.run(words, cwd=folder, capture_output=True, **options)


@pytest.fixture
def serial(command, tmp_path):
    result = command("simulate", campaign(), "-o", "serial/" + campaign()["output"]["path"])
    assert result.exit_code == 0 and result.stderr.endswith("8 written\n")
    return fields(tmp_path / "serial")


def test_a_sweep_is_a_product_of_keys_and_pairs(serial, tmp_path):
    assert list(serial) == [
        f"{s}-{a}-{k}.h5" for s in (20, 30) for a in ("00", "10") for k in (0, 1)
    ]
    with windgen.open_field(tmp_path / "serial" / "30-10-1.h5") as field:
        stored = yaml.safe_load(field.attrs["config"])
    assert [stored["site"][key] for key in ("speed", "roughness", "flow_angle")] == [30, 0.01, 10]
    again = channels(windgen.simulate(stored, realization=1))
    np.testing.assert_array_equal(again, serial["30-10-1.h5"])


def test_cases_have_their_own_phases_unless_asked_and_keep_them_as_the_sweep_grows(tmp_path):
    def made(sweep, folder):
        windgen.simulate_to_file(campaign(sweep, realizations=1), tmp_path / folder / "{title}.h5")
        return fields(tmp_path / folder)

    own = made({"title": ["a", "b"]}, "own")
    assert abs(own["a.h5"] - own["b.h5"]).max() > 1
    np.testing.assert_array_equal(made({"title": ["c", "b"]}, "more")["b.h5"], own["b.h5"])
    for values in made({"title": ["a", "b"], "common_phases": True}, "common").values():
        np.testing.assert_array_equal(values, channels(windgen.simulate(case())))


@pytest.mark.slow
def test_jobs_give_the_same_fields(serial, tmp_path):
    result = launch(tmp_path / "jobs", campaign(), "--jobs", "2", "--threads", "2", "--json")
    reports = [json.loads(row) for row in result.stdout.splitlines()]
    assert [each["threads"] for each in reports] == [1] * 8
    assert {each["sweep"]["site.speed"] for each in reports} == {20, 30}
    assert_same(fields(tmp_path / "jobs"), serial)


def test_shards_cover_the_campaign_once(serial, command, tmp_path):
    path = "shards/" + campaign()["output"]["path"]
    for index in range(11):
        assert command("simulate", campaign(), "-o", path, "--shard", f"{index}/11").exit_code == 0
    assert_same(fields(tmp_path / "shards"), serial)


def test_resume_redoes_only_what_is_missing_or_broken(serial, command, tmp_path):
    folder, path = tmp_path / "serial", "serial/" + campaign()["output"]["path"]
    (folder / "20-00-0.h5").unlink()
    (folder / ".20-00-0.h5.0123abcd.tmp").write_text("left by a killed run")
    os.truncate(folder / "30-10-1.h5", 5000)
    result = command("simulate", campaign(), "-o", path, "--resume")
    assert result.stdout.split() == [
        str(Path("serial", name)) for name in ("20-00-0.h5", "30-10-1.h5")
    ]
    assert_same(fields(folder), serial)
    more = command("simulate", campaign(realizations=3), "-o", path, "--resume")
    assert "4 written, 8 already done" in more.stderr
    changed = command("simulate", campaign(dt=0.25), "-o", path, "--resume")
    assert changed.exit_code == 2 and "was made from another config" in changed.stderr
    assert (
        "8 written"
        in command("simulate", campaign(dt=0.25), "-o", path, "--resume", "--force").stderr
    )


@pytest.mark.slow
@needs_signals
@pytest.mark.parametrize(("number", "jobs"), [("SIGKILL", 1), ("SIGTERM", 2)])
def test_a_campaign_killed_halfway_and_resumed_equals_one_that_was_not(tmp_path, number, jobs):
    config = campaign(points=line(40), N=4096, realizations=8)
    windgen.simulate_to_file(config, tmp_path / "whole" / config["output"]["path"])
    (folder := tmp_path / "killed").mkdir()
    (folder / "a.yaml").write_text(yaml.safe_dump(config))
    words = [*WINDGEN, "simulate", "a.yaml", "--resume", f"--jobs={jobs}", "--threads=2"]
    with subprocess.Popen(words, cwd=folder, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.send_signal(getattr(signal, number))
    assert len(list(folder.glob("*.h5"))) < 32
    if number == "SIGTERM":
        assert process.returncode == 143 and not list(folder.glob(".*"))
    subprocess.run(words, cwd=folder, check=True, capture_output=True)
    assert_same(fields(folder), fields(tmp_path / "whole"))


DEAF_JOB = """
import multiprocessing, signal
if multiprocessing.parent_process():
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
"""


@pytest.mark.slow
@needs_signals
def test_a_stopped_campaign_ends_even_if_its_jobs_miss_the_signal(tmp_path):
    (tmp_path / "a.yaml").write_text(yaml.safe_dump(campaign(realizations=500)))
    (tmp_path / "deaf.py").write_text(DEAF_JOB)
    words = [*WINDGEN, "simulate", "a.yaml", "--plugin=deaf.py", "--jobs=2", "--threads=2"]
    with subprocess.Popen(words, cwd=tmp_path, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        process.terminate()
        try:
            assert process.wait(60) == 143
        finally:
            process.kill()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("arguments", "ranks"),
    [((), 0), (("--jobs=2", "--threads=2"), 0), pytest.param((), 2, marks=needs_mpi)],
)
def test_one_failed_case_does_not_stop_the_others(tmp_path, arguments, ranks):
    (tmp_path / "20-00-1.h5").mkdir()
    result = launch(tmp_path, campaign(), *arguments, ranks=ranks)
    assert result.returncode == 1 and len(result.stdout.split()) == 7
    assert "20-00-1.h5 failed: " in result.stderr and "7 written, 1 failed" in result.stderr


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="finds the workers through /proc")
def test_a_job_that_is_killed_costs_only_its_own_file(tmp_path):
    (tmp_path / "a.yaml").write_text(
        yaml.safe_dump(campaign(points=line(40), N=4096, realizations=8))
    )
    words = [*WINDGEN, "simulate", "a.yaml", "--jobs=2", "--threads=2"]
    with subprocess.Popen(
        words, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        process.stdout.readline()
        os.kill(max(children(process.pid)), signal.SIGKILL)
        errors = process.communicate(timeout=60)[1]
    assert process.returncode == 1 and "31 written, 1 failed" in errors


def children(pid):
    found = []
    for status in Path("/proc").glob("[0-9]*/stat"):
        try:
            if int(status.read_text().rpartition(")")[2].split()[1]) == pid:
                found.append(int(status.parent.name))
        except OSError:
            continue
    return found


@pytest.mark.parametrize(
    ("config", "arguments", "message"),
    [
        (
            campaign(path="{speed}-{realization}.h5"),
            [],
            "would both be written to 20-0.h5; put {site.flow_angle}",
        ),
        (campaign(path="{sped}.h5"), [], '{sped} is unknown; did you mean "speed"?'),
        (campaign(seed=None), ["--resume"], "--resume needs the same phases in every run"),
        (campaign(seed=None), ["--shard=0/2"], "set simulation.seed"),
        (campaign(), ["--shard=2/2"], "expected I/N with I from 0"),
        (campaign(), ["--set=site.speed=3"], "sweep.paired.site.speed: is also overridden"),
        (
            campaign({"site.speed": [9, -1]}, None),
            [],
            "(sweep): site.speed: must be at least 0.01, got -1 (in the case",
        ),
        (campaign({"site.sped": [9]}, None), [], 'site.sped: unknown key; did you mean "speed"?'),
        (campaign({"site": {"speed": [9]}}), [], "sweep.site: expected a list of values"),
        (
            campaign({"paired": {"title": ["a"], "site.speed": [1, 2]}}),
            [],
            "needs 2 values, as site.speed has",
        ),
        (campaign({"output.path": ["a"]}), [], "cannot be swept"),
        (
            campaign({f"site.{key}": [1] * 99 for key in ("speed", "veer", "height")}),
            [],
            "970,299 cases; the limit",
        ),
    ],
)
def test_a_faulty_campaign_is_refused_before_anything_runs(
    command, tmp_path, config, arguments, message
):
    result = command("simulate", config, *arguments)
    assert result.exit_code == 2 and message in result.stderr
    assert [each.name for each in tmp_path.iterdir()] == ["case.yaml"]


@pytest.mark.parametrize(
    "pattern",
    [
        "{title}{realization}",
        "{title}{realization:02}",
        "{realization}{title}",
        "{title}-{realization}-{speed}",
        "{title}.{realization:.1f}",
        "{{{title}}}/{realization}",
        "{title}/../{realization}",
        "{realization}/../{title}",
    ],
)
def test_shared_paths_are_refused_exactly_when_spelling_out_every_path_finds_some(pattern):
    words = ["1", "11", "2", "1-1", "a", "A", "a1"]
    for titles, count in itertools.product(itertools.combinations(words, 2), (1, 3, 12, 112)):
        sweep = {"paired": {"title": list(titles), "site.speed": [1, 2]}}
        paths = {
            os.path.normpath(pattern.format(title=title, speed=speed, realization=index)).lower()
            for title, speed in zip(titles, (1, 2), strict=True)
            for index in range(count)
        }
        cases = Sweep(as_document(campaign(sweep, realizations=count)))
        if len(paths) < 2 * count:
            with pytest.raises(windgen.InputError, match="be written to"):
                Campaign(cases, pattern, "", in_hdf5)
        else:
            assert (
                len({task.path for task in Campaign(cases, pattern, "", in_hdf5).tasks})
                == 2 * count
            )


@pytest.fixture
def few_tasks(monkeypatch):
    """Fails once more than a few tasks have been spelt out."""
    calls, item = itertools.count(), Tasks.__getitem__

    def counted(tasks, index):
        assert next(calls) < 200
        return item(tasks, index)

    monkeypatch.setattr(Tasks, "__getitem__", counted)
    monkeypatch.setattr("windgen.run.campaign.files.check_space", lambda path, size: None)


@pytest.mark.usefixtures("few_tasks")
@pytest.mark.parametrize("path", ["{speed}-{realization}.h5", "{speed}/R{realization:06}/a.h5"])
@pytest.mark.slow
def test_a_million_files_are_checked_and_begun_without_spelling_out_each(command, path):
    config = campaign({"site.speed": [20, 30]}, path, realizations=500_000)
    assert "1,000,000 files of about" in command("check", config).stdout
    late = Path(path.format(speed=30, realization=250_000))
    assert command("simulate", config, "--shard=750000/1000000").stdout == f"{late}\n"
    refused = command("simulate", config)
    assert refused.exit_code == 2 and f"{late} exists" in refused.stderr
    leftover = late.with_name(f".{late.name}.0123abcd.tmp")
    leftover.touch()
    tasks, done = Campaign(Sweep(as_document(config)), None, "", in_hdf5).select(
        CampaignOptions(resume=True)
    )
    assert (len(tasks), done, leftover.exists()) == (999_999, 1, False)
    assert [task.realization for task in tasks[749_999:750_001]] == [249_999, 250_001]


@pytest.mark.parametrize("stem", ["a", "a" * 120])
def test_resume_clears_what_a_killed_run_left_of_a_later_file(command, tmp_path, stem):
    writing = atomic_path(tmp_path / f"{stem}-2.h5", force=False)
    (leftover := writing.__enter__()).touch()
    command("simulate", case(realizations=3), "-o", stem + "-{realization}.h5", "--resume")
    assert not leftover.exists()


def test_swept_text_stays_one_name_and_other_values_get_default_names(command):
    titles = campaign({"title": ["../a b", "$(x)/桥"]}, None, realizations=1)
    assert command("simulate", titles).stdout.split() == ["case-_._a_b.h5", "case-__x__桥.h5"]
    lines = campaign({"points.0.line.end": [[0, 9, 50], [0, 19, 50]]}, None, realizations=1)
    assert "2 files of about" in command("check", lines).stdout
    assert command("simulate", lines).stdout.split() == ["case-0.h5", "case-1.h5"]


@needs_signals
def test_a_closed_pipe_ends_quietly(tmp_path):
    (path,) = windgen.simulate_to_file(case(line(50), N=4096), tmp_path / "a.h5")
    words = [*WINDGEN, "export", path, "--format=csv", "-o", "-"]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().startswith(b"time,u_0,")
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.slow
@needs_mpi
def test_ranks_share_a_campaign(serial, tmp_path):
    result = launch(tmp_path / "ranks", campaign(), ranks=3)
    assert result.returncode == 0 and result.stderr.count("8 written") == 1
    assert_same(fields(tmp_path / "ranks"), serial)
    again = launch(tmp_path / "ranks", campaign(), ranks=3)
    assert again.returncode == 2 and again.stderr.count("exists; use --force") == 1


@pytest.mark.slow
@needs_mpi
@pytest.mark.parametrize(
    "config",
    [
        case(**LAYOUTS["skew coupled cloud"], method="sfft", N=600, scheme="ding", duration=100),
        case(**LAYOUTS["independent"], N=2, normalize="sample"),
        case(line(250), N=2**15)
        | {"waves": {"spectrum": {"model": "jonswap", "significant_height": 2}, "depth": 9}},
        case(method="ar", order=2),
        case(cloud(60), method="sparse", N=200)
        | {"nonstationary": {"speed": RAMP, "turbulence": "evolutionary"}},
        case(wall(9, 7, lowest=20, height=90), method="grid", N=700),
        case(wall(11, 4), method="sfft", N=700),
        case(wall(11, 4), method="sparse", N=100),
        case(wall(11, 10), MANN, method="box", N=700),
    ],
    ids=[
        "sfft",
        "fewer bands than ranks",
        "scratch",
        "ar",
        "sparse storm",
        "grid",
        "repair",
        "sparse repair",
        "box",
    ],
)
def test_ranks_split_one_field(tmp_path, config):
    result = launch(tmp_path, config, "--memory=110MB" if "waves" in config else "-q", ranks=3)
    assert (result.returncode, result.stdout) == (0, "wind.h5\n"), result.stderr
    alone = windgen.simulate(config)
    assert_same(fields(tmp_path), {"wind.h5": channels(alone)})
    with windgen.open_field(tmp_path / "wind.h5") as field:
        for key in ("knots", "interpolation_error", "repair_change", "coherence_error"):
            assert field.attrs.get(key, 0) == pytest.approx(alone.attrs.get(key, 0))


FAILING_RANK = """
from mpi4py import MPI
from windgen.cli import main
from windgen.synthesis import groups
def fail(*arguments):
    raise RuntimeError("a fault on one rank")
if MPI.COMM_WORLD.rank == {rank}:
    groups.CoherentGroup._sums = fail
main()
"""


@pytest.mark.slow
@needs_mpi
@pytest.mark.parametrize("rank", [0, 1])
def test_a_failing_rank_ends_the_job(tmp_path, rank):
    (tmp_path / "a.yaml").write_text(yaml.safe_dump(case()))
    program = [sys.executable, "-c", FAILING_RANK.format(rank=rank), "simulate", "a.yaml", "--mpi"]
    result = subprocess.run(
        [MPIEXEC, "-n", "2", *program], cwd=tmp_path, capture_output=True, timeout=60
    )
    assert result.returncode != 0
    assert [each.name for each in tmp_path.iterdir()] == ["a.yaml"]
