import re
import runpy
import shlex
import shutil

import pytest

from cases import BRIDGE, CONFIGS, ROOT, copy_example
from windgen.models import Spectrum

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    return [
        pytest.param(text, id=page.name)
        for page in PAGES
        for text in re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    ]


@pytest.fixture
def site(command, tmp_path):
    """The files that the manual's examples start from."""
    config = (CONFIGS / "runyang.yaml").read_text("utf-8")
    (tmp_path / "site.yaml").write_text(config.replace("N: 2048", "N: 64"), "utf-8")
    command("simulate", "site.yaml")
    copy_example("bridge", tmp_path)


def test_the_tutorial_shows_its_config():
    tutorial = (ROOT / "docs" / "tutorial.md").read_text("utf-8")
    assert (BRIDGE / "bridge.yaml").read_text("utf-8") in tutorial


def test_the_reference_is_current():
    generated = runpy.run_path(str(ROOT / "scripts" / "config_reference.py"))["reference"]()
    assert (ROOT / "docs" / "config-reference.md").read_text("utf-8") == generated, (
        "run `make docs`"
    )


@pytest.mark.parametrize("text", blocks("yaml"))
def test_configs_are_valid(command, tmp_path, text):
    rows = (f"{step / 2},{30 + step % 7},{step % 3 - 1}" for step in range(1200))
    (tmp_path / "mast.csv").write_text("\n".join(["time,u,w", *rows]))
    shutil.copy(BRIDGE / "model.inp", tmp_path)
    result = command("check", "-", stdin=text)
    assert result.exit_code == 0, result.output


@pytest.mark.parametrize("text", blocks("python"))
def test_python_examples_run(site, monkeypatch, text):
    monkeypatch.setattr(Spectrum, "registry", dict(Spectrum.registry))
    names = {"__name__": "__main__"}
    exec(text, names)
    assert {"field", "total_speed"} & names.keys()


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [each for each in PAGES if "```sh" in each.read_text("utf-8")],
    ids=lambda page: page.name,
)
def test_commands_run(site, command, tmp_path, page):
    text = "".join(re.findall(r"```sh\n(.*?)```", page.read_text("utf-8"), re.DOTALL))
    for row in re.findall(r"^windgen (.*)", text, re.MULTILINE):
        words, _, redirect = row.partition("#")[0].partition(">")
        expanded = (sorted(tmp_path.glob(w)) if "*" in w else [w] for w in shlex.split(words))
        result = command(*(word for each in expanded for word in each))
        assert result.exit_code == 0, result.output
        if redirect:
            (tmp_path / redirect.strip()).write_text(result.stdout, "utf-8")


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CONTRIBUTING.md"], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\(([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
