"""The keys of a BDMP mean the same in the knowledge base, in the stepper and in every walk of the kernel."""

import numpy as np
import pytest

import gbdmp
from gbdmp.analyses.simulation.kernel_engine import KernelEngine
from gbdmp.analyses.studies.verdict import disagreements
from gbdmp.model.conditions import Failed
from gbdmp.model.lowering.bdmp import without_helpers
from gbdmp.model.mission import define_mission
from gbdmp.semantics.history import play
from tests.support.bdmp import KnowledgeBase, random_bdmp
from tests.support.data import close
from tests.support.reference import brute_force_sequences, stepper_chain

GO_ON = np.zeros(1, bool)


def test_solve_agrees_with_the_rules_of_the_knowledge_base():
    telling = 0
    for seed in range(200):
        document = random_bdmp(seed)
        solved, expected = gbdmp.solve(document, times=[2]), KnowledgeBase(document).measures(2)
        found = [solved.unavailability.value[-1], solved.unreliability.value[-1]]
        assert found == pytest.approx(expected, abs=1e-8), seed
        telling += 0.001 < expected[0] < 0.999
    assert telling > 80


def test_the_kernel_has_the_states_and_rates_of_the_stepper():
    def written(label):
        return frozenset(without_helpers(dict(sorted(label))).items())

    for seed in range(250, 400):
        model = gbdmp.load(random_bdmp(seed))
        initial, rates, down = stepper_chain(model, Failed("top"))
        chain = gbdmp.markov_chain(model)
        labels = [frozenset(label.items()) for label in chain.labels]
        assert all(label.keys() <= model.parents.keys() for label in chain.labels)
        assert dict(zip(labels, chain.down, strict=True)) == {written(x): each for x, each in down.items()}
        assert len(set(labels)) == len(down)
        starts = {labels[i]: p for i, p in enumerate(chain.initial) if p}
        assert starts == close({written(x): p for x, p in initial.items()}, 1e-12)
        found = {(labels[i], labels[j]): rate for (i, j), rate in chain.generator.todok().items() if i != j}
        assert found == close({(written(a), written(b)): rate for (a, b), rate in rates.items()}, 1e-12)


@pytest.mark.parametrize("way", ["cached", "incremental", "timed"])
def test_each_walk_agrees_with_the_chain_and_with_the_stepper(way):
    for seed in range(400, 440):
        model = gbdmp.load(random_bdmp(seed))
        engine = KernelEngine.build(model, define_mission(model, times=[0, 0.5, 2]), 7, way=way)
        totals = engine.new_runner()(range(5000), GO_ON)
        assert disagreements(totals, gbdmp.solve(model, times=[0, 0.5, 2]), model) == (), seed
        steps = list(play(model, engine.history(0)))
        down = [step.rounds[-1].status.failed["top"] for step in steps]
        durations = np.diff([*(step.time for step in steps), 2])
        assert engine.new_runner()(range(1), GO_ON).sum(0) == pytest.approx(durations @ down / 2), seed


def test_cut_sequences_are_those_of_a_plain_search():
    for seed in range(440, 480):
        model = gbdmp.load(random_bdmp(seed))
        found = {each.events: each.probability for each in gbdmp.sequences(model, max_length=4).sequences}
        assert found == close(brute_force_sequences(model, Failed("top"), 4), 1e-9), seed
