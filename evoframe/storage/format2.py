"""Bring a state of format 2, in which each part counted its progress in its own way, into today's form."""

from typing import Any

from evoframe.engine.progress import Progress
from evoframe.engine.state import Deme, State


def upgraded_state(fields: dict[str, Any]) -> State:
    return State(progress=_progress(fields, "unimproved"), **fields)


def upgraded_deme(fields: dict[str, Any]) -> Deme:
    return Deme(progress=_progress(fields, "stalled"), **fields)


def _progress(fields: dict[str, Any], stalled: str) -> Progress:
    """Takes its fields out."""
    record = fields.pop("record")
    return Progress(record, fields.pop(stalled), counted=record[1])


UPGRADES = {"RunState": upgraded_state, "Deme": upgraded_deme}
