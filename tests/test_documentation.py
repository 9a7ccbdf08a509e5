"""Every example, and every block of Python or sh in the README and the manual, runs."""

import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import matplotlib
import networkx as nx
import pytest

from skcommunity._cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
EXAMPLES = sorted(ROOT.glob("examples/*.py"))


def blocks(page):
    text = page.read_text(encoding="utf-8")
    found = re.findall(r"^```(python|sh)\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    return [(language, code) for language, code in found if "benchmarks" not in code]


def run_shell(script):
    for line in script.splitlines():
        command, *arguments = shlex.split(line)
        # A process for each would import it all again.
        if command.removeprefix(".venv/bin/") == "skcommunity":
            assert main(arguments) == 0, line
        else:
            subprocess.run(line, shell=True, check=True)


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    matplotlib.use("Agg")
    monkeypatch.chdir(tmp_path)
    ignored = set(nx.config.warnings_to_ignore)
    with nx.config(warnings_to_ignore=ignored):
        yield


@pytest.mark.parametrize(
    "page", list(filter(blocks, PAGES)), ids=lambda page: page.name
)
def test_code_blocks_run(page):
    namespace = {"__name__": "__main__"}
    for language, code in blocks(page):
        if language == "sh":
            run_shell(code)
        else:
            if "from anndata" in code:  # It holds pandas back, so it may be left out.
                pytest.importorskip("anndata")
            exec(compile(code, page.name, "exec"), namespace)


@pytest.mark.parametrize("script", EXAMPLES, ids=lambda script: script.name)
def test_example_prints_or_saves_something(script, capfd, tmp_path):
    if "distributed" in script.read_text(encoding="utf-8"):
        # Dask's workers import the main script again, so it must really be one.
        subprocess.run([sys.executable, script], check=True)
    else:
        runpy.run_path(str(script), run_name="__main__")
    assert capfd.readouterr().out or list(tmp_path.glob("*.png"))


def test_gallery_lists_every_example():
    gallery = (ROOT / "docs" / "examples.md").read_text(encoding="utf-8")
    assert [script.name for script in EXAMPLES if script.name not in gallery] == []
