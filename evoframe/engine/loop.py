"""One generation: `ask` breeds it, `tell` takes its outcomes and decides who survives."""

import numpy as np

from evoframe.engine import cache
from evoframe.engine.bookkeeping import history_row, note_best, present_best
from evoframe.engine.breeding import breed, changed, found
from evoframe.engine.plan import Plan
from evoframe.engine.state import UNRANKED, Brood, Population, State
from evoframe.ground.arrays import Floats, Genomes, Indices
from evoframe.ground.errors import InputError
from evoframe.ground.threads import Threads
from evoframe.operators.base import Contest, Context
from evoframe.operators.ranking import score

_NO_ROWS = np.empty(0, np.int64)

# glibc hands freed memory back to the system until it has seen a larger block freed (see M_MMAP_THRESHOLD in
# mallopt(3)). Fresh pages in every generation cost more than breeding bits, so show it one, never touched.
np.empty(31 << 20, np.uint8)


class Halted(Exception):
    """Breeding was called off and the state is as it was. The genomes are valid, but unfinished."""

    def __init__(self, genomes: Genomes) -> None:
        self.genomes = genomes


class Engine:
    """Advances states by a plan. It keeps nothing of a run itself."""

    def __init__(self, plan: Plan, threads: Threads) -> None:
        self.plan = plan
        self.threads = threads

    def ask(self, state: State) -> tuple[Indices, Genomes]:
        """The rows of the brood to evaluate, within the budget, and their genomes. There may be none."""
        if state.brood is None:
            state.brood = self._conceive(state)
            state.idle = 0 if state.brood.waiting.any() else state.idle + 1
        rows = state.brood.waiting.nonzero()[0]
        if self.plan.stop.evaluations is not None:
            rows = rows[: max(0, self.plan.stop.evaluations - state.evaluations)]
        genomes = state.brood.genomes
        return rows, genomes if len(rows) == len(genomes) else genomes.take(rows, axis=0)

    def tell(self, state: State, rows: Indices, outcomes: Floats) -> bool:
        """Take outcomes for some of the rows asked for. True if they were the last of their generation."""
        assert state.brood is not None
        state.brood.outcomes[rows] = outcomes
        state.brood.waiting[rows] = False
        state.evaluations += len(rows)
        if state.brood.waiting.any():
            return False
        self._conclude(state, state.brood)
        return True

    def _conceive(self, state: State) -> Brood:
        before = state.rng.bit_generator.state
        try:
            if state.population is None or self._has_stalled(state):
                brood = self._new_population(state)
            else:
                brood = self._children(state, state.population)
            if self.threads.halt[0]:
                raise Halted(brood.genomes)
        except BaseException:
            state.rng.bit_generator.state = before
            raise
        return cache.recall(state.cache, brood) if self.plan.cache else brood

    def _has_stalled(self, state: State) -> bool:
        return self.plan.restart is not None and state.stalled >= self.plan.restart.patience

    def _new_population(self, state: State) -> Brood:
        plan, is_first = self.plan, state.population is None
        restarts = 0 if is_first else state.restarts + 1
        context = self._context(state, restarts, age=0)
        size = (
            plan.restart.population(restarts, plan.population, plan.problem.space)
            if plan.restart
            else plan.population
        )
        genomes = found(plan, size, plan.initial if is_first else None, context)
        outcomes = np.full((len(genomes), plan.problem.columns), np.nan)
        return Brood(genomes, _NO_ROWS, outcomes, np.ones(len(genomes), np.bool_), _NO_ROWS)

    def _children(self, state: State, parents: Population) -> Brood:
        genomes, lineage = breed(self.plan, parents, self._context(state, state.restarts, state.age))
        if not self.plan.rescore:
            waiting = changed(genomes, parents.genomes, lineage)
            return Brood(genomes, lineage, parents.outcomes.take(lineage, axis=0), waiting, _NO_ROWS)
        genomes = np.concatenate([genomes, parents.genomes[self.plan.survival.contenders(parents.scores)]])
        outcomes = np.full((len(genomes), self.plan.problem.columns), np.nan)
        return Brood(genomes, lineage, outcomes, np.ones(len(genomes), np.bool_), _NO_ROWS)

    def _conclude(self, state: State, brood: Brood) -> None:
        problem = self.plan.problem
        if self.plan.cache:
            cache.remember(state.cache, brood)
        if state.best is None and np.isnan(brood.outcomes[:, 0]).all():
            raise InputError(f"the objective gave NaN, or failed, for all {len(brood.genomes)} genomes")
        context = self._context(state, state.restarts, state.age)
        warming_up = context.heat is not None and context.heat.warming_up
        if state.population is None or not len(brood.lineage):
            state.restarts += state.population is not None
            state.age, state.stalled, state.population_record = 0, 0, UNRANKED
            state.population = self._whole(brood.genomes, brood.outcomes)
        elif warming_up:
            born = len(brood.lineage)
            state.population = self._whole(brood.genomes[:born], brood.outcomes[:born])
            state.age, state.stalled, state.population_record = state.age + 1, 0, UNRANKED
        else:
            state.population = self._survivors(state.population, brood, context)
            state.age += 1
        note_best(problem, state, brood.genomes, brood.outcomes)
        if self.plan.rescore:
            state.best = present_best(problem, state.population) or state.best
        state.history.append(history_row(problem, state, state.population))
        state.brood = None

    def _whole(self, genomes: Genomes, outcomes: Floats) -> Population:
        return Population(genomes, outcomes, score(outcomes, self.plan.problem))

    def _survivors(self, parents: Population, brood: Brood, context: Context) -> Population:
        size, born = len(parents.genomes), len(brood.lineage)
        outcomes = np.concatenate([parents.outcomes, brood.outcomes[:born]])
        if self.plan.rescore:
            outcomes[:size] = np.nan  # so that no parent survives on an old, lucky score
            outcomes[self.plan.survival.contenders(parents.scores)] = brood.outcomes[born:]
        scores = score(outcomes, self.plan.problem)
        contest = Contest(parents.genomes, brood.genomes[:born], brood.lineage, scores, outcomes)
        chosen = np.sort(self.plan.survival.survive(contest, context), kind="stable")  # quick on sorted runs
        elders = int(chosen.searchsorted(size))
        # The parents' array is overwritten, which spares fresh pages. One from a worker may be read-only.
        genomes = parents.genomes if parents.genomes.flags.writeable else parents.genomes.copy()
        genomes[:elders] = genomes.take(chosen[:elders], axis=0)
        # Straight into place; any mode but "raise" spares numpy a buffer of the same size.
        brood.genomes.take(chosen[elders:] - size, axis=0, out=genomes[elders:], mode="clip")
        return Population(genomes, outcomes.take(chosen, axis=0), scores[chosen])

    def _context(self, state: State, restarts: int, age: int) -> Context:
        plan = self.plan
        return Context(plan.problem, state.rng, self.threads, plan.heat(restarts, age), plan.effort(restarts))
