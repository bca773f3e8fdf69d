import subprocess
import sys

import h5py
import numpy as np
import pytest
import xarray
import yaml

import windgen
from cases import LAYOUTS, case, channels, line, run
from windgen.storage.atomic import atomic_path


@pytest.fixture
def written(tmp_path):
    config = case(**LAYOUTS["skew coupled cloud"], dtype="float32")
    config["points"][0]["name"] = "桥面"
    return windgen.simulate_to_file(config, tmp_path / "a.h5")[0], windgen.simulate(config)


@pytest.mark.parametrize("engine", ["netcdf4", "h5netcdf"])
def test_xarray_reads_it(written, engine):
    path, field = written
    with xarray.open_dataset(path, engine=engine) as data:
        for name in "uvw":
            assert data[name].dims == ("point", "time")
            np.testing.assert_array_equal(data[name], field[name])
        assert data.u.dtype == np.float32
        assert data.z.dims == ("point",)
        assert list(data["group"].values) == ["桥面"] * 5
        np.testing.assert_array_equal(data.time, np.arange(32) * 0.5)


def test_every_dataset_is_described(written):
    with h5py.File(written[0]) as file:
        assert all({"units", "long_name"} <= set(dataset.attrs) for dataset in file.values())
        expected = {"windgen_version", "config", "seed", "realization", "method", "scheme", "dt"}
        assert expected <= set(file.attrs)
        assert file.attrs["format_version"] == 1


@pytest.mark.slow
def test_output_larger_than_the_budget_streams(tmp_path):
    config = case(line(250), N=2**15)
    (path,) = windgen.simulate_to_file(config, tmp_path / "a.h5", memory="110MB")
    assert path.stat().st_size > 130e6
    assert list(tmp_path.iterdir()) == [path]
    with windgen.open_field(path) as field:
        np.testing.assert_allclose(channels(field), run(config), rtol=0, atol=1e-10)


def test_foreign_damaged_and_newer_files_are_refused(written, tmp_path):
    path, _ = written
    (tmp_path / "text").write_text("hello")
    (tmp_path / "short").write_bytes(path.read_bytes()[:3000])
    h5py.File(tmp_path / "foreign", "w").close()
    with h5py.File(path, "r+") as file:
        file.attrs["format_version"] = 99
    faults = {
        "text": "not an HDF5 file",
        "short": "cut short",
        "foreign": "not written by windgen",
        "a.h5": "upgrade windgen",
        "absent": "cannot read",
    }
    for name, message in faults.items():
        with pytest.raises(windgen.InputError, match=message):
            windgen.open_field(tmp_path / name)


def test_the_slower_of_two_runs_does_not_replace_the_faster(tmp_path):
    path = tmp_path / "a"
    with pytest.raises(windgen.WindgenError, match="exists"), atomic_path(path, False) as temporary:
        temporary.write_text("slow")
        path.write_text("fast")
    assert path.read_text() == "fast"
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.slow
def test_a_failed_write_keeps_the_old_file(tmp_path):
    resource = pytest.importorskip("resource")
    (tmp_path / "a.yaml").write_text(yaml.safe_dump(case(N=2**15)))
    (tmp_path / "a.h5").write_text("old")
    result = subprocess.run(
        [sys.executable, "-m", "windgen", "simulate", "a.yaml", "--force"],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (10**6, 10**6)),
    )
    assert (result.returncode, result.stderr) == (1, "cannot write a.h5: File too large\n")
    assert (tmp_path / "a.h5").read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 2
