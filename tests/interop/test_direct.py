"""`simulate` straight to another tool's format."""

import json

import pytest

import windgen
from cases import KAIMAL, case, line
from felt import wall
from windgen.interop import direct
from windgen.interop.exporter import EXPORTERS
from windgen.interop.rotor_grid import RotorGrid

ROTOR = case(
    wall(5, 4, 40, 30, 70), dict.fromkeys("uvw", KAIMAL), dtype="float32", method="grid", N=64
)


def contents(folder):
    files = (each for each in folder.rglob("*") if each.is_file())
    return {str(each.relative_to(folder)): each.read_bytes() for each in files}


@pytest.mark.parametrize("fits", [True, False], ids=["in memory", "through scratch"])
@pytest.mark.parametrize("name", EXPORTERS)
def test_it_writes_what_export_would(tmp_path, monkeypatch, name, fits):
    monkeypatch.setattr(direct.ExportedFormat, "_fits_in_memory", lambda *_: fits)
    output = "wind" + EXPORTERS[name].endings[0]
    (field,) = windgen.simulate_to_file(ROTOR, tmp_path / "wind.h5")
    exported = windgen.export(field, tmp_path / "two" / output)
    written = windgen.simulate_to_file(ROTOR, tmp_path / "one" / output)
    assert [each.name for each in written] == [each.name for each in exported]
    ours, theirs = contents(tmp_path / "one"), contents(tmp_path / "two")
    dated = 128 if name == "mat" else 0
    assert {k: v[dated:] for k, v in ours.items()} == {k: v[dated:] for k, v in theirs.items()}


def test_the_format_and_its_options_are_flags(command, tmp_path):
    result = command("simulate", ROTOR, "--format", "hawc2", "--box-front", "last_plane")
    assert result.stdout.split() == ["case.htc", "case-u.bin", "case-v.bin", "case-w.bin"]
    assert "box_front last_plane" in (tmp_path / "case.htc").read_text()
    result = command("simulate", ROTOR, "--format", "csv", "-o", "-")
    assert len(result.stdout.splitlines()) == 129 and result.stdout.startswith("time,u_0,")
    result = command("simulate", ROTOR, "--hub-height", "50")
    assert result.exit_code == 2 and "--hub-height is not for HDF5" in result.stderr
    result = command("check", ROTOR, "--format", "bts", "--json")
    assert json.loads(result.stdout)["file_bytes"] == 2 * 60 * 128


@pytest.mark.parametrize("run", [windgen.simulate_to_file, windgen.check])
def test_a_field_that_the_format_cannot_hold_is_refused_before_any_work(tmp_path, monkeypatch, run):
    monkeypatch.setattr(direct, "generate", None)
    with pytest.raises(windgen.InputError, match="holds an even grid"):
        run(case(line(4)), tmp_path / "wind.bts")
    assert not contents(tmp_path)


def test_no_file_of_a_set_is_replaced_unasked(tmp_path, monkeypatch):
    monkeypatch.setattr(direct, "generate", None)
    (tmp_path / "wind.sum").write_text("mine")
    with pytest.raises(windgen.InputError, match=r"wind\.sum exists"):
        windgen.simulate_to_file(ROTOR, tmp_path / "wind.wnd")
    assert contents(tmp_path) == {"wind.sum": b"mine"}


@pytest.mark.parametrize("fits", [True, False])
def test_a_failure_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch, fits):
    def fail(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(direct.ExportedFormat, "_fits_in_memory", lambda *_: fits)
    monkeypatch.setattr(RotorGrid, "as_integers", fail)
    (tmp_path / "wind.bts").write_text("old")
    with pytest.raises(windgen.WindgenError, match="No space left"):
        windgen.simulate_to_file(ROTOR, tmp_path / "wind.bts", force=True)
    assert contents(tmp_path) == {"wind.bts": b"old"}


def test_a_campaign_of_bts_files_resumes(tmp_path):
    def run(ending=".bts", **options):
        overrides = {"simulation.realizations": 3, **options.pop("overrides", {})}
        path = tmp_path / f"{{realization}}{ending}"
        return [
            each.name
            for each in windgen.simulate_to_file(ROTOR, path, overrides=overrides, **options)
        ]

    run()
    whole = contents(tmp_path)
    assert len({each[-500:] for each in whole.values()}) == 3
    (tmp_path / "0.bts").unlink()
    (tmp_path / "2.bts").write_bytes(whole["2.bts"][:-9])
    assert run(resume=True) == ["0.bts", "2.bts"]
    assert contents(tmp_path) == whole
    for other in ({"overrides": {"site.speed": 20}}, {"hub_height": 40}):
        with pytest.raises(windgen.InputError, match="another config"):
            run(resume=True, **other)
    (tmp_path / "1.bts").write_text("notes of mine")
    with pytest.raises(windgen.InputError, match="exists"):
        run(resume=True)
    with pytest.raises(windgen.InputError, match="--resume cannot tell"):
        run(".wnd", resume=True)


def test_a_format_that_would_pass_the_memory_budget_is_refused(tmp_path):
    longer = {"simulation.N": 400_000}
    with pytest.raises(windgen.InputError, match="writing mat needs about 696 MB"):
        windgen.simulate_to_file(ROTOR, tmp_path / "a.mat", overrides=longer, memory="600MB")
