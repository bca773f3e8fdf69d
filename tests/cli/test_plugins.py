"""Users' own models, and the worked examples of CONTRIBUTING.md, through the command line."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import yaml

import windgen
from cases import CONFIGS, DAVENPORT, LAYOUTS, ROOT, case, channels, run
from windgen.interop.exporter import EXPORTERS
from windgen.models import plugins
from windgen.models.registry import families
from windgen.synthesis.generators import GENERATORS

MODEL, GENERATOR, EXPORTER = re.findall(
    r"```python\n(.*?)```", (ROOT / "CONTRIBUTING.md").read_text("utf-8"), re.DOTALL
)
PROFILE = """
from windgen.models import Profile
@register
class Linear(Profile):
    name = "linear"
    def speed(self, z, flow):
        return flow.speed * (0.5 + 0.5 * z / flow.height)
"""
DRYDEN = {"spectrum": {"model": "dryden", "sigma": 3, "length": 80}, "coherence": DAVENPORT}
MPIEXEC = shutil.which("mpiexec", path=Path(sys.executable).parent)
STORM = {"speed": {"model": "ramp", "start_speed": 20, "end_speed": 30}}
RECORD = [{"at": [0, 0, 50], "dt": 0.5, "u": (30 + np.sin(np.arange(32) ** 2)).tolist()}]


@pytest.fixture(autouse=True)
def _fresh_registries(monkeypatch):
    tables = [GENERATORS, EXPORTERS, *(family.registry for family in families())]
    before = [dict(each) for each in tables]
    monkeypatch.setattr(plugins, "SOURCES", {})
    monkeypatch.setattr(sys, "path", list(sys.path))
    plugins.load_installed.cache_clear()
    yield
    for table, contents in zip(tables, before, strict=True):
        table.clear()
        table.update(contents)


@pytest.fixture
def plugin(command):
    def write(text):
        Path("mine.py").write_text(text)
        return "--plugin=mine.py"

    return write


def dryden_variance(speed=30, lines=16, duration=16):
    f, time = np.arange(1, lines + 1) / duration, 80 / speed
    return (4 * 9 * time / (1 + (2 * np.pi * f * time) ** 2)).sum() / duration


def test_a_model_is_unknown_without_its_plugin_and_right_with_it(command, plugin):
    config, flag = case(turbulence={"u": DRYDEN}), plugin(MODEL)
    refused = command("simulate", config)
    assert refused.exit_code == 2 and "--plugin FILE.py" in refused.stderr
    summary = json.loads(command(flag, "simulate", config, "--json").stdout)
    assert summary["components"]["u"]["target_sigma"] ** 2 == pytest.approx(dryden_variance())
    assert summary["components"]["u"]["spectrum_sigma"] == pytest.approx(3)
    faulty = command("check", config, flag, "--set=turbulence.u.spectrum.sigma=-1")
    assert "turbulence.u.spectrum.sigma: must be greater than 0" in faulty.stderr
    assert '"dryden"' in command("schema", flag).stdout


def test_every_command_takes_the_flag(command):
    names = re.findall(r"^  (\w+)  ", command("--help").stdout, re.MULTILINE)
    assert len(names) >= 12
    for words in [[], ["import", "turbsim"], *([name] for name in names)]:
        assert "--plugin FILE.py" in command(*words, "--help").stdout


@pytest.mark.slow
def test_each_command_loads_it_in_a_process_of_its_own(plugin, tmp_path):
    config = yaml.safe_load((CONFIGS / "turbine.yaml").read_text())
    config["site"]["profile"], config["turbulence"]["u"] = "linear", DRYDEN
    config["loads"] = {"groups": {"tower": {"model": "drag", "coefficient": 1, "width": 3}}}
    config["simulation"]["duration"] = 20
    Path("a.yaml").write_text(yaml.safe_dump(config))
    flag = plugin(MODEL + PROFILE)
    for words in (
        "simulate a.yaml",
        "verify a.h5",
        "report a.h5",
        "loads a.h5",
        "turbine a.h5",
        "export a.h5 -o a.bts --points rotor",
    ):
        subprocess.run([sys.executable, "-m", "windgen", *words.split(), flag], check=True)
    with windgen.open_field("a.h5") as field:
        np.testing.assert_allclose(field.mean_speed, 25 * (0.5 + field.z / 160))


@pytest.mark.slow
@pytest.mark.parametrize("how", ["--jobs=2", "--mpi"])
def test_other_processes_get_the_plugin(command, plugin, how):
    if how == "--mpi" and MPIEXEC is None:
        pytest.skip("needs mpiexec, as from the mpich wheel")
    config = case(turbulence={"u": DRYDEN}, method="plain", realizations=2)
    flag = plugin(MODEL + GENERATOR)
    command("check", config, flag)
    launcher = [MPIEXEC, "-n", "2"] if how == "--mpi" else []
    words = [*launcher, sys.executable, "-m", "windgen", "simulate", "case.yaml", "--threads=2"]
    subprocess.run([*words, flag, how], check=True, timeout=60)
    for index in range(2):
        with windgen.open_field(f"case-{index}.h5") as field:
            np.testing.assert_allclose(channels(field), run(config, realization=index), atol=1e-10)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "cannot read mine.py"),
        ("x = 1\n1 / 0", "mine.py:2: the plugin failed: ZeroDivisionError"),
        ("def (", "the plugin failed: SyntaxError"),
        (MODEL.replace('"dryden"', '"kaimal"'), 'the name "kaimal" belongs to Kaimal'),
        (MODEL.replace('name = "dryden"', ""), "Dryden needs a name"),
        ("raise SystemExit(0)", "mine.py:1: the plugin failed: SystemExit"),
        (MODEL.replace("density", "densty"), "its class lacks the method density"),
        (MODEL.replace("return 4", "return 4j"), "must return real numbers"),
        (MODEL.replace("return 4", "4"), "must return real numbers"),
    ],
)
def test_a_faulty_plugin_is_named_and_nothing_is_written(command, plugin, text, message):
    flag = plugin(text) if text else "--plugin=mine.py"
    result = command("simulate", case(turbulence={"u": DRYDEN}), flag)
    assert result.exit_code == 2 and message in result.stderr
    assert not Path("case.h5").exists()


def test_resume_does_not_mix_two_versions_of_a_plugin(command, plugin):
    config = case(turbulence={"u": DRYDEN}, realizations=2)
    command("simulate", config, plugin(MODEL))
    Path("case-1.h5").unlink()
    for text, code in ((MODEL.replace("return 4", "return 16"), 2), (MODEL, 0)):
        plugins.SOURCES.clear()
        assert command("simulate", config, plugin(text), "--resume").exit_code == code
        assert Path("case-1.h5").exists() == (code == 0)


def test_one_plugin_may_import_another(command, plugin):
    Path("both.py").write_text("import mine")
    config = case(turbulence={"u": DRYDEN})
    assert command("check", config, plugin(MODEL), "--plugin=both.py").exit_code == 0
    del sys.modules["mine"]


@pytest.mark.parametrize("target", ["{}", "{}:Dryden"])
def test_an_installed_package_needs_no_flag(command, tmp_path, monkeypatch, target):
    module = f"installed_{len(target)}"
    Path(f"{module}.py").write_text(MODEL.replace("@register", "") if ":" in target else MODEL)
    (folder := tmp_path / "mine-1.dist-info").mkdir()
    (folder / "METADATA").write_text("Name: mine\nVersion: 1\n")
    entries = f"[windgen.models]\nbroken = absent\nmine = {target.format(module)}\n"
    (folder / "entry_points.txt").write_text(entries)
    monkeypatch.syspath_prepend(tmp_path)
    result = command("simulate", case(turbulence={"u": DRYDEN}), "--json")
    assert "warning: the installed plugin absent failed" in result.stderr
    sigma = json.loads(result.stdout)["components"]["u"]["target_sigma"]
    assert sigma**2 == pytest.approx(dryden_variance())


@pytest.mark.parametrize(
    "more",
    [{}, {"measurements": RECORD}, {"nonstationary": STORM | {"turbulence": "evolutionary"}}],
    ids=["stationary", "records", "storm"],
)
@pytest.mark.slow
def test_a_generator_is_one_module(command, plugin, more):
    config = case(**{} if more else LAYOUTS["skew coupled cloud"], method="plain") | more
    assert command("check", config).exit_code == 2
    flag = plugin(GENERATOR)
    result = command("simulate", config, flag, "--set=simulation.order=3")
    assert "plain does not use simulation.order" in result.stderr
    with windgen.open_field("case.h5") as field:
        assert field.attrs["method"] == "plain"
        reference = run(config, {"simulation.method": "sr"})
        np.testing.assert_allclose(channels(field), reference, atol=1e-9)
    assert command("verify", "case.h5", flag).exit_code == 0
    assert '"plain"' in command("schema", flag).stdout


def test_what_a_generator_declares_is_kept_to(command, plugin):
    flag = plugin(GENERATOR + "    takes_records = takes_evolution = False\n")
    config = case(method="plain", scheme="ding")
    assert "plain does not use simulation.scheme" in command("check", config, flag).stdout
    result = command("check", config | {"measurements": RECORD}, flag)
    assert "plain cannot follow measurements" in result.stderr
    storm = {"nonstationary": STORM | {"turbulence": "evolutionary"}}
    assert "which plain cannot do" in command("check", config | storm, flag).stderr


def test_an_exporter_is_one_module(command, plugin):
    command("simulate", case())
    assert command("export", "case.h5", "-o", "a.peaks").exit_code == 2
    words = ["export", "case.h5", "--factor", "1.5", "--points=1-2", plugin(EXPORTER)]
    assert command(*words, "-o", "a.peaks").stdout == "a.peaks\n"
    names, peaks = zip(*map(str.split, Path("a.peaks").read_text().splitlines()), strict=True)
    assert names == ("u_1", "u_2")
    np.testing.assert_allclose(np.array(peaks, float), 1.5 * abs(run(case())[1:3]).max(1), 1e-5)
    assert command(*words, "--format=peaks", "-o-").stdout == Path("a.peaks").read_text()
    assert "a.peaks exists" in command(*words, "-o", "a.peaks").stderr
    assert "the format csv does not take --factor" in command(*words, "-o", "a.csv").stderr
