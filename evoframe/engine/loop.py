"""The engine: `ask` breeds a generation, and `tell` takes its outcomes and decides who survives."""

import math
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import numpy as np

from evoframe.compute.arrays import Floats, Genomes, Indices
from evoframe.compute.threads import Threads
from evoframe.core.context import Context
from evoframe.core.outcomes import Extras, stacked, total_violations, weighted, widened
from evoframe.engine import rounds
from evoframe.engine.evaluation import archive, cache, extras
from evoframe.engine.evaluation.evaluator import Evaluate
from evoframe.engine.evaluation.requests import Request, seeded_request
from evoframe.engine.front import archive as front_archive
from evoframe.engine.front import growth, weighting
from evoframe.engine.history import describe, diversity_of, history_row, note_best, present_best
from evoframe.engine.plan import Plan
from evoframe.engine.population import turns
from evoframe.engine.population.demes import Proposal, has_no_value, needs_population, propose, settle
from evoframe.engine.population.novelty import MOST_IDLE_STEPS, unseen_genomes
from evoframe.engine.population.observers import show_observers
from evoframe.engine.progress import leader, rank_key
from evoframe.engine.start import require_known_constraints
from evoframe.engine.state import NO_ROWS, Deme, Offspring, Origin, Population, State
from evoframe.engine.undo import undone_if_cut_short

_NOTHING = nullcontext()
_NO_POPULATION = Population(NO_ROWS, np.empty((0, 1)), np.empty(0))

# glibc hands freed memory back to the system until it has seen a larger block freed (see M_MMAP_THRESHOLD in
# mallopt(3)). Fresh pages in every generation cost more than breeding bits, so show it one, never touched.
np.empty(31 << 20, np.uint8)


class Halted(Exception):
    """Breeding was called off, which ends the run. The genomes are valid, but unfinished."""

    def __init__(self, genomes: Genomes) -> None:
        self.genomes = genomes


class Engine:
    """Advances states by a plan. It keeps nothing of a run itself.

    `budget` is the most evaluations that a state may have, where that is an island's share of the plan's.
    """

    def __init__(self, plan: Plan, threads: Threads, budget: int | None = None) -> None:
        self.plan = plan
        self.threads = threads
        self._budget = budget or plan.stop.evaluations
        # A lone population that is never saved can simply leave them in the user's objects.
        is_shared = plan.is_kept or plan.is_compared or plan.islands or len(plan.recipes) > 1
        self._swaps_attributes = bool(plan.attributes and is_shared)
        unused = np.random.default_rng(0)  # each state brings its own
        self._contexts = [
            Context(plan.problem.as_one_cost() if recipe.weights else plan.problem, unused, threads)
            for recipe in plan.recipes
        ]

    def __reduce__(self) -> tuple[Any, ...]:
        return _engine_for, (self.plan, self._budget)

    def advance(self, evaluate: Evaluate, state: State) -> Iterator[bool]:
        """One step. Yields whenever the state is whole and has advanced: True if a generation has ended."""
        try:
            rows, genomes = self.ask(state)
        except Halted as halt:
            if not state.evaluations:
                self._evaluate_some(evaluate, state, halt.genomes[: self._budget])
            return
        state.partial_population = None
        if not len(rows):
            yield self.tell(state, rows, np.empty((0, self.plan.problem.columns)))
            return
        request = Request(genomes)
        if self.plan.problem.takes_rng and state.offspring:
            step = state.evaluations + int(state.offspring.waiting.sum())  # the same wherever a step is cut
            request = seeded_request(state, genomes, step, rows)
        for start, outcomes, failures, side_outputs in evaluate(request):
            state.count_failures(failures)
            yield self.tell(state, rows[start : start + len(outcomes)], outcomes, side_outputs)

    def ask(self, state: State) -> tuple[Indices, Genomes]:
        """The offspring's rows to evaluate, within the budget, and their genomes. There may be none."""
        is_new = state.offspring is None
        offspring = state.offspring = state.offspring or self.breed(
            state, turns.next_turn(self.plan, state, turns.in_play(self.plan, state))
        )
        rows = offspring.waiting.nonzero()[0]
        if is_new:
            state.idle = 0 if len(rows) else state.idle + 1
        if self._budget is not None:
            rows = rows[: max(0, self._budget - state.evaluations)]
        rows, genomes = rows[: rounds.room(self.plan, state, offspring)], offspring.genomes
        return rows, genomes if len(rows) == len(genomes) else genomes.take(rows, axis=0)

    def tell(self, state: State, rows: Indices, outcomes: Floats, side_outputs: Extras | None = None) -> bool:
        """Take outcomes for some of the rows asked for. True if they end a generation."""
        offspring = state.offspring
        assert offspring is not None
        if not len(rows):
            outcomes = offspring.outcomes[:0]
        if outcomes.shape[1] != offspring.outcomes.shape[1]:
            require_known_constraints(self.plan, outcomes)
            table = widened(offspring.outcomes, outcomes.shape[1])
            offspring = state.offspring = offspring._replace(outcomes=table)
            outcomes = widened(outcomes, table.shape[1])
        is_whole = len(rows) == len(offspring.waiting)
        places = ... if is_whole else rows  # which is quicker
        offspring.outcomes[places], offspring.waiting[places] = outcomes, False
        state.evaluations += len(rows)
        if side_outputs:
            extras.keep(self.plan.problem, state, offspring.genomes[rows], outcomes, side_outputs)
        if is_whole or not np.count_nonzero(offspring.waiting):
            if self.plan.cache:
                offspring.outcomes[:] = offspring.outcomes[offspring.twins]
            self.record(state, offspring.genomes, offspring.outcomes)
            self.settle(state, offspring)
        if has_ended := rounds.has_ended(self.plan, state, offspring, len(rows)):
            self.end_generation(state, offspring.origins)
        return has_ended

    def _evaluate_some(self, evaluate: Evaluate, state: State, genomes: Genomes) -> None:
        """Time ran out inside the very first breeding, and the run needs something to report."""
        state.partial_population = None
        for start, outcomes, _, side_outputs in evaluate(
            seeded_request(state, genomes, 0, np.arange(len(genomes)))
        ):
            done = genomes[start : start + len(outcomes)]
            state.partial_population = Offspring(done, outcomes, np.zeros(len(done), np.bool_), [])
            if side_outputs:
                extras.keep(self.plan.problem, state, done, outcomes, side_outputs)
            return

    def breed(self, state: State, members: Sequence[int]) -> Offspring:
        plan = self.plan
        with undone_if_cut_short(state, plan.users_operators) if plan.is_kept else _NOTHING:
            proposals = [self._propose(state, member) for member in members]
        origins = []
        for member, (genomes, _, _) in zip(members, proposals, strict=True):
            context = self._contexts[member]
            origins.append(Origin(member, len(genomes), context.lineage, context.notes))
            if len(plan.recipes) > 1:
                turns.charge(plan, state, member, len(genomes) + context.work)
        offspring = Offspring(*(proposals[0] if len(proposals) == 1 else _merged(proposals)), origins)
        if not (plan.cache or plan.round):
            return offspring
        needed = np.count_nonzero(offspring.waiting)
        if plan.cache:
            offspring = cache.recall(plan.problem.space, state.cache, offspring)
            self._push_if_idle(state, offspring)
        rounds.count_free_rows(plan, state, offspring, int(needed))
        return offspring

    def _push_if_idle(self, state: State, offspring: Offspring) -> None:
        """A search that breeds only what it knows must still spend its evaluations: near the best."""
        plan, origin = self.plan, offspring.origins[0]
        if (
            state.idle >= MOST_IDLE_STEPS
            and (plan.round or plan.stop.evaluations)
            and not offspring.waiting.any()
        ):
            near = state.best.genome if state.best else None
            new = unseen_genomes(origin.rows, near, state.cache, self._contexts[origin.deme])
            offspring.genomes[: len(new)], offspring.waiting[: len(new)] = new, True

    def _propose(self, state: State, member: int) -> Proposal:
        plan, deme = self.plan, state.demes[member]
        recipe = plan.recipes[member].widened(state.width) if state.width else plan.recipes[member]
        if is_aiming := recipe.weights and needs_population(recipe, deme):
            weighting.choose_weights(plan, state, member)
        context = self.context(state, member)
        known = (is_aiming and weighting.start(plan, state, context)) or state.initial
        with self._attributes_of(deme):
            proposal = propose(plan, recipe, deme, known, context)
        if self.threads.halt[0]:
            raise Halted(proposal.genomes)
        return proposal

    def record(self, state: State, genomes: Genomes, outcomes: Floats) -> None:
        """Keep outcomes, whatever becomes of their genomes."""
        plan = self.plan
        if plan.cache:
            cache.remember(plan.problem.space, state.cache, genomes, outcomes)
        if plan.archive:
            archive.add(plan, state, genomes, outcomes)
        front_archive.add(plan, state, genomes, outcomes)
        if plan.has_observers:
            show_observers(plan, state, genomes, outcomes)

    def settle(self, state: State, offspring: Offspring) -> None:
        """Let an evaluated offspring compete with its parents."""
        plan = self.plan
        with undone_if_cut_short(state, True) if plan.is_kept and plan.users_operators else _NOTHING:
            if len(offspring.origins) == 1:
                self._settle(state, offspring.origins[0], offspring.genomes, offspring.outcomes)
            else:
                for origin, rows in offspring.by_origin():
                    self._settle(state, origin, offspring.genomes[rows], offspring.outcomes[rows])
        if plan.rescore:
            state.best = present_best(plan, state) or state.best
        state.offspring = None
        if state.extras:
            extras.drop_unused(plan.problem, state)

    def _settle(self, state: State, origin: Origin, genomes: Genomes, outcomes: Floats) -> None:
        """Make the deme's next population."""
        plan, context = self.plan, self.context(state, origin.deme)
        recipe, deme = plan.recipes[origin.deme], state.demes[origin.deme]
        with self._attributes_of(deme):
            entrants = front_archive.with_recalled(plan, state, origin, genomes, outcomes)
            population = settle(plan, recipe, deme, *entrants, context)
            key, record = note_best(plan, state, origin.deme, genomes, outcomes), state.record
            if restart := recipe.restart:
                context.age, (context.genomes, context.outcomes, context.scores) = deme.age, population
                if recipe.weights:
                    context.outcomes = weighted(population.outcomes, context.weights)
                    key = leader(context.problem, weighted(outcomes, context.weights))[1]
                    record = rank_key(context.problem, context.best)
                is_over = any(each.has_converged(context.for_role(each.role)) for each in recipe.operators)
                diversity = diversity_of(plan.problem, population.genomes) if restart.tolerance else 1.0
                restart.follow(deme, key, record, diversity, is_over, recipe.is_on_its_way(deme))
        if plan.initial is not None and state.initial is None and len(plan.recipes) > 1 and not plan.rescore:
            state.initial = population.best(len(plan.initial), among=len(plan.initial))
        # Until then, feasible genomes are mere luck. To wait for every population would never end.
        if plan.problem.has_equalities and origin.deme == deme.restarts == 0 and recipe.is_on_its_way(deme):
            state.excused_until = context.generation
        if has_no_value(deme):
            state.unusable += len(genomes)
        elif state.record[1] == math.inf:  # infeasible genomes lead, perhaps for want of any value
            is_feasible = total_violations(outcomes, plan.problem.objectives) == 0
            state.unusable += int((is_feasible & np.isnan(outcomes[:, 0])).sum())

    def end_generation(self, state: State, origins: Sequence[Origin]) -> None:
        """`origins` are those of the last step."""
        plan, offspring = self.plan, state.offspring
        if offspring and not plan.rescore:  # the round has cut a step, whose gains so far count in it
            for origin, rows in offspring.by_origin():
                if len(done := rows.start + np.flatnonzero(offspring.is_evaluated()[rows])):
                    note_best(plan, state, origin.deme, offspring.genomes[done], offspring.outcomes[done])
        demes = state.demes if plan.round else [state.demes[origin.deme] for origin in origins]
        self.count_generation(state, *describe(plan, [deme.population for deme in demes if deme.population]))

    def count_generation(self, state: State, mean: float, diversity: float) -> None:
        if not self.plan.islands:
            growth.follow(self.plan, state, state.evaluations)
        state.progress.end_generation()
        state.history.append(history_row(state, state.best, mean, diversity))

    def _attributes_of(self, deme: Deme) -> AbstractContextManager[None]:
        plan = self.plan
        if self._swaps_attributes:
            is_first_breeding = deme.population is not None and not deme.age and not deme.restarts
            return plan.attributes.of(deme.memories, plan.is_compared, even_tables=is_first_breeding)
        return _NOTHING

    def context(self, state: State, member: int) -> Context:
        """The member's context, brought up to date. Making a new one would take several times as long."""
        context, recipe, deme = self._contexts[member], self.plan.recipes[member], state.demes[member]
        context.rng, context.best, context.memories = state.rng, state.best, deme.memories
        context.genomes, context.outcomes, context.scores = deme.population or _NO_POPULATION
        context.generation, context.age = state.gathered + len(state.history), deme.age
        context.restarts, context.effort = (
            deme.restarts,
            recipe.effort(deme.restarts) if deme.restarts else 1.0,
        )
        context.heat = recipe.heat(deme, deme.restarts, deme.age) if recipe.schedule else None
        context.lineage, context.notes, context.work, context.parents_are_improved = NO_ROWS, {}, 0.0, False
        if recipe.weights:
            weighting.show_sums(self.plan, state, deme, context)
        if self.plan.users_operators:
            context.spent = _share_spent(self.plan, state.evaluations, context.generation)
        return context


def _engine_for(plan: Plan, budget: int | None) -> Engine:
    """Threads cannot be pickled, so an engine gets new ones."""
    return Engine(plan, Threads(plan.threads), budget)


def _share_spent(plan: Plan, evaluations: int, generation: int) -> float | None:
    """The package's own operators do without it, so that a budget can be raised on resuming."""
    stop, islands = plan.stop, plan.islands.count if plan.islands else 1
    if stop.evaluations is None and stop.generations is None:
        return None
    by_generations = max(0, generation - 1) / (stop.generations or math.inf)
    return min(1.0, max(evaluations * islands / (stop.evaluations or math.inf), by_generations))


def _merged(proposals: list[Proposal]) -> Proposal:
    genomes, outcomes, waiting = zip(*proposals, strict=True)
    return Proposal(np.concatenate(genomes), stacked(outcomes), np.concatenate(waiting))
