"""One generation: `ask` breeds it, `tell` takes its outcomes and decides who survives."""

import numpy as np

from evoframe.compute.arrays import Floats, Genomes, Indices
from evoframe.compute.threads import Threads
from evoframe.core.operators import Context, SurvivalPool
from evoframe.engine import cache
from evoframe.engine.bookkeeping import history_row, note_best, present_best
from evoframe.engine.breeding import breed, changed, initial_population
from evoframe.engine.plan import Plan
from evoframe.engine.state import UNRANKED, Offspring, Population, State
from evoframe.errors import InputError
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
        """The rows of the offspring to evaluate, within the budget, and their genomes. There may be none."""
        if state.offspring is None:
            state.offspring = self._conceive(state)
            state.idle = 0 if state.offspring.waiting.any() else state.idle + 1
        rows = state.offspring.waiting.nonzero()[0]
        if self.plan.stop.evaluations is not None:
            rows = rows[: max(0, self.plan.stop.evaluations - state.evaluations)]
        genomes = state.offspring.genomes
        return rows, genomes if len(rows) == len(genomes) else genomes.take(rows, axis=0)

    def tell(self, state: State, rows: Indices, outcomes: Floats) -> bool:
        """Take outcomes for some of the rows asked for. True if they were the last of their generation."""
        assert state.offspring is not None
        state.offspring.outcomes[rows] = outcomes
        state.offspring.waiting[rows] = False
        state.evaluations += len(rows)
        if state.offspring.waiting.any():
            return False
        self._conclude(state, state.offspring)
        return True

    def _conceive(self, state: State) -> Offspring:
        before = state.rng.bit_generator.state
        try:
            if state.population is None or self._has_stalled(state):
                offspring = self._new_population(state)
            else:
                offspring = self._children(state, state.population)
            if self.threads.halt[0]:
                raise Halted(offspring.genomes)
        except BaseException:
            state.rng.bit_generator.state = before
            raise
        return cache.recall(state.cache, offspring) if self.plan.cache else offspring

    def _has_stalled(self, state: State) -> bool:
        return self.plan.restart is not None and state.stalled >= self.plan.restart.patience

    def _new_population(self, state: State) -> Offspring:
        plan, is_first = self.plan, state.population is None
        restarts = 0 if is_first else state.restarts + 1
        context = self._context(state, restarts, age=0)
        size = (
            plan.restart.population(restarts, plan.population, plan.problem.space)
            if plan.restart
            else plan.population
        )
        genomes = initial_population(plan, size, plan.initial if is_first else None, context)
        outcomes = np.full((len(genomes), plan.problem.columns), np.nan)
        return Offspring(genomes, _NO_ROWS, outcomes, np.ones(len(genomes), np.bool_), _NO_ROWS)

    def _children(self, state: State, parents: Population) -> Offspring:
        genomes, lineage = breed(self.plan, parents, self._context(state, state.restarts, state.age))
        if not self.plan.rescore:
            waiting = changed(genomes, parents.genomes, lineage)
            return Offspring(genomes, lineage, parents.outcomes.take(lineage, axis=0), waiting, _NO_ROWS)
        genomes = np.concatenate([genomes, parents.genomes[self.plan.survival.contenders(parents.scores)]])
        outcomes = np.full((len(genomes), self.plan.problem.columns), np.nan)
        return Offspring(genomes, lineage, outcomes, np.ones(len(genomes), np.bool_), _NO_ROWS)

    def _conclude(self, state: State, offspring: Offspring) -> None:
        problem = self.plan.problem
        if self.plan.cache:
            cache.remember(state.cache, offspring)
        if state.best is None and np.isnan(offspring.outcomes[:, 0]).all():
            raise InputError(f"the objective gave NaN, or failed, for all {len(offspring.genomes)} genomes")
        context = self._context(state, state.restarts, state.age)
        warming_up = context.heat is not None and context.heat.warming_up
        if state.population is None or not len(offspring.lineage):
            state.restarts += state.population is not None
            state.age, state.stalled, state.population_record = 0, 0, UNRANKED
            state.population = self._whole(offspring.genomes, offspring.outcomes)
        elif warming_up:
            born = len(offspring.lineage)
            state.population = self._whole(offspring.genomes[:born], offspring.outcomes[:born])
            state.age, state.stalled, state.population_record = state.age + 1, 0, UNRANKED
        else:
            state.population = self._survivors(state.population, offspring, context)
            state.age += 1
        note_best(problem, state, offspring.genomes, offspring.outcomes)
        if self.plan.rescore:
            state.best = present_best(problem, state.population) or state.best
        state.history.append(history_row(problem, state, state.population))
        state.offspring = None

    def _whole(self, genomes: Genomes, outcomes: Floats) -> Population:
        return Population(genomes, outcomes, score(outcomes, self.plan.problem))

    def _survivors(self, parents: Population, offspring: Offspring, context: Context) -> Population:
        size, born = len(parents.genomes), len(offspring.lineage)
        outcomes = np.concatenate([parents.outcomes, offspring.outcomes[:born]])
        if self.plan.rescore:
            outcomes[:size] = np.nan  # so that no parent survives on an old, lucky score
            outcomes[self.plan.survival.contenders(parents.scores)] = offspring.outcomes[born:]
        scores = score(outcomes, self.plan.problem)
        pool = SurvivalPool(parents.genomes, offspring.genomes[:born], offspring.lineage, scores, outcomes)
        chosen = np.sort(self.plan.survival.survive(pool, context), kind="stable")  # quick on sorted runs
        elders = int(chosen.searchsorted(size))
        # The parents' array is overwritten, which spares fresh pages. One from a worker may be read-only.
        genomes = parents.genomes if parents.genomes.flags.writeable else parents.genomes.copy()
        genomes[:elders] = genomes.take(chosen[:elders], axis=0)
        # Straight into place; any mode but "raise" spares numpy a buffer of the same size.
        offspring.genomes.take(chosen[elders:] - size, axis=0, out=genomes[elders:], mode="clip")
        return Population(genomes, outcomes.take(chosen, axis=0), scores[chosen])

    def _context(self, state: State, restarts: int, age: int) -> Context:
        plan = self.plan
        return Context(plan.problem, state.rng, self.threads, plan.heat(restarts, age), plan.effort(restarts))
