"""The spin solver as a dimod sampler."""

from dataclasses import replace
from typing import Any

import numpy as np

from evoframe.compute.arrays import Genomes
from evoframe.compute.threads import Threads
from evoframe.config.loading import load_config
from evoframe.core.problem import ProblemSettings
from evoframe.engine.evaluation.archive import distinct
from evoframe.engine.loop import new_state
from evoframe.engine.plan import Plan
from evoframe.engine.search import search
from evoframe.engine.state import Batch
from evoframe.errors import InputError, import_extra, short_repr
from evoframe.problems.spin.declared import Ising, Qubo
from evoframe.problems.spin.problem import SpinProblem
from evoframe.result.result import summarise

_dimod: Any = import_extra("dimod", "dimod")

__all__ = ["EvoframeSampler"]


class EvoframeSampler(_dimod.Sampler):  # type: ignore[misc]
    """Finds low energies of a binary quadratic model. It optimises; its samples are not Boltzmann's.

    Example:
        >>> samples = EvoframeSampler().sample_ising({"a": 1}, {("a", "b"): 1}, num_reads=2, seed=1)
        >>> samples.record.energy.tolist()
        [-2.0, 0.0]
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The keywords of `sample`."""
        return {"time_limit": [], "seed": [], "num_reads": [], "initial_states": [], "settings": []}

    @property
    def properties(self) -> dict[str, Any]:
        """There are none."""
        return {}

    def sample(
        self,
        bqm: Any,
        *,
        time_limit: float | None = None,
        seed: int | None = None,
        num_reads: int | None = 1,
        initial_states: Any = None,
        settings: dict[str, Any] | None = None,
        **unknown: Any,
    ) -> Any:
        """A `SampleSet` with the best distinct states of one search, best first. Ctrl-C ends it early.

        Args:
            bqm: A `dimod.BinaryQuadraticModel`.
            time_limit: Seconds of search.
            seed: Decides the search.
            num_reads: How many states; None for as many as `initial_states`, or one. States repeat only
                if the search saw too few. Without fields, a state and its mirror image count as one.
            initial_states: States to start from, as a `SampleSet` or anything that `dimod.as_samples` takes.
            settings: Other keys of a config, such as `threads` or `stop`.
            unknown: As dimod asks of a sampler, other keywords only give a warning.
        """
        self.remove_unknown_kwargs(**unknown)
        _check(bqm, time_limit, num_reads, settings)
        variables = list(bqm.variables)
        initial = _initial(initial_states, bqm, variables)
        reads = int(num_reads or max(1, len(initial)))
        if not variables:
            return _dimod.SampleSet.from_samples_bqm((np.empty((reads, 0), np.int8), []), bqm)
        keys: dict[str, Any] = (
            dict(settings or {}) | {"archive": reads} | ({} if seed is None else {"seed": seed})
        )
        if time_limit is not None:
            keys["stop"] = dict(keys.get("stop") or {}) | {"seconds": time_limit}
        plan = load_config({"problem": _problem(bqm, variables)}, keys).plan
        assert isinstance(plan.problem, SpinProblem)
        plan.problem.offset = float(bqm.offset)  # so that a target includes it
        if len(initial):
            room = min(recipe.population for recipe in plan.recipes)
            plan = replace(plan, initial=_best(plan, initial, room))
        state = new_state(plan)
        result = summarise(plan, state, search(plan, state))
        assert result.archive is not None
        found = np.asarray(result.archive.genomes, np.int8).reshape(-1, len(variables))
        if len(initial):
            found = _best(plan, np.concatenate([found, initial]), reads)
        rows = np.sort(np.arange(reads if len(found) else 0) % max(1, len(found)))
        info = {"seed": plan.seed, "seconds": result.seconds}
        return _dimod.SampleSet.from_samples_bqm((found[rows], variables), bqm, info=info)


def _check(bqm: Any, time_limit: Any, num_reads: Any, settings: Any) -> None:
    if not isinstance(bqm, _dimod.BinaryQuadraticModel):
        raise InputError(f"bqm must be a dimod.BinaryQuadraticModel, got {short_repr(bqm)}")
    if time_limit is not None and not (isinstance(time_limit, int | float | np.number) and time_limit > 0):
        raise InputError(f"time_limit must be a number of seconds above 0, got {short_repr(time_limit)}")
    if num_reads is not None and not (isinstance(num_reads, int | np.integer) and 1 <= num_reads <= 10**6):
        raise InputError(
            f"num_reads must be a whole number between 1 and 1000000, got {short_repr(num_reads)}"
        )
    if settings is not None and not (
        isinstance(settings, dict) and isinstance(settings.get("stop") or {}, dict)
    ):
        raise InputError(f"settings must be a dict of a config's keys, got {short_repr(settings)}")


def _initial(states: Any, bqm: Any, variables: list[Any]) -> Genomes:
    """The states in the model's vartype and in the order of `variables`."""
    none = np.empty((0, len(variables)), np.int8)
    try:
        table, labels = (none, variables) if states is None else _dimod.as_samples(states)
    except (TypeError, ValueError, KeyError) as error:
        raise InputError(f"initial_states must be samples, got {short_repr(states)}: {error}") from None
    if not len(table):
        return none
    column = {label: index for index, label in enumerate(labels)}
    for label in [label for label in variables if label not in column][:1]:
        raise InputError(f"initial_states has no value for the variable {short_repr(label)}")
    for label in [label for label in labels if label not in bqm.variables][:1]:
        raise InputError(f"initial_states has the variable {short_repr(label)}, which the model lacks")
    given = set(np.unique(table).tolist())
    if not (given <= {0, 1} or given <= {-1, 1}):
        raise InputError(f"initial_states must hold 0 and 1, or -1 and 1, got {short_repr(sorted(given))}")
    ups = table[:, [column[label] for label in variables]] > 0
    return np.where(ups, 1, min(bqm.vartype.value)).astype(np.int8, order="C")


def _best(plan: Plan, states: Genomes, count: int) -> Genomes:
    energies = plan.problem.evaluate(states, Threads())
    return distinct(plan.problem, Batch(states, energies[:, None])).genomes[:count]


def _problem(bqm: Any, variables: list[Any]) -> ProblemSettings:
    """The model without its labels and its offset."""
    from scipy.sparse import coo_array

    linear, (rows, columns, quadratic), _ = bqm.to_numpy_vectors(variables)
    sites = np.arange(len(variables))
    places = np.append(np.minimum(rows, columns), sites), np.append(np.maximum(rows, columns), sites)
    weights = np.append(quadratic, linear).astype(np.float64)
    matrix = coo_array((weights, places), shape=(len(sites), len(sites)))
    return Ising(matrix, sign="plus") if bqm.vartype is _dimod.SPIN else Qubo(matrix)
