"""The examples in the README and the docs run, and print what they show."""

import doctest
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from support import EXAMPLES, ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def pages_with(marker):
    return pytest.mark.parametrize("page", [p for p in PAGES if marker in p.read_text("utf-8")], ids=lambda p: p.name)


@pages_with(">>>")
def test_python_examples(scratch, page):
    outcome = doctest.testfile(str(page), module_relative=False, optionflags=FLAGS, encoding="utf-8")
    assert outcome.attempted and not outcome.failed


@pages_with("```console")
def test_command_examples(scratch, page):
    for block in re.findall(r"```console\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
        for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$).*\n)*)", block, re.MULTILINE):
            done = subprocess.run([sys.executable, "-m", *shlex.split(command)], capture_output=True, encoding="utf-8")
            assert doctest.OutputChecker().check_output(expected, done.stdout, FLAGS), done.stdout + done.stderr


def test_links_lead_somewhere():
    for page in [*PAGES, ROOT / "certificates" / "README.md", *(ROOT / "proofs").glob("*.md")]:
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
