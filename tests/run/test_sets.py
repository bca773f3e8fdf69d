"""Sweeps with sets of cases, and the table of their files."""

import csv
from pathlib import Path

import numpy as np
import pytest

import windgen
from cases import CONFIGS
from varying_wind import EVENTS, rotor

SETS = [
    {"name": "NTM_{speed:02}_{seed}.h5", "simulation.seed": [1, 2], "set": {"turbulence": None}},
    {
        "name": "gusts/EOG_{speed:02}_{sign}.hh",
        "set": {"events": [EVENTS[0]], "title": "=1+1"},
        "events[0].sign": [1, -1],
    },
]


def campaign(sets=SETS, **sweep):
    sweep = {"table": "files.csv", "site.speed": [8, 12], "sets": sets, **sweep}
    timing = {"dt": 0.25, "duration": 50, "seed": 1}
    return rotor(sweep=sweep, output={"path": "out/{name}"}, simulation=timing)


def table(path="out/files.csv"):
    with Path(path).open(newline="") as file:
        return {row["file"]: row for row in csv.DictReader(file)}


def test_each_set_has_its_own_keys_names_and_format(command):
    written = command("simulate", campaign()).stdout.split()
    rows = table()
    assert [Path("out", name) for name in rows] == list(map(Path, written)) and len(rows) == 8
    gust = rows["gusts/EOG_12_-1.hh"]
    assert (gust["site.speed"], gust["events[0].sign"], gust["title"]) == ("12", "-1", "'=1+1")
    assert "amplitude -5.1886 m/s" in gust["events"]
    assert np.loadtxt("out/gusts/EOG_12_-1.hh", comments="!")[:, 7].min() == pytest.approx(
        -3.8396, abs=1e-4
    )
    with windgen.open_field("out/NTM_08_2.h5") as field:
        assert field.attrs["seed"] == 2 and field["u"][:].any() and field.added_speed is None
        first = field["u"][:]
    command("simulate", campaign(SETS[:1], **{"site.speed": [5, 8]}), "-o", "less/{name}")
    with windgen.open_field("less/NTM_08_2.h5") as field:
        np.testing.assert_array_equal(field["u"][:], first)


def test_shards_and_resume_give_the_same_files_and_table(command):
    command("simulate", campaign(), "--shard=1/2")
    assert not Path("out/files.csv").exists()
    whole = (cut := Path("out/gusts/EOG_08_1.hh")).read_bytes()
    cut.write_bytes(whole[: whole.rindex(b"\n", 0, 2000) + 1])
    assert "5 written, 3 already done" in command("simulate", campaign(), "--resume").stderr
    assert cut.read_bytes() == whole and len(table()) == 8
    other = command("simulate", campaign(), "--resume", "--set=standard.category=A", "--shard=1/2")
    assert "EOG_08_1.hh was made from another config" in other.stderr


def test_a_table_of_the_users_is_not_replaced(command):
    Path("out").mkdir()
    Path("out/files.csv").write_text("mine")
    assert "files.csv exists" in command("simulate", campaign()).stderr
    assert [each.name for each in Path("out").iterdir()] == ["files.csv"]


@pytest.mark.parametrize(
    ("config", "words", "message"),
    [
        (campaign({"a": 1}), [], "sweep.sets: expected a list of mappings"),
        (campaign([{"title": ["a"]}]), [], "sets[0].name: expected its files' name"),
        (campaign([{"name": "a", "turbulence": "none"}]), [], "expected a list of values"),
        (campaign([{"name": "a", "site.speed": [3]}]), [], "set the same key"),
        (campaign([{"name": "a", "set": {"site.speed": 3}}]), [], "which all sets sweep"),
        (campaign([{"name": "a", "set": {"output.path": "b"}}]), [], "cannot be swept"),
        (campaign(), ["--set=title=b"], "sets[1].set.title: is also overridden"),
        (campaign(2 * [{"name": "{speed}.h5"}]), [], "a name that tells all files apart"),
        (campaign(table=3), [], "expected the name of a CSV file"),
        (campaign(), ["--set=simulation.duration=20"], "(in the case gusts/EOG_{speed:02}"),
    ],
)
def test_faulty_sets(command, config, words, message):
    result = command("simulate", config, *words)
    assert result.exit_code == 2 and message in result.stderr and not Path("out").exists()


@pytest.mark.slow
def test_the_iec_load_set(command):
    coarse = [f"--set=points[0].grid.{axis}.count=3" for axis in "yz"]
    result = command("simulate", CONFIGS / "iec-load-set.yaml", *coarse, "--set=simulation.dt=0.25")
    rows = table("iec/files.csv")
    assert result.exit_code == 0 and len(rows) == 129
    assert {each.name for each in Path("iec").iterdir()} == {*rows, "files.csv"}
    assert {name[:3] for name in rows} == {"NTM", "ETM", "EWM", "EOG", "EDC", "ECD", "EWS"}
    assert windgen.info("iec/EWM_50ms_seed6.bts")["hub_speed"] == 50
    assert np.loadtxt("iec/ECD_11.4ms_sign-1.hh", comments="!")[-1, 2] == pytest.approx(720 / 11.4)
