"""Every snippet of the manual, every example and every config runs as a user would run it."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import evoframe as ef

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w*)(?: title="([^"]+)")?\n(.*?)^```$', re.M | re.S)
SHOWN_ONLY = ("text", "console", "pycon")  # the last are docstrings, which have their own test


@pytest.fixture
def scratch(tmp_path):
    for folder in ("configs", "examples"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    return tmp_path


def succeeds(folder, *arguments):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": path, "MPLBACKEND": "Agg", "PYTHONUTF8": "1"}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def step(language, title, text):
    """The Python that does what a reader would do with a block."""
    if title:
        return f"__import__('pathlib').Path({title!r}).write_text({text!r})"
    if language == "sh":
        return f"__import__('subprocess').run(['sh', '-ec', {text!r}], check=True)"
    if language == "yaml":
        saved = step(language, "snippet.yaml", text)
        return f"{saved}\n__import__('evoframe').run('snippet.yaml', stop={{'generations': 3}})"
    assert language == "python", f"a block in {language!r} would never be run"
    return text


def steps(page):
    return [step(*block) for block in BLOCK.findall(page.read_text("utf-8")) if block[0] not in SHOWN_ONLY]


@pytest.mark.parametrize("page", list(filter(steps, PAGES)), ids=lambda page: page.name)
def test_snippets(scratch, page):
    (scratch / "page.py").write_text("\n".join(steps(page)), "utf-8")
    succeeds(scratch, "page.py")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.+)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


@pytest.mark.parametrize("example", sorted(path.name for path in (ROOT / "examples").glob("*.py")))
def test_examples(scratch, example):
    assert succeeds(scratch, f"examples/{example}").strip()


@pytest.mark.parametrize("config", sorted(path.name for path in (ROOT / "configs").glob("*.yaml")))
def test_configs(scratch, config):
    if config.startswith("compare"):
        assert succeeds(scratch, "-m", "evoframe", "compare", f"configs/{config}").strip()
    else:
        assert ef.run(scratch / "configs" / config).feasible
