"""Take a deme's offspring apart into candidates, and put a generation together from those that are back.

Most operators can learn from any children, however late. The others get each generation whole, as they bred
it, and their deme waits for it. So does a deme whose new population is out.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from evoframe.compute.arrays import Array, Genomes
from evoframe.core.outcomes import stacked, widened
from evoframe.core.problem import Problem
from evoframe.core.ranking import score
from evoframe.engine.evaluation.cache import digests
from evoframe.engine.plan import Plan
from evoframe.engine.population.demes import needs_population
from evoframe.engine.population.migration import with_newcomers
from evoframe.engine.state import NO_ROWS, Candidate, Deme, Offspring, Origin, Population, State

# A deme stops waiting for a genome once this many have been handed out for each that can be out at a time.
# The user may never tell its value. Of lognormal times with a deviation of 1, one in 400 takes so long.
_MOST_OVERTAKEN = 10


def candidates_of(plan: Plan, state: State, offspring: Offspring) -> list[Candidate]:
    genomes, has_outcome = offspring.genomes, offspring.is_evaluated()
    keys = digests(plan.problem.space, genomes) if plan.cache else [b""] * len(genomes)
    candidates = []
    for origin, rows in offspring.by_origin():
        born, parents = len(origin.lineage), state.demes[origin.deme].population
        for place, row in enumerate(range(rows.start, rows.stop)):
            each = Candidate(genomes[row], origin.deme, "contender" if born else "founder", key=keys[row])
            each.bred_at, each.outcome = (
                state.handed_out,
                offspring.outcomes[row] if has_outcome[row] else None,
            )
            if parents and place < born:
                each.role, each.place = "child", int(origin.lineage[place])
                each.parent, each.age = parents.genomes[each.place].copy(), state.demes[origin.deme].age
                each.notes = {name: _row_of(note, place, born) for name, note in origin.notes.items()}
            candidates.append(each)
    return candidates


def is_waiting(plan: Plan, state: State, member: int) -> bool:
    """Whether a member must not breed until more of its genomes are back."""
    if plan.initial is not None and state.initial is None and not state.populations:
        return any(each.role == "founder" for each in state.candidates)  # all begin from those genomes
    return bool(_own(state, member, *awaited_roles(plan, member)))


def awaited_roles(plan: Plan, member: int) -> tuple[str, ...]:
    return ("founder",) if plan.recipes[member].takes_late_children else ("founder", "child")


def lacks_own(plan: Plan, state: State, member: int) -> bool:
    """Whether foreign genomes would fill a generation, for which the member's operators are not prepared."""
    recipe, deme = plan.recipes[member], state.demes[member]
    if needs_population(recipe, deme):
        is_enough = not deme.population and len(_back(state, member, "foreign")) >= recipe.population
    else:
        is_enough = recipe.takes_late_children and len(_back(state, member, "foreign")) >= _size(
            plan, state, member
        )
    return is_enough and not _own(state, member, "founder", "child") and not is_waiting(plan, state, member)


def next_batch(plan: Plan, state: State, member: int, is_about_to_breed: bool) -> Offspring | None:
    """The member's next generation, if enough is back. Its candidates leave the state."""
    recipe, deme = plan.recipes[member], state.demes[member]
    if needs_population(recipe, deme):
        return _new_population(plan, state, member)
    _rescore(deme, _taken(state, _back(state, member, "contender")))
    own = _own(state, member, "child")
    if recipe.takes_late_children:
        back, size = _back(state, member, "child", "foreign"), _size(plan, state, member)
        # Half a generation is better to breed from than none. The user's operators may count on a whole one.
        enough = size // 2 + 1 if is_about_to_breed and not plan.users_operators else size
        if not own or len(back) < enough:
            return None
        return _generation(plan, state, _taken(state, back[:size]), own[-1])
    if not own and deme.population and (foreign := _taken(state, _back(state, member, "foreign"))):
        deme.population = with_newcomers(plan, deme.population, [_ranked(plan.problem, foreign)])
    return _generation(plan, state, _taken(state, own), own[-1]) if _is_due(state, own) else None


def _new_population(plan: Plan, state: State, member: int) -> Offspring | None:
    founders, foreign = _own(state, member, "founder"), _back(state, member, "foreign")
    back = _back(state, member, "founder", "foreign")
    has_initial = plan.initial is not None and not state.populations  # whose rows must come first
    if founders and foreign and len(back) >= len(founders) and not has_initial:
        scores = score(_outcomes(plan.problem, back), plan.problem)
        chosen = [back[row] for row in np.sort(np.argsort(-scores, kind="stable")[: len(founders)])]
    elif _is_due(state, founders):
        chosen = founders
    else:
        return None
    _taken(state, chosen)
    for each in _own(state, member, "founder"):
        each.role = "foreign" if each.is_out else "orphan"
    return _offspring(chosen, _outcomes(plan.problem, chosen), Origin(member, len(chosen), NO_ROWS, {}))


def _generation(plan: Plan, state: State, children: list[Candidate], sibling: Candidate) -> Offspring:
    """A child that the operators did not note as they did the latest `sibling` borrows its notes."""
    member, parents = sibling.deme, state.demes[sibling.deme].population
    assert parents is not None
    notes: dict[str, Any] = {
        name: _stacked_note(name, children, note) for name, note in sibling.notes.items()
    }
    is_foreign = np.array(
        [each.role == "foreign" or each.age != state.demes[member].age for each in children]
    )
    if is_foreign.any():
        notes["foreign"] = is_foreign
    lineage = np.array([_present_parent(plan.problem, parents.genomes, each) for each in children], np.int64)
    outcomes = _outcomes(plan.problem, children)
    if plan.rescore:
        rows = plan.recipes[member].survival.contenders(parents.scores)
        children = children + [Candidate(genome, member, "contender") for genome in parents.genomes[rows]]
        outcomes = stacked((outcomes, parents.outcomes[rows]))
    return _offspring(children, outcomes, Origin(member, len(children), lineage, notes))


def _present_parent(problem: Problem, members: Genomes, child: Candidate) -> int:
    """The row of a child's parent; or of the member that is most like it, which is mostly its heir."""
    parent = child.genome if child.parent is None else child.parent
    if np.array_equal(members[child.place], parent):
        return child.place
    return int(problem.distances(members, np.tile(parent, (len(members), 1))).argmin())


def _row_of(note: Any, place: int, born: int) -> Any:
    """A list of one row; a note without a row for each child stays whole, in a tuple."""
    return [np.asarray(note)[place].copy()] if np.shape(note)[:1] == (born,) else (note,)


def _stacked_note(name: str, children: list[Candidate], stand_in: Any) -> Any:
    if isinstance(stand_in, tuple):
        return stand_in[0]
    rows = [each.notes.get(name, stand_in)[0] for each in children]
    return np.array([row if np.shape(row) == np.shape(stand_in[0]) else stand_in[0] for row in rows])


def _rescore(deme: Deme, contenders: list[Candidate]) -> None:
    """Parents take their new outcomes, if they are still there."""
    for each in contenders:
        assert deme.population is not None and each.outcome is not None
        outcomes = widened(deme.population.outcomes, len(each.outcome)).copy()
        rows = (deme.population.genomes == each.genome).all(axis=1)
        outcomes[rows] = widened(each.outcome[None], outcomes.shape[1])
        deme.population = deme.population._replace(outcomes=outcomes)


def _is_due(state: State, whole: list[Candidate]) -> bool:
    """Whether a generation that is awaited as a whole is back, or has been waited for long enough."""
    missing = [each for each in whole if each.outcome is None and not each.is_written_off]
    patience = len(whole) + _MOST_OVERTAKEN * state.width
    return bool(whole) and (not missing or state.handed_out - whole[0].bred_at > patience)


def _size(plan: Plan, state: State, member: int) -> int:
    deme, recipe = state.demes[member], plan.recipes[member]
    assert deme.population is not None
    active = recipe.during(recipe.heat(deme, deme.restarts, deme.age))
    return active.survival.offspring_count(len(deme.population.genomes))


def _own(state: State, member: int, *roles: str) -> list[Candidate]:
    return [each for each in state.candidates if each.deme == member and each.role in roles]


def _back(state: State, member: int, *roles: str) -> list[Candidate]:
    return [each for each in _own(state, member, *roles) if each.outcome is not None]


def _taken(state: State, candidates: list[Candidate]) -> list[Candidate]:
    """Copies for a generation. The deme has no more use for the originals, even those that are still out."""
    copies = [replace(each) for each in candidates]
    for each in candidates:
        each.role = "orphan"
    return copies


def _outcomes(problem: Problem, candidates: list[Candidate]) -> Array:
    """One that never came back ranks last."""
    missing = np.full(problem.objectives, np.nan)
    return stacked([(missing if each.outcome is None else each.outcome)[None] for each in candidates])


def _ranked(problem: Problem, candidates: list[Candidate]) -> Population:
    outcomes = _outcomes(problem, candidates)
    return Population(np.array([each.genome for each in candidates]), outcomes, score(outcomes, problem))


def _offspring(candidates: list[Candidate], outcomes: Array, origin: Origin) -> Offspring:
    genomes = np.array([each.genome for each in candidates])
    return Offspring(genomes, outcomes, np.zeros(len(genomes), np.bool_), [origin])
