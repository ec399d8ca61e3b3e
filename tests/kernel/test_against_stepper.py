"""The two implementations of the semantics are held together on random models."""

import numpy as np
import pytest
from hypothesis import assume, given, settings

import gbdmp
from gbdmp.analyses.simulation.kernel_engine import KernelEngine
from gbdmp.analyses.studies.verdict import disagreements
from gbdmp.model.mission import define_mission
from gbdmp.semantics.history import play
from gbdmp.semantics.livelock import Livelock
from tests.support.data import close
from tests.support.random_models import any_random_models
from tests.support.reference import stepper_chain

WAYS = ("cached", "incremental")
GO_ON = np.zeros(1, bool)


def solved(model, target):
    try:
        return gbdmp.solve(model, target=target, times=[0, 0.5, 5])
    except Livelock:
        assume(False)


def engine(model, target, way, **options):
    return KernelEngine.build(model, define_mission(model, target, times=[0, 0.5, 5]), 7, way=way, **options)


@settings(max_examples=800)
@given(any_random_models())
def test_same_states_and_rates(model):
    try:
        initial, rates, down = stepper_chain(model, model.targets["other"])
    except Livelock:
        with pytest.raises(Livelock):
            gbdmp.markov_chain(model)
        return
    chain = gbdmp.markov_chain(model, target="other")
    labels = [frozenset(label.items()) for label in chain.labels]
    assert dict(zip(labels, chain.down, strict=True)) == down
    assert {labels[i]: p for i, p in enumerate(chain.initial) if p} == close(initial, 1e-12)
    entries = chain.generator.todok().items()
    assert {(labels[i], labels[j]): rate for (i, j), rate in entries if i != j} == close(rates, 1e-12)
    assert np.abs(chain.generator.sum(axis=1)).max() < 1e-12


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("target", ["top", "other"])
@settings(max_examples=60)
@given(model=any_random_models())
def test_simulation_agrees_with_the_chain(model, way, target):
    solution = solved(model, target)
    totals = engine(model, target, way).new_runner()(range(20_000), GO_ON)
    assert disagreements(totals, solution, model) == ()


@pytest.mark.parametrize("cache_bytes", [0, 1500])
@settings(max_examples=60)
@given(model=any_random_models())
def test_a_small_cache_changes_no_digit(model, cache_bytes):
    solved(model, "top")
    ample = engine(model, "top", "cached").new_runner()(range(500), GO_ON)
    tight = engine(model, "top", "cached", cache_bytes=cache_bytes).new_runner()(range(500), GO_ON)
    np.testing.assert_equal(vars(tight), vars(ample))


@pytest.mark.parametrize("way", WAYS)
@settings(max_examples=40)
@given(model=any_random_models())
def test_a_recorded_history_plays_the_same_in_the_stepper(model, way):
    solved(model, "other")
    kernel = engine(model, "other", way)
    runner = kernel.new_runner()
    for run in range(5):
        totals = runner(range(run, run + 1), GO_ON)
        steps = list(play(model, kernel.history(run)))
        down = [step.rounds[-1].status.holds(model.targets["other"]) for step in steps]
        durations = np.diff([*(step.time for step in steps), 5])
        assert (totals.events, totals.went_down) == (len(steps) - 1, any(down))
        assert totals.sum(0) == pytest.approx(durations @ down / 5)


@pytest.mark.parametrize("strategy", ["earliest", "latest"])
@pytest.mark.parametrize("need", [1, 2, 3, 4])
def test_strategies_over_more_units(strategy, need):
    unit = {"failure_rate": 1, "standby_failure_rate": 0.5, "repair_rate": 2, "demand_failure": 0.1}
    model = gbdmp.load(
        {
            "components": dict.fromkeys("abcde", unit),
            "gates": {"top": {"at_least": 5 - need, "of": list("abcd")}},
            "switches": {"s": {"strategy": strategy, "units": list("abcd"), "need": need, "controller": "e"}},
            "targets": {"top": "failed(top)"},
        }
    )
    chain = gbdmp.markov_chain(model)
    labels = [frozenset(label.items()) for label in chain.labels]
    rates = {(labels[i], labels[j]): rate for (i, j), rate in chain.generator.todok().items() if i != j}
    assert rates == close(stepper_chain(model, model.targets["top"])[1], 1e-12)
