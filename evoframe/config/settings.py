"""The top-level keys of a config, which are also the keywords of the Python functions."""

from functools import partial
from typing import Annotated, Any

from pydantic import BeforeValidator, Field

from evoframe.engine.plan import Stop
from evoframe.engine.restarts import Restart
from evoframe.ground.declarations import Settings, choose, name_and_parameters
from evoframe.ground.errors import wrong
from evoframe.ground.problem import ProblemSettings
from evoframe.ground.user_code import load_user_code, names_user_code
from evoframe.ground.validation import means_none
from evoframe.operators.base import Crossover, LocalSearch, Mutation, Operator, Schedule, Selection, Survival

OPERATOR_ROLES: dict[str, type[Operator]] = {
    base.role: base for base in (Selection, Crossover, Mutation, LocalSearch, Survival, Schedule)
}
REQUIRED_ROLES = (Selection.role, Survival.role)


def _operator(base: type[Operator], choice: Any) -> Operator | None:
    if means_none(choice):
        if base.role in REQUIRED_ROLES:
            raise wrong("", "cannot be none; leave the key out for the default")
        return None
    if isinstance(choice, base):
        return choice
    name, parameters = name_and_parameters(choice)
    if names_user_code(name) and base is not Schedule:
        from evoframe.operators.foreign import adapt

        return adapt(base, load_user_code(name), parameters)
    return choose(base, choice)


def _slot(base: type[Operator]) -> BeforeValidator:
    return BeforeValidator(partial(_operator, base))


class RunSettings(Settings):
    """A run. Only `problem` is required; the problem supplies the defaults that are not given here."""

    problem: Annotated[ProblemSettings, BeforeValidator(partial(choose, ProblemSettings))] = Field(
        description="What to optimise: a problem's name, or a mapping with its name and parameters."
    )
    population: int | None = Field(default=None, ge=2, le=10**9, description="The number of genomes.")
    selection: Annotated[Selection | None, _slot(Selection)] = Field(
        default=None, description="How parents are picked."
    )
    crossover: Annotated[Crossover | None, _slot(Crossover)] = Field(
        default=None, description="How parents are combined, or none."
    )
    mutation: Annotated[Mutation | None, _slot(Mutation)] = Field(
        default=None, description="How children are changed at random, or none."
    )
    local_search: Annotated[LocalSearch | None, _slot(LocalSearch)] = Field(
        default=None, description="How children are improved, or none."
    )
    survival: Annotated[Survival | None, _slot(Survival)] = Field(
        default=None, description="Who goes on to the next generation."
    )
    schedule: Annotated[Schedule | None, _slot(Schedule)] = Field(
        default=None, description="How the temperature falls, or none."
    )
    restart: Restart | None = Field(default=None, description="When and how to begin again, or none.")
    stop: Stop | None = Field(
        default=None,
        description="When to stop. It replaces the default rules; a target alone gets a patience of 1000.",
    )
    initial: Any = Field(default=None, description="Genomes for the first population; the rest are random.")
    cache: bool = Field(default=False, description="Remember the last 200,000 genomes' values.")
    unique: bool = Field(default=False, description="Breed again for children that are already present.")
    rescore: bool = Field(
        default=False, description="For a noisy objective: score surviving parents again each generation."
    )
    seed: int | None = Field(
        default=None, ge=0, description="Decides the whole run. When absent, one is drawn and reported."
    )
    threads: int | None = Field(
        default=None, ge=1, le=1024, description="For compiled kernels; by default, the usable cores."
    )
