"""Bring a state of format 1, which had one population and no memory, into today's form."""

from typing import Any

from evoframe.engine.progress import Progress
from evoframe.engine.state import Deme, Island, Offspring, Origin, State


def upgraded_state(fields: dict[str, Any]) -> State:
    deme = Deme(
        fields["population"],
        restarts=fields["restarts"],
        age=fields["age"],
        progress=Progress(fields["population_record"], fields["stalled"]),
    )
    kept = ("rng", "best", "history", "cache", "evaluations", "seconds", "idle")
    state = State(
        **{name: fields[name] for name in (*kept, "failures", "islands")},
        progress=Progress(fields["record"], fields["unimproved"], counted=fields["record"][1]),
        demes=[] if fields["islands"] else [deme],
        offspring=fields["brood"],
        partial_population=fields["stopgap"],
    )
    for island in state.islands:
        island.state.gathered = len(state.history)
    return state


def upgraded_offspring(fields: dict[str, Any]) -> Offspring:
    origin = Origin(0, len(fields["genomes"]), fields["lineage"], {})
    return Offspring(fields["genomes"], fields["outcomes"], fields["waiting"], [origin], fields["twins"])


def upgraded_island(fields: dict[str, Any]) -> Island:
    return Island(fields["state"], fields["standings"])


UPGRADES = {"State": upgraded_state, "Brood": upgraded_offspring, "Island": upgraded_island}
