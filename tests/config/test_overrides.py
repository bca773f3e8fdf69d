"""A `Config` gives what its source gave, with or without overrides, in memory and in a file."""

import copy
import pickle
from pathlib import Path

import numpy as np
import pytest

import windgen
from cases import CONFIGS, DAVENPORT, case, channels, run
from windgen.models import Spectrum, VonKarman


class Doubled(VonKarman):
    def density(self, f, at):
        return 4 * super().density(f, at)


class Preset(VonKarman):
    pass


class Nameless(Spectrum):
    intensity: float
    length: float

    def density(self, f, at):
        return 4 * VonKarman(intensity=self.intensity, length=self.length).density(f, at)


def with_spectrum(spectrum):
    return case(turbulence={"u": {"spectrum": spectrum, "coherence": DAVENPORT}})


def written(config, **keywords):
    (path,) = windgen.simulate_to_file(config, force=True, **keywords)
    with windgen.open_field(path) as field:
        return field["u"][:]


@pytest.mark.parametrize("kind", [Doubled, Nameless])
def test_a_model_object_is_not_looked_up_by_name(command, kind):
    config = windgen.load_config(with_spectrum(kind(intensity=0.05, length=100)))
    expected = run(with_spectrum(VonKarman(intensity=0.1, length=100)))
    field = windgen.simulate(config)
    np.testing.assert_allclose(channels(field), expected, atol=1e-6)
    np.testing.assert_allclose(written(config), expected, atol=1e-6)
    tripled = written(config, overrides={"turbulence.u.spectrum.intensity": 0.15})
    np.testing.assert_allclose(tripled, 3 * expected, atol=1e-5)
    assert f"model: {kind.__name__}" in field.attrs["config"]


def test_a_subclass_that_changes_nothing_keeps_its_parents_name():
    assert windgen.verify(windgen.simulate(with_spectrum(Preset(intensity=0.05, length=100))))


def test_it_outlives_edits_to_its_mapping_and_its_files(command):
    Path("nodes.csv").write_text("x,y,z\n0,0,50\n0,9,50\n")
    given = copy.deepcopy(case([{"file": Path("nodes.csv")}]))
    config = pickle.loads(pickle.dumps(original := windgen.load_config(given)))
    expected = run(given)
    given["site"]["speed"] = 5
    Path("nodes.csv").write_text("x,y,z\n0,0,50\n")
    np.testing.assert_array_equal(written(original), expected)
    np.testing.assert_array_equal(written(config), expected)
    assert len(run(config, {"points[0].file": "nodes.csv"})) == 1


@pytest.mark.parametrize("name", ["downburst", "eurocode", "iec-31x31", "stonecutters", "waves"])
@pytest.mark.parametrize("overrides", [{"title": "A"}, {"simulation.duration": 100}])
def test_overrides_give_what_they_would_on_the_file(name, overrides):
    path = CONFIGS / f"{name}.yaml"
    config = windgen.load_config(path)
    assert (
        windgen.load_config(config, overrides).plain()
        == windgen.load_config(path, overrides).plain()
    )
    assert (
        windgen.Config(**{key: value for key, value in config if value}).plain() == config.plain()
    )


def test_records_are_resampled_and_fitted_anew(command):
    time = np.arange(1024) / 4
    speeds = 30 + np.random.default_rng(1).normal(size=len(time))
    np.savetxt("mast.csv", np.c_[time, speeds], delimiter=",", header="time,u", comments="")
    given = with_spectrum("measured") | {
        "measurements": [{"at": [0, 0, 50], "file": "mast.csv"}],
        "simulation": {"dt": 1, "duration": 128, "seed": 1},
    }
    finer = {"simulation.dt": 0.25, "simulation.duration": 256}
    config, expected = windgen.load_config(given), run(given, finer)
    Path("mast.csv").unlink()
    np.testing.assert_array_equal(run(config, finer), expected)


@pytest.mark.parametrize("speeds", [np.array([10, 20]), range(10, 21, 10)])
def test_a_sweep_takes_arrays_and_ranges(speeds):
    cases = [case() | {"sweep": {"site.speed": each}} for each in (speeds, [10, 20])]
    first, second = ([each["first_path"] for each in windgen.check(config)] for config in cases)
    assert first == second and len(first) == 2
