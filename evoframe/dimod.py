"""The spin solver as a dimod sampler."""

from dataclasses import replace
from typing import Any

import numpy as np

from evoframe.config.loading import load_config
from evoframe.core.problem import ProblemSettings
from evoframe.engine.loop import new_state
from evoframe.engine.search import search
from evoframe.errors import InputError, import_extra, short_repr
from evoframe.problems.spin.declared import Ising, Qubo
from evoframe.result.result import summarise

_dimod: Any = import_extra("dimod", "dimod")

__all__ = ["EvoframeSampler"]


class EvoframeSampler(_dimod.Sampler):  # type: ignore[misc]
    """Finds low energies of a binary quadratic model. It optimises; its samples are not Boltzmann's."""

    @property
    def parameters(self) -> dict[str, list[str]]:
        return {"time_limit": [], "seed": [], "num_reads": [], "settings": []}

    @property
    def properties(self) -> dict[str, Any]:
        return {}

    def sample(
        self,
        bqm: Any,
        *,
        time_limit: float | None = None,
        seed: int | None = None,
        num_reads: int = 1,
        settings: dict[str, Any] | None = None,
        **unknown: Any,
    ) -> Any:
        """A `SampleSet` with the best state of each of `num_reads` runs, which share `time_limit` seconds.

        `settings` holds other keys of a config, such as `threads` or `stop`. As dimod asks of a sampler,
        unknown keywords only give a warning. Ctrl-C returns the reads so far.
        """
        self.remove_unknown_kwargs(**unknown)
        _check(bqm, time_limit, num_reads, settings)
        variables = list(bqm.variables)
        if not variables:
            return _dimod.SampleSet.from_samples_bqm((np.empty((num_reads, 0), np.int8), []), bqm)
        keys: dict[str, Any] = dict(settings or {}) | ({} if seed is None else {"seed": seed})
        if time_limit is not None:
            keys["stop"] = dict(keys.get("stop") or {}) | {"seconds": time_limit}
        plan = load_config({"problem": _problem(bqm, variables)}, keys).plan
        if plan.stop.seconds:
            plan = replace(plan, stop=plan.stop.model_copy(update={"seconds": plan.stop.seconds / num_reads}))
        states, seconds = [], 0.0
        # Read k of seed s must differ from every read of seed s + 1.
        for read_seed in [plan.seed, *np.random.default_rng(plan.seed).integers(2**62, size=num_reads - 1)]:
            read = replace(plan, seed=int(read_seed))
            state = new_state(read)
            result = summarise(read, state, search(read, state))
            states.append(result.best_genome)
            seconds += result.seconds
            if result.stop_reason == "interrupted":
                break
        info = {"seed": plan.seed, "seconds": seconds}
        return _dimod.SampleSet.from_samples_bqm((np.array(states, np.int8), variables), bqm, info=info)


def _check(bqm: Any, time_limit: Any, num_reads: Any, settings: Any) -> None:
    if not isinstance(bqm, _dimod.BinaryQuadraticModel):
        raise InputError(f"bqm must be a dimod.BinaryQuadraticModel, got {short_repr(bqm)}")
    if time_limit is not None and not (isinstance(time_limit, int | float | np.number) and time_limit > 0):
        raise InputError(f"time_limit must be a number of seconds above 0, got {short_repr(time_limit)}")
    if not isinstance(num_reads, int | np.integer) or not 1 <= num_reads <= 10**6:
        raise InputError(
            f"num_reads must be a whole number between 1 and 1000000, got {short_repr(num_reads)}"
        )
    if settings is not None and not (
        isinstance(settings, dict) and isinstance(settings.get("stop") or {}, dict)
    ):
        raise InputError(f"settings must be a dict of a config's keys, got {short_repr(settings)}")


def _problem(bqm: Any, variables: list[Any]) -> ProblemSettings:
    """The model without its labels and its offset, which the sample set gets back from `bqm`."""
    from scipy.sparse import coo_array

    linear, (rows, columns, quadratic), _ = bqm.to_numpy_vectors(variables)
    sites = np.arange(len(variables))
    places = np.append(np.minimum(rows, columns), sites), np.append(np.maximum(rows, columns), sites)
    weights = np.append(quadratic, linear).astype(np.float64)
    matrix = coo_array((weights, places), shape=(len(sites), len(sites)))
    return Ising(matrix, sign="plus") if bqm.vartype is _dimod.SPIN else Qubo(matrix)
