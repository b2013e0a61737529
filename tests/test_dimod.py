import unittest

import dimod
import dimod.testing
import numpy as np
import pytest

from evoframe import EvoframeError
from evoframe.dimod import EvoframeSampler

BRIEF = {"stop": {"generations": 50}}


@dimod.testing.load_sampler_bqm_tests(EvoframeSampler)
class TestAsDimodTestsItsOwn(unittest.TestCase):
    def test_api(self):
        dimod.testing.assert_sampler_api(EvoframeSampler())


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
@pytest.mark.parametrize("dtype", [np.float32, np.float64, object])
def test_the_exact_solver_agrees(vartype, dtype):
    labels = ["a", 7, ("b", 1), frozenset("x"), 0, 2.5, -1, "z", 1]
    bqm = dimod.BQM(dimod.generators.gnp_random_bqm(labels, 0.6, vartype, random_state=1), dtype=dtype)
    bqm.add_linear_from((label, -0.7) for label in labels[::2])
    bqm.offset = 3.5
    samples = EvoframeSampler().sample(bqm, seed=1, settings=BRIEF)
    assert samples.vartype is bqm.vartype
    assert samples.first.energy == pytest.approx(dimod.ExactSolver().sample(bqm).first.energy)
    dimod.testing.assert_sampleset_energies(samples, bqm, precision=5)


def test_reads_differ_and_a_seed_repeats_them():
    bqm = dimod.BQM(dict.fromkeys(range(40), 0), {(0, 1): 1}, 0, "SPIN")
    first, second = (EvoframeSampler().sample(bqm, num_reads=3, seed=4, settings=BRIEF) for _ in range(2))
    assert np.array_equal(first.record.sample, second.record.sample)
    assert len(first.aggregate()) == 3


def test_ising_and_qubo_shortcuts():
    sampler = EvoframeSampler()
    assert sampler.sample_ising({"a": 1}, {("a", "b"): 1}, time_limit=0.05).first.sample == {"a": -1, "b": 1}
    assert sampler.sample_qubo({(0, 0): -1, (1, 1): -2, (0, 1): 4}, time_limit=0.05).first.energy == -2


def test_unknown_keywords_only_warn():
    with pytest.warns(dimod.exceptions.SamplerUnknownArgWarning, match="beta_range"):
        EvoframeSampler().sample_ising({0: 1}, {}, beta_range=(1, 2), settings=BRIEF)


@pytest.mark.parametrize(
    "bad", [{"time_limit": 0}, {"num_reads": 0}, {"seed": -1}, {"settings": 3}, {"independent": "no"}]
)
def test_bad_arguments_are_named(bad):
    with pytest.raises(EvoframeError, match=next(iter(bad))):
        EvoframeSampler().sample_ising({0: 1}, {}, **bad)


def test_many_reads_are_the_best_distinct_states_of_one_search():
    bqm = dimod.generators.gnp_random_bqm(12, 1, "SPIN", random_state=2)
    one, many = (EvoframeSampler().sample(bqm, num_reads=n, seed=1, settings=BRIEF) for n in (None, 100))
    assert (len(one), len(many), len(many.aggregate())) == (1, 100, 100)
    assert one.first.energy == many.record.energy[0] == dimod.ExactSolver().sample(bqm).first.energy
    assert (np.diff(many.record.energy) >= -1e-12).all()


def test_reads_repeat_when_there_are_too_few_states():
    samples = EvoframeSampler().sample_ising({"a": 1}, {}, num_reads=5, settings=BRIEF)
    assert samples.record.energy.tolist() == [-1, -1, -1, 1, 1]


def test_a_target_includes_the_offset():
    bqm = dimod.generators.ran_r(1, 200, seed=1)
    bqm.offset = 5000
    stop = {"target": 2950, "generations": 60}
    assert EvoframeSampler().sample(bqm, seed=1, settings={"stop": stop}).first.energy <= 2950


@pytest.mark.parametrize("vartype", ["SPIN", "BINARY"])
def test_initial_states_are_matched_by_label_and_never_lost(vartype):
    chain = dimod.BQM({0: -1}, {(site, site + 1): (-1) ** site for site in range(299)}, 0, "SPIN")
    ground = {site: -1 if site % 4 in (1, 2) else 1 for site in reversed(range(300))}
    others = [dict.fromkeys(ground, 1) | {site: -1} for site in range(299)]
    states = dimod.SampleSet.from_samples_bqm([*others, ground], chain).change_vartype(vartype)
    keys = {"num_reads": None, "settings": {"stop": {"generations": 0}}}
    samples = EvoframeSampler().sample(chain, initial_states=states, **keys)
    assert (len(samples), samples.first.sample, samples.first.energy) == (300, ground, -300)


@pytest.mark.parametrize(
    ("states", "message"),
    [
        ({"a": 1}, "no value for .*'b'"),
        ({"a": 1, "b": 1, "c": 1}, "'c'"),
        ({"a": 2, "b": 1}, "2"),
        ([{"a": 1, "b": 1}, {"a": 1}], "samples"),
    ],
)
def test_bad_initial_states_are_explained(states, message):
    with pytest.raises(EvoframeError, match=f"initial_states .*{message}"):
        EvoframeSampler().sample_ising({"a": 1, "b": 1}, {}, initial_states=states)


def test_independent_reads_are_the_ends_of_searches_of_their_own():
    bqm = dimod.generators.gnp_random_bqm(12, 1, "SPIN", random_state=2)
    samples = EvoframeSampler().sample(bqm, num_reads=5, independent=True, seed=1, settings=BRIEF)
    assert samples.record.energy == pytest.approx([dimod.ExactSolver().sample(bqm).first.energy] * 5)
    free = dimod.BQM(dict.fromkeys(range(40), 0), {(0, 1): 1}, 0, "SPIN")
    keys = {"num_reads": 3, "independent": True, "settings": {"stop": {"generations": 1}}}
    tables = [EvoframeSampler().sample(free, seed=seed, **keys).record.sample for seed in (1, 1, 2)]
    assert np.array_equal(*tables[:2])
    assert len(np.unique(np.concatenate(tables[1:]), axis=0)) == 6


def test_independent_reads_share_the_time_and_take_the_initial_states_in_turn():
    keys = {"num_reads": 20, "independent": True}
    assert EvoframeSampler().sample_ising({"a": 1}, {}, time_limit=0.2, **keys).info["seconds"] < 3
    states = np.random.default_rng(1).choice([-1, 1], (2, 40))
    keys |= {"initial_states": states, "settings": {"stop": {"evaluations": 1}, "local_search": "none"}}
    samples = EvoframeSampler().sample_ising(dict.fromkeys(range(40), 1), {}, **keys)
    assert samples.record.sample.tolist() == states.tolist() * 10


@pytest.mark.parametrize("order", [2, 4])
def test_polynomials_agree_with_the_exact_solver(order):
    rng, labels = np.random.default_rng(order), ["a", 7, ("b", 1), 0, "z", 2.5]
    terms = {tuple(labels[at] for at in rng.permutation(6)[:order]): rng.normal() for _ in range(12)}
    fields = dict.fromkeys(labels, 0.3)
    for method, model in [("sample_hubo", [terms | {(): 2}]), ("sample_hising", [fields, terms])]:
        exact = getattr(dimod.ExactPolySolver(), method)(*model)
        samples = getattr(EvoframeSampler(), method)(*model, seed=1, num_reads=2, settings=BRIEF)
        assert (samples.vartype, set(samples.variables)) == (exact.vartype, set(labels))
        assert samples.first.energy == pytest.approx(exact.first.energy)
    assert EvoframeSampler().sample_hubo({(): 2}, "SPIN").first.energy == 2


def test_a_cqm_keeps_its_one_hot_groups_and_its_initial_states():
    cqm = dimod.CQM()
    cqm.add_discrete(["red", "green", "blue"], label="colour")
    count, side, green = dimod.Integer("count", upper_bound=9), dimod.Spin("side"), dimod.Binary("green")
    cqm.set_objective(side - count - 4 * green)
    cqm.add_constraint(count + 5 * green * count <= 8, label="room")
    samples = EvoframeSampler().sample_cqm(cqm, seed=1, settings=BRIEF)
    assert (samples.first.energy, samples.first.is_feasible, samples.first.sample["green"]) == (-9, True, 0)
    assert samples.info["constraint_labels"] == ["colour", "room"]
    keys = {"initial_states": samples, "settings": {"stop": {"evaluations": 1}, "local_search": "none"}}
    assert EvoframeSampler().sample_cqm(cqm, **keys).first.sample == samples.first.sample
    with pytest.raises(EvoframeError, match=r"initial_states .* 10"):
        EvoframeSampler().sample_cqm(cqm, initial_states=samples.first.sample | {"count": 10})


def test_a_real_variable_is_refused_by_name():
    cqm = dimod.CQM()
    cqm.set_objective(dimod.Real("flow") + dimod.Binary("x"))
    with pytest.raises(EvoframeError, match="real variable 'flow'"):
        EvoframeSampler().sample_cqm(cqm)


def test_many_reads_go_on_past_a_proven_optimum():
    cqm = dimod.CQM()
    cqm.add_constraint(sum(dimod.Binaries(range(20))) == 10)
    samples = EvoframeSampler().sample_cqm(cqm, num_reads=12, seed=1).aggregate()
    assert samples.record.is_feasible.tolist() == [True] * 12
