from dataclasses import replace

import pytest

import gbdmp
from gbdmp.analyses.simulation.sampler import Sampler, Sampling
from gbdmp.analyses.simulation.stopping import Limits
from gbdmp.analyses.studies.validate import compare_with
from gbdmp.model.mission import define_mission
from tests.support.data import scenario
from tests.support.models import independent, one_process


def verdict(solution, simulated, runs, seed=0):
    sampler = Sampler(simulated, define_mission(simulated), Sampling(seed))
    return compare_with(solution, sampler, Limits(runs=runs))


@pytest.mark.parametrize("name", ["standby_earliest", "load_sharing", "sticking_valves", "two_phases"])
def test_the_scenarios_agree(name):
    assert gbdmp.validate(scenario(name)).agrees is True


@pytest.mark.parametrize("slip", [{"lam": 1.02e-3}, {"mu": 0.103}, {"gamma": 0.195}])
def test_a_slightly_wrong_model_fails_at_the_default_number_of_runs(slip):
    right = gbdmp.validate(scenario("standby_latest"))
    wrong = verdict(right.solution, scenario("standby_latest", **slip), right.simulation.runs)
    assert (right.agrees, wrong.agrees) == (True, False)


def test_false_alarms_are_rare_even_when_rare_histories_weigh_most():
    transitions = {"up -> blip": 0.01, "blip -> up": 100, "up -> dead": 5e-6}
    model = one_process(["up", "blip", "dead"], ["blip", "dead"], transitions)
    solution = gbdmp.solve(model)
    assert sum(not verdict(solution, model, 2000, seed).agrees for seed in range(1000)) <= 1


def test_too_few_failures_is_no_agreement():
    result = gbdmp.validate(independent([(1e-9, 1)]), runs=10_000)
    assert result.agrees is None
    assert "too few failures" in repr(result)


def test_seeing_none_of_many_expected_failures_is_a_disagreement():
    assert verdict(gbdmp.solve(independent([(1e-3, 1)])), independent([(1e-9, 1)]), 10_000).agrees is False


def test_a_wrong_detail_is_a_disagreement_even_where_the_target_does_not_feel_it():
    def plant(mttr):
        components = {
            "A": {"failure_rate": 0.01, "mttr": 5},
            "B": {"failure_rate": 0.01, "mttr": mttr, "crew": "team"},
        }
        return gbdmp.load(
            {"horizon": 100, "top": "A", "components": components, "crews": {"team": {"size": 1}}}
        )

    right = gbdmp.validate(plant(5), details=True, runs=50_000)
    assert right.agrees and "utilisation of team" in repr(right)
    sampler = Sampler(plant(5.5), replace(define_mission(plant(5.5)), details=True), Sampling(0))
    wrong = compare_with(right.solution, sampler, Limits(runs=50_000))
    assert wrong.disagreements == ("downtime of B", "utilisation of team")
