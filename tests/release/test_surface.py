"""Programs written against the first release keep working."""

import json
from pathlib import Path

import pytest

from tests.release.surface import signatures, vocabulary

RELEASED = json.loads(Path(__file__).with_name("surface.json").read_text())


def positional(parameters):
    return [name for name, (kind, _) in parameters.items() if kind.startswith("POSITIONAL")]


def test_every_yaml_key_flag_and_json_field_remains():
    assert set(RELEASED["vocabulary"]) - set(vocabulary()) == set()


@pytest.mark.parametrize("name", RELEASED["signatures"])
def test_every_released_call_is_still_valid(name):
    old, new = RELEASED["signatures"][name], signatures()[name]
    assert positional(new)[: len(positional(old))] == positional(old)
    for key, (kind, default) in old.items():
        assert new[key][0] in (kind, "POSITIONAL_OR_KEYWORD")
        assert default in (new[key][1], "required", "optional")
    added = [new[key] for key in new if key not in old]
    assert all(default != "required" or kind.startswith("VAR_") for kind, default in added)
