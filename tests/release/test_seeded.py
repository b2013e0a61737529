"""A change of structure leaves the course of a seeded run alone. Tuning may renew seeded.json on purpose."""

import json
import shutil
from pathlib import Path

import pytest

import evoframe as ef
from tests.release.seeded import CONFIGS, outline

PINNED = json.loads(Path(__file__).with_name("seeded.json").read_text())


@pytest.mark.parametrize("name", CONFIGS)
def test_a_seeded_run_takes_the_pinned_course(name):
    assert outline(ef.run(CONFIGS[name])) == pytest.approx(PINNED[name], rel=1e-9)


@pytest.mark.parametrize("name", ["annealing", "cache", "constrained", "islands"])
def test_a_format_1_run_goes_on_from_the_middle_of_a_generation(name, tmp_path):
    folder = shutil.copytree(Path(__file__).with_name("format1") / name, tmp_path / name)
    result = ef.resume(folder, problem=CONFIGS[name]["problem"], stop=CONFIGS[name]["stop"])
    assert outline(result) == pytest.approx(PINNED[name], rel=1e-9)
