"""The manual's examples run, and it names everything public."""

import dataclasses
import doctest
import inspect
import re
import shlex
import shutil

import pytest

import pairload as pl
from tests.conftest import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_examples_run_and_its_links_lead_somewhere(page, run, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("pairload "):
            run(*shlex.split(line)[1:], *(["--trials", 20] if "reproduce" in line else []))
    assert doctest.testfile(str(page), module_relative=False, encoding="utf-8").failed == 0
    for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()


@pytest.mark.parametrize("name", ["architecture.md", "paper.md"])
def test_the_source_files_that_a_page_names_exist(name):
    text = (ROOT / "docs" / name).read_text(encoding="utf-8")
    paths = re.findall(r"`([\w/]+/[\w]+\.(?:py|[ch]pp|toml))`", text)
    folders = ROOT, ROOT / "src" / "pairload"
    assert paths
    assert [path for path in paths if not any((top / path).exists() for top in folders)] == []


def test_the_csiread_recipe_gives_the_measured_table(shared, monkeypatch):
    pytest.importorskip("csiread")
    monkeypatch.chdir(shared / "data" / "raw")
    names = {"pl": pl}
    exec(blocks(ROOT / "docs" / "tutorial.md", "python")[0], names)
    table = pl.read_channels(shared / "data" / "gains" / "wifi_intel5300_30.csv")
    assert names["link"].hop2[0] == pytest.approx(table.hop2, rel=1e-6)


def test_the_api_page_shows_everything_public():
    text = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    shown = re.findall(r"^::: pairload\.(\w+)$", text, re.M)
    assert sorted([*shown, "__version__"]) == sorted(pl.__all__)


@pytest.mark.parametrize(
    "result",
    [
        pl.Allocation,
        pl.Channels,
        pl.Comparison,
        pl.Frontier,
        pl.Sweep,
        pl.Trace,
        pl.Verification,
        pl.Waterfilling,
    ],
)
def test_a_results_docstring_describes_every_field(result):
    described = re.findall(r"^(\w+) : ", inspect.getdoc(result), re.M)
    assert sorted(described) == sorted(field.name for field in dataclasses.fields(result))
