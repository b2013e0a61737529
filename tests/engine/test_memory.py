"""What an operator learns is part of the run."""

import itertools
import json
import operator
import pickle
import random
import threading
from collections import Counter, defaultdict, deque
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import ClassVar

import numpy as np
import pytest
import scipy.stats
from deap import base, tools
from hypothesis import given
from hypothesis import strategies as st

import evoframe as ef
from evoframe.core.user_code import load_user_code
from evoframe.operators.adapters.snapshot import Snapshot
from evoframe.storage.encoding import decoded, encoded
from tests.engine import stateful
from tests.support import cli, write

BOWL = {"name": "sphere", "size": 4}
KEYS = {"problem": BOWL, "population": 10, "seed": 3}
DRAWN = []
NAMES = ["through_context", "Shrinking", "Cluttered", "Learning", "Private"]


def named(name):
    return f"{Path(stateful.__file__)}:{name}"


@pytest.mark.parametrize(
    "keys", [{}, {"islands": {"count": 2, "every": 2}}, {"portfolio": [{}, {"population": 6}]}]
)
@pytest.mark.parametrize("name", NAMES)
def test_a_resumed_run_is_the_unbroken_one(name, keys, tmp_path):
    config = KEYS | keys | {"mutation": named(name)}
    ef.run(config, stop={"evaluations": 47}, out=tmp_path)
    ef.resume(tmp_path, stop={"evaluations": 90})
    resumed = ef.resume(tmp_path, stop={"evaluations": 200})
    assert resumed.history == ef.run(config, stop={"evaluations": 200}).history


@pytest.mark.parametrize("name", NAMES)
def test_islands_learn_apart_wherever_they_run(name):
    config = KEYS | {"mutation": named(name), "islands": {"count": 3, "every": 2}, "stop": {"generations": 7}}
    here = ef.run(config).history
    with ThreadPoolExecutor(2) as threads:
        assert ef.run(config, workers=threads).history == here
        if name in ("Shrinking", "Learning"):  # processes are slow to start
            assert ef.run(config, workers=1).history == here


@pytest.mark.parametrize("name", NAMES)
def test_each_compared_run_begins_afresh(name, tmp_path, capfd):
    config = KEYS | {"mutation": named(name), "stop": {"generations": 6}}
    path = write(tmp_path / "c.yaml", json.dumps(config | {"compare": {"seeds": 3}}))
    assert cli(capfd, "compare", path, "--out", tmp_path / "runs")[0] == 0
    compared = [json.loads(file.read_text())["best_value"] for file in sorted(tmp_path.glob("runs/runs/*"))]
    assert compared == [ef.run(config, seed=seed).best_value for seed in (3, 4, 5)]


def test_the_users_own_object_sees_the_calls_and_can_be_steered():
    mutation, steps = stateful.Shrinking(), []

    def reset(_):
        steps.append(mutation.step)
        mutation.step = 5.0

    ef.run(KEYS, mutation=mutation, stop={"generations": 4}, callback=reset)
    assert (mutation.calls, steps) == (4, [1.0, 4.0, 4.0, 4.0, 4.0])


def test_an_object_given_again_takes_up_the_stored_state(tmp_path):
    ef.run(KEYS, mutation=stateful.Shrinking(), stop={"generations": 3}, out=tmp_path)
    again = stateful.Shrinking()
    resumed = ef.resume(tmp_path, mutation=again, stop={"generations": 8})
    assert again.calls == 8
    assert resumed.history == ef.run(KEYS, mutation=stateful.Shrinking(), stop={"generations": 8}).history


def test_a_generation_that_fails_leaves_the_memory_as_it_was(tmp_path):
    def flaky(genomes, rng, context, fails_in):
        changed = stateful.through_context(genomes, rng, context)
        assert context.generation != fails_in
        return changed

    with pytest.raises(ef.EvoframeError, match="mutation flaky failed"):
        ef.run(KEYS, mutation={"name": flaky, "fails_in": 4}, stop={"generations": 8}, out=tmp_path)
    mended = {"name": lambda genomes, rng, context, fails_in: flaky(genomes, rng, context, -1), "fails_in": 4}
    unbroken = ef.run(KEYS, mutation=stateful.through_context, stop={"generations": 8})
    assert ef.resume(tmp_path, mutation=mended).history == unbroken.history


@pytest.mark.parametrize(
    ("stop", "shares"),
    [
        ({"generations": 4}, [0, 0.25, 0.5, 0.75]),
        ({"evaluations": 50}, [0.2, 0.4, 0.6, 0.8]),
        ({"target": -1}, [None] * 4),
    ],
)
def test_the_context_tells_the_generation_the_scores_and_the_budget(stop, shares):
    seen = []

    def watching(genomes, context):
        assert context.scores.tolist() == pytest.approx(-(context.genomes**2).sum(axis=1))
        assert (genomes == context.genomes[context.lineage]).all()
        seen.append((context.generation, context.spent))
        return genomes * context.rng.uniform(0.5, 0.9)

    ef.run(
        KEYS, mutation=watching, crossover=None, stop=stop, callback=lambda result: result.generations == 4
    )
    assert seen == list(zip([1, 2, 3, 4], shares, strict=True))


@pytest.mark.parametrize(
    "mutation",
    [
        lambda genomes, context, rng: genomes * (context.memory == {} and rng is context.rng),
        lambda genomes, generator, context: genomes * (generator is context.rng),
        lambda genomes, *, rng, context: genomes * (rng is context.rng),
        lambda genomes, rng, context=1: genomes * (context == 1),  # a parameter of the user's own
        lambda individual, context: ([gene * (context.generation > 0) for gene in individual],),
    ],
)
def test_a_context_is_given_wherever_it_stands_among_the_parameters(mutation):
    result = ef.run(KEYS, mutation=mutation, crossover=None, stop={"generations": 2})
    assert (result.evaluations, result.best_value > 0) == (10, True)


def test_state_that_cannot_be_saved_is_said_so_up_front(tmp_path):
    counting, locking = stateful.Shrinking(), stateful.Shrinking()
    counting.ticks, locking.lock = itertools.count(), threading.Lock()
    with pytest.warns(UserWarning, match=r"mutation\.ticks holds a count.* its state is not kept"):
        ef.run(KEYS, mutation=counting, out=tmp_path / "a", stop={"generations": 1})
        ef.resume(tmp_path / "a", mutation=counting, stop={"generations": 3})
    with pytest.warns(UserWarning, match=r"mutation\.lock holds a lock"):
        ef.run(KEYS, mutation=locking, out=tmp_path / "b", stop={"generations": 1})
    assert counting.calls == 3

    def hoarding(genomes, rng, context):
        context.memory["tools"] = [print]

    with pytest.raises(ef.EvoframeError, match=r"mutation keeps a builtin.* in context.memory\['tools'\]"):
        ef.run(KEYS, mutation=hoarding, out=tmp_path / "c")
    assert ef.run(KEYS, mutation=hoarding, stop={"generations": 2}).generations == 2


_LEAVES = st.one_of(
    st.none(), st.booleans(), st.integers(), st.floats(), st.text(), st.binary(), st.complex_numbers(),
    st.floats(width=32).map(np.float32), st.integers(0, 255).map(np.uint8),
    st.lists(st.floats()).map(np.array),
    st.frozensets(st.integers(0, 7)), st.text().map(Counter), st.dictionaries(st.binary(), st.binary()),
)  # fmt: skip


def _holding(items):
    lists = st.lists(items, max_size=3)
    keys = st.text() | st.integers() | st.tuples(st.integers())
    return (
        lists
        | lists.map(tuple)
        | lists.map(lambda each: deque(each, 5))
        | st.dictionaries(keys, items, max_size=3)
    )


def _stored(value):
    arrays = {}
    return decoded(json.loads(json.dumps(encoded(value, arrays), allow_nan=False)), arrays)


@given(st.recursive(_LEAVES, _holding, max_leaves=8))
def test_plain_data_comes_back_from_a_checkpoint_with_its_types(value):
    assert repr(_stored(value)) == repr(value)


@pytest.mark.parametrize(
    "make", [random.Random, np.random.RandomState, lambda seed: np.random.Generator(np.random.Philox(seed))]
)
def test_a_generator_goes_on_from_a_checkpoint(make):
    generator = make(5)
    generator.random()
    assert _stored(generator).random() == generator.random()


def test_deaps_nsga3_with_memory_sees_the_run_and_nothing_else():
    points = tools.uniform_reference_points(2, 5)
    ours, theirs, pools = tools.selNSGA3WithMemory(points), tools.selNSGA3WithMemory(points), []

    def objective(x):
        pools.append(np.column_stack([x[:, 0] + 10, 12 - x[:, 0] + x[:, 1]]))
        return pools[-1]

    keys = {"objectives": 2, "vectorized": True, "population": 8, "stop": {"generations": 3}, "seed": 1}
    first = ef.minimize(objective, ef.Real(0, 1, size=2), survival=ours, **keys)
    fitness = type("Fitness", (base.Fitness,), {"weights": (-1.0, -1.0)})
    theirs([type("Member", (), {"fitness": fitness(tuple(row))})() for row in np.concatenate(pools)], 8)
    assert ours.best_point == pytest.approx(theirs.best_point)
    by_name = {"name": "deap.tools:selNSGA3WithMemory", "ref_points": points.tolist()}
    assert ef.minimize(objective, ef.Real(0, 1, size=2), survival=by_name, **keys).history == first.history


@pytest.mark.parametrize("keys", [{}, {"mutation": stateful.Shrinking}, {"constraints": lambda x: 1 - x[0]}])
def test_a_pickled_ga_goes_on_exactly_from_any_point(keys):
    unbroken, kept = (
        ef.GA(ef.Real(-5, 5, size=3), seed=1, stop={"evaluations": 120}, **keys) for _ in range(2)
    )
    while not unbroken.done:
        unbroken.tell([x @ x for x in unbroken.ask()])
        kept = pickle.loads(pickle.dumps(kept))
        values = [x @ x for x in kept.ask()]
        kept = pickle.loads(pickle.dumps(kept))
        kept.tell(values)
    assert kept.done and kept.result.history == unbroken.result.history


def test_a_memory_that_is_replaced_is_not_silently_lost():
    def replacing(genomes, rng, context):
        context.memory = {"step": 1}

    with pytest.raises(ef.EvoframeError, match=r"context\.memory cannot be replaced"):
        ef.run(KEYS, mutation=replacing)


class Breakable(stateful.Learning):
    fails_in: ClassVar = None

    def learn(self, pool, survivors, context):
        super().learn(pool, survivors, context)
        assert context.generation != self.fails_in


@pytest.mark.parametrize(
    "keys", [{"mutation": Breakable}, {"portfolio": [{}, {"mutation": Breakable}], "turns": "together"}]
)
def test_a_failure_after_evaluation_is_undone_too(keys, tmp_path, monkeypatch):
    config = KEYS | keys | {"stop": {"generations": 8}}
    with monkeypatch.context() as broken, pytest.raises(ef.EvoframeError, match="Breakable failed"):
        broken.setattr(Breakable, "fails_in", 4)
        ef.run(config, out=tmp_path)
    assert ef.resume(tmp_path).history == ef.run(config).history


def test_remembered_parents_stay_as_they_were():
    seen = []
    ef.run(KEYS, mutation=lambda genomes, rng, context: seen.append(context.genomes), stop={"generations": 3})
    assert (seen[0] != seen[-1]).any()


class Study:
    """One object is the objective and the operator, and holds much that is only read."""

    def __init__(self):
        self.calls, self.step, self.steps, self.table = 0, 1.0, [], np.zeros(10**5)

    def cost(self, x):
        self.calls += 1
        return x @ x

    def mutate(self, genomes, rng):
        self.steps.append(self.step)
        return genomes + self.step * rng.normal(size=genomes.shape)


def test_changes_from_outside_reach_every_island_and_constants_are_not_stored(tmp_path):
    study = Study()

    def halve(_):
        study.step /= 2

    keys = {
        "islands": {"count": 3, "every": 1},
        "stop": {"generations": 3},
        "callback": halve,
        "out": tmp_path,
    }
    result = ef.minimize(study.cost, ef.Real(-5, 5, size=2), mutation=study.mutate, **keys)
    assert (study.calls, study.steps) == (result.evaluations, [1, 0.5, 0.25])
    assert (tmp_path / "checkpoint.npz").stat().st_size < study.table.nbytes


@pytest.mark.parametrize(("name", "workers"), [("step", None), ("shape", None), ("sign", None), ("sign", 1)])
def test_what_a_callback_changes_holds_on_every_island(name, workers):
    mutation = load_user_code(named("Steered")).function()

    def still(_):
        setattr(mutation, name, operator.imul(getattr(mutation, name), 0))  # in place, for the array

    keys = {"islands": {"count": 3, "every": 1}, "crossover": None, "stop": {"generations": 4}}
    result = ef.run(KEYS, mutation=mutation, callback=still, workers=workers, **keys)
    assert [row["evaluations"] for row in result.history] == [30, 60, 60, 60, 60]


class Drawing:
    def __init__(self, make):
        self.held = {"source": make(5)}

    def __call__(self, genomes, rng):
        source = self.held["source"]
        DRAWN.append(source.rvs() if hasattr(source, "rvs") else source.random())


def frozen(seed):
    (distribution := scipy.stats.norm()).random_state = seed
    return distribution


@pytest.mark.parametrize("make", [np.random.default_rng, np.random.RandomState, random.Random, frozen])
def test_an_objects_own_generator_draws_other_numbers_on_each_island(make):
    DRAWN.clear()
    for _ in range(2):
        ef.run(KEYS, mutation=Drawing(make), islands={"count": 3, "every": 2}, stop={"generations": 4})
    assert len(set(DRAWN)) == 12 and DRAWN[:12] == DRAWN[12:]


class Tabled:
    def __init__(self, first_change):
        self.table, self.calls, self.first_change = np.zeros((400, 400)), 0, first_change

    def __call__(self, genomes, rng):
        self.calls += 1
        self.table[7, 7] += self.calls >= self.first_change
        return genomes + rng.normal(size=genomes.shape) / (1 + self.table[7, 7])


def test_a_large_table_is_compared_a_few_times_however_long_the_run(tmp_path, monkeypatch):
    looks, is_intact = Counter(), Snapshot.is_intact

    def counted(snapshot):
        looks[generations] += snapshot.is_table
        return is_intact(snapshot)

    monkeypatch.setattr(Snapshot, "is_intact", counted)
    for generations in (3, 30):
        keys = {"islands": 2, "stop": {"generations": generations}, "out": tmp_path / str(generations)}
        ef.run(KEYS, mutation=Tabled(first_change=99), **keys)
    assert 0 < looks[3] == looks[30] < 8


def test_a_large_table_that_changes_is_kept_or_else_named(tmp_path):
    keys = KEYS | {"islands": {"count": 2, "every": 2}}
    ef.run(keys, mutation=Tabled(1), stop={"generations": 3}, out=tmp_path / "a")
    resumed = ef.resume(tmp_path / "a", mutation=Tabled(1), stop={"generations": 6})
    assert resumed.history == ef.run(keys, mutation=Tabled(1), stop={"generations": 6}).history
    with pytest.warns(UserWarning, match="mutation.table is large, and began to change"):
        ef.run(KEYS, mutation=Tabled(3), stop={"generations": 4}, out=tmp_path / "b")


def test_an_attribute_that_later_cannot_be_saved_gives_a_warning(tmp_path):
    class Tallying(stateful.Shrinking):
        def __call__(self, genomes, rng):
            self.tally = defaultdict(int)

    with pytest.warns(UserWarning, match="mutation.tally has changed and cannot be saved"):
        ef.run(KEYS, mutation=Tallying, stop={"generations": 2}, out=tmp_path)


def test_an_attribute_may_hold_itself():
    mutation = stateful.Shrinking()
    mutation.graph = {}
    mutation.graph["self"] = mutation.graph
    assert ef.run(KEYS, mutation=mutation, islands=2, stop={"generations": 2}).generations == 2
