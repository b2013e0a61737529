"""The solvers as a dimod sampler: for quadratic models, polynomials and constrained quadratic models."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from evoframe.compute.arrays import Array, Genomes
from evoframe.compute.threads import Threads
from evoframe.config.loading import load_config
from evoframe.core.problem import ProblemSettings
from evoframe.core.space import Space
from evoframe.engine.evaluation.archive import distinct
from evoframe.engine.interruption import Interruption
from evoframe.engine.plan import Plan
from evoframe.engine.search import search
from evoframe.engine.start import new_state
from evoframe.engine.state import Batch
from evoframe.errors import InputError, import_extra, short_repr
from evoframe.genomes.bits import TwoValued
from evoframe.problems.polynomial.declared import Cqm, Hubo
from evoframe.problems.polynomial.problem import PolynomialProblem
from evoframe.problems.spin.declared import Ising, Qubo
from evoframe.problems.spin.problem import SpinProblem
from evoframe.result.result import summarise

_dimod: Any = import_extra("dimod", "dimod")

__all__ = ["EvoframeSampler"]

_MOST_EXCITATIONS = 2000  # each takes a pass over the model
_KEYWORDS = ("time_limit", "seed", "num_reads", "initial_states", "independent", "settings")


class EvoframeSampler(_dimod.Sampler, _dimod.PolySampler):  # type: ignore[misc]
    """Finds low energies of dimod's models. It optimises, and does not sample a Boltzmann distribution.

    Example:
        >>> samples = EvoframeSampler().sample_ising({"a": 1}, {("a", "b"): 1}, num_reads=2, seed=1)
        >>> samples.record.energy.tolist()
        [-2.0, 0.0]
    """

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The keywords of `sample`, which the other methods take too."""
        return {keyword: [] for keyword in _KEYWORDS}

    @property
    def properties(self) -> dict[str, Any]:
        """An empty dict: the sampler has no fixed properties."""
        return {}

    def sample(
        self,
        bqm: Any,
        *,
        time_limit: float | None = None,
        seed: int | None = None,
        num_reads: int | None = 1,
        initial_states: Any = None,
        independent: bool = False,
        settings: dict[str, Any] | None = None,
        **unknown: Any,
    ) -> Any:
        """A `SampleSet` with the best distinct states of one search, best first. Ctrl-C ends it early.

        Args:
            bqm: A `dimod.BinaryQuadraticModel`.
            time_limit: Seconds of search, for all reads together.
            seed: Decides the search.
            num_reads: How many states; None for as many as `initial_states`, or one. States repeat only
                if the search saw too few. Without fields, a state and its mirror image count as one.
            initial_states: States to start from, as a `SampleSet` or anything that `dimod.as_samples` takes.
            independent: Run a search for each read, and return the best state of each, in their order.
                The reads take the `initial_states` in turn.
            settings: Other keys of a config, such as `threads` or `stop`.
            unknown: As dimod asks of a sampler, other keywords only give a warning.
        """
        self.remove_unknown_kwargs(**unknown)
        _require(bqm, "bqm", "BinaryQuadraticModel")
        request = _Request(time_limit, seed, num_reads, initial_states, independent, settings)
        variables = list(bqm.variables)
        reads = request.reads(_pairs(bqm, variables), variables, float(bqm.offset))
        return _dimod.SampleSet.from_samples_bqm(reads.samples, bqm, info=reads.info)

    def sample_poly(self, polynomial: Any, **keywords: Any) -> Any:
        """A `SampleSet` of low energies of a polynomial. `sample_hising(h, J)` calls this too.

        Args:
            polynomial: A `dimod.BinaryPolynomial` of any order.
            keywords: Those of `sample`.
        """
        _require(polynomial, "polynomial", "BinaryPolynomial")
        request = _Request(**self.remove_unknown_kwargs(**keywords))
        problem = Hubo(dict(polynomial), variables="spins" if polynomial.vartype is _dimod.SPIN else "bits")
        reads = request.reads(problem, list(polynomial.variables))
        energies = polynomial.energies(reads.samples)
        return _dimod.SampleSet.from_samples(reads.samples, polynomial.vartype, energies, info=reads.info)

    def sample_hubo(self, H: Mapping[Any, float], vartype: Any = "BINARY", **keywords: Any) -> Any:
        """A `SampleSet` of low energies of a polynomial that is given as a dict.

        Args:
            H: The weight of each tuple of labels.
            vartype: "BINARY" or "SPIN".
            keywords: Those of `sample`.
        """
        return self.sample_poly(_dimod.BinaryPolynomial(H, vartype), **keywords)

    def sample_cqm(self, cqm: Any, time_limit: float | None = None, **keywords: Any) -> Any:
        """A `SampleSet` with `is_feasible` and `is_satisfied`. Its feasible states come first in `record`.

        Args:
            cqm: A `dimod.ConstrainedQuadraticModel` without real variables.
            time_limit: Seconds of search.
            keywords: Those of `sample`.
        """
        _require(cqm, "cqm", "ConstrainedQuadraticModel")
        request = _Request(time_limit, **self.remove_unknown_kwargs(**keywords))
        reads = request.reads(Cqm(model=cqm), list(cqm.variables))
        return _dimod.SampleSet.from_samples_cqm(reads.samples, cqm, info=reads.info)


class _Reads(NamedTuple):
    samples: tuple[Array, list[Hashable]]  # a table of values, and the labels of its columns
    info: dict[str, Any]


@dataclass(frozen=True)
class _Request:
    """The keywords of a call."""

    time_limit: Any = None
    seed: Any = None
    num_reads: Any = 1
    initial_states: Any = None
    independent: Any = False
    settings: Any = None

    def __post_init__(self) -> None:
        seconds, reads, settings = self.time_limit, self.num_reads, self.settings
        if seconds is not None and not (isinstance(seconds, int | float | np.number) and seconds > 0):
            raise InputError(f"time_limit must be a number of seconds above 0, got {short_repr(seconds)}")
        if reads is not None and not (isinstance(reads, int | np.integer) and 1 <= reads <= 10**6):
            raise InputError(
                f"num_reads must be a whole number between 1 and 1000000, got {short_repr(reads)}"
            )
        if not isinstance(self.independent, bool | np.bool_):
            raise InputError(f"independent must be True or False, got {short_repr(self.independent)}")
        if settings is not None and not (
            isinstance(settings, dict) and isinstance(settings.get("stop") or {}, dict)
        ):
            raise InputError(f"settings must be a dict of a config's keys, got {short_repr(settings)}")

    def reads(self, problem: ProblemSettings, variables: list[Hashable], offset: float = 0.0) -> _Reads:
        """`offset` is a constant that the problem lacks."""
        given, labels = _given_states(self.initial_states, variables)
        count = int(self.num_reads or max(1, len(given)))
        if not variables:
            return _Reads((np.empty((count, 0), np.int8), []), {})
        plan = load_config({"problem": problem}, self._keys(1 if self.independent else count)).plan
        assert isinstance(plan.problem, SpinProblem | PolynomialProblem)
        if isinstance(plan.problem, SpinProblem):
            plan.problem.offset += offset  # so that a target includes it
        variables, space = list(plan.problem.labels or variables), plan.problem.space
        initial = _encoded(given, labels, variables, space)
        with Interruption().passed_on() as interruption, interruption.listening():
            searching = _independent_searches if self.independent else _one_search
            found = searching(plan, initial, count, interruption)
        values = found.genomes if isinstance(space, TwoValued) else space.decode(found.genomes)
        return _Reads((values, variables), {"seed": plan.seed, "seconds": found.seconds})

    def _keys(self, archive: int) -> dict[str, Any]:
        keys: dict[str, Any] = dict(self.settings or {}) | {"archive": archive}
        if self.seed is not None:
            keys["seed"] = self.seed
        if self.time_limit is not None:
            keys["stop"] = dict(keys.get("stop") or {}) | {"seconds": self.time_limit}
        return keys


class _Found(NamedTuple):
    genomes: Genomes
    seconds: float


def _one_search(plan: Plan, initial: Genomes, count: int, interruption: Interruption) -> _Found:
    if count > 1 and isinstance(plan.problem, PolynomialProblem) and plan.stop.generations is None:
        # A run that counts generations goes on past a proven optimum, and so finds others like it.
        plan = replace(plan, stop=plan.stop.model_copy(update={"generations": 10**9}))
    if len(initial):
        room = min(recipe.population for recipe in plan.recipes)
        plan = replace(plan, initial=_best(plan, initial, room))
    state = new_state(plan)
    result = summarise(plan, state, search(plan, state, interruption=interruption))
    assert result.archive is not None
    found = plan.problem.space.encode(result.archive.genomes) if len(result.archive) else initial[:0]
    if isinstance(plan.problem, SpinProblem) and count > 1 and len(found):
        # Twice as many, since mirror images count as one.
        near = plan.problem.lowest_states_near(found[0], 2 * min(count, _MOST_EXCITATIONS))
        found = np.concatenate([found, near])
    if len(found) or len(initial):
        found = _best(plan, np.concatenate([found, initial]), count)
    rows = np.sort(np.arange(count if len(found) else 0) % max(1, len(found)))
    return _Found(found[rows], result.seconds)


def _independent_searches(plan: Plan, initial: Genomes, count: int, interruption: Interruption) -> _Found:
    if plan.stop.seconds:
        plan = replace(plan, stop=plan.stop.model_copy(update={"seconds": plan.stop.seconds / count}))
    # Drawn, and not counted on, so that the reads of one seed differ from those of the next.
    seeds = [plan.seed, *np.random.default_rng(plan.seed).integers(2**62, size=count - 1).tolist()]
    searches: list[_Found] = []
    for read, seed in enumerate(seeds):
        own = initial[read % max(1, len(initial)) :][:1]
        searches.append(_one_search(replace(plan, seed=seed), own, 1, interruption))
        if interruption.requested:
            break
    genomes, seconds = zip(*searches, strict=True)
    return _Found(np.concatenate(genomes), sum(seconds))


def _best(plan: Plan, states: Genomes, count: int) -> Genomes:
    outcomes = plan.problem.evaluate(states, Threads()).reshape(len(states), -1)
    return distinct(plan.problem, Batch(states, outcomes)).genomes[:count]


def _require(model: Any, key: str, kind: str) -> None:
    if not isinstance(model, getattr(_dimod, kind)):
        raise InputError(f"{key} must be a dimod.{kind}, got {short_repr(model)}")


def _given_states(states: Any, variables: list[Hashable]) -> tuple[Array, Sequence[Hashable]]:
    """A table with a column for each of the model's variables, and the columns' labels."""
    none = np.empty((0, len(variables)), np.int8), variables
    try:
        table, labels = none if states is None else _dimod.as_samples(states)
    except (TypeError, ValueError, KeyError) as error:
        raise InputError(f"initial_states must be samples, got {short_repr(states)}: {error}") from None
    if not len(table):
        return none
    known, given = set(variables), set(labels)
    for label in [label for label in variables if label not in given][:1]:
        raise InputError(f"initial_states has no value for the variable {short_repr(label)}")
    for label in [label for label in labels if label not in known][:1]:
        raise InputError(f"initial_states has the variable {short_repr(label)}, which the model lacks")
    return table, labels


def _encoded(table: Array, labels: Sequence[Hashable], variables: list[Hashable], space: Space) -> Genomes:
    """The states as genomes. Bits may stand for spins, and spins for bits."""
    if not len(table):
        return np.empty((0, space.genes), space.dtype)
    column = {label: index for index, label in enumerate(labels)}
    table = table[:, [column[label] for label in variables]]
    if isinstance(space, TwoValued):
        given = set(np.unique(table).tolist())
        if not (given <= {0, 1} or given <= {-1, 1}):
            raise InputError(
                f"initial_states must hold 0 and 1, or -1 and 1, got {short_repr(sorted(given))}"
            )
        table = np.where(table > 0, 1, space.off)
    try:
        return space.encode(table)
    except InputError as error:
        raise InputError(f"initial_states must fit the model's variables, in their order: {error}") from None


def _pairs(bqm: Any, variables: list[Hashable]) -> ProblemSettings:
    """The model without its labels and its offset."""
    from scipy.sparse import coo_array

    linear, (rows, columns, quadratic), _ = bqm.to_numpy_vectors(variables)
    sites = np.arange(len(variables))
    places = np.append(np.minimum(rows, columns), sites), np.append(np.maximum(rows, columns), sites)
    weights = np.append(quadratic, linear).astype(np.float64)
    matrix = coo_array((weights, places), shape=(len(sites), len(sites)))
    return Ising(matrix, sign="plus") if bqm.vartype is _dimod.SPIN else Qubo(matrix)
