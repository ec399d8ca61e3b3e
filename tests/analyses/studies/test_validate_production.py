from dataclasses import replace
from functools import cache

import pytest

import gbdmp
from gbdmp.analyses.simulation.sampler import Sampler, Sampling
from gbdmp.analyses.simulation.stopping import Limits
from gbdmp.analyses.studies.validate import compare_with
from gbdmp.analyses.studies.verdict_on_accounts import disagreements_on_accounts
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.mission import define_mission
from gbdmp.results.estimates import Estimate

KINDS = "capital", "repairs", "maintenance", "tests", "crews", "stocks", "downtime", "shortfall"
UNIT = {"mttf": 1, "mttr": 0.2, "capacity": 1, "repair_cost": 5, "capital_cost": 9}
PLANT = {
    "time_unit": "years",
    "horizon": 2,
    "components": {
        "P": UNIT | {"count": 2, "crew": "team", "part": "kits", "maintenance": {"every": 0.7, "cost": 1}},
        "Q": UNIT | {"hidden": 1, "test": {"every": 0.5, "cost": 2}},
    },
    "gates": {"plant": {"parallel": ["P", "Q"]}},
    "crews": {"team": {"size": 1, "cost": 10}},
    "stocks": {"kits": {"count": 1, "cost": 1, "lead_time": 0}},
    "demand": {"every": 0.3, "values": [3, 2]},
    "downtime_cost": 50,
    "shortfall_cost": 4,
    "discount_rate": 0.1,
}


@cache
def solved_and_simulated():
    model = gbdmp.load(PLANT)
    sampler = Sampler(model, replace(define_mission(model), details=True), Sampling(0))
    return gbdmp.solve(model, details=True), sampler.run(Limits(runs=100_000)).totals, sampler.accounts


def scaled(whole, path, factor):
    if not path:
        return Estimate.exactly(whole.value * factor)
    key, *rest = path
    if isinstance(whole, tuple):
        return (*whole[:key], scaled(whole[key], rest, factor), *whole[key + 1 :])
    if isinstance(whole, FrozenDict):
        return FrozenDict({**whole, key: scaled(whole[key], rest, factor)})
    return replace(whole, **{key: scaled(getattr(whole, key), rest, factor)})


@pytest.mark.parametrize("factor", [0.9, 1.1])
@pytest.mark.parametrize(
    ("path", "name"),
    [
        *(
            ([each], each)
            for each in ("production_availability", "lost_production", "shortfall_time", "cost")
        ),
        *((["costs", kind], f"cost of {kind}") for kind in KINDS),
        (["years", 0, "production_availability"], "production_availability in year 1"),
        (["years", 1, "lost_production"], "lost_production in year 2"),
        (["years", 1, "costs", "tests"], "cost of tests in year 2"),
        (["output_levels", 1, "share"], "output level 2"),
        (["components", "Q", "shortfall_share"], "shortfall_share of Q"),
        (["groups", "P", "downtime"], "downtime of P"),
        (["groups", "P", "shortfall_share"], "shortfall_share of P"),
    ],
)
def test_a_wrong_figure_of_each_kind_is_caught(path, name, factor):
    solution, totals, accounts = solved_and_simulated()
    assert disagreements_on_accounts(totals, scaled(solution, path, factor), accounts) == (name,)


def test_a_level_that_the_solution_lacks_is_caught():
    solution, totals, accounts = solved_and_simulated()
    wrong = replace(solution, output_levels=solution.output_levels[1:])
    assert disagreements_on_accounts(totals, wrong, accounts) == ("output level 3",)


def trains(mttf, **more):
    units = {
        "T": {"count": 2, "mttf": mttf, "mttr": 1, "capacity": 1},
        "B": {"failure_rate": 0, "capacity": 1},
    }
    document = {"horizon": 100, "components": units, "gates": {"plant": {"parallel": ["T", "B"]}}}
    return gbdmp.load(document | {"demand": 3} | more)


def test_a_plant_that_is_never_down_is_judged_by_its_shortfalls():
    right = gbdmp.validate(trains(500))
    assert (right.agrees, right.simulation.runs_down) == (True, 0)
    sampler = Sampler(trains(490), define_mission(trains(490)), Sampling(0))
    assert (
        "lost_production"
        in compare_with(right.solution, sampler, Limits(right.simulation.runs)).disagreements
    )
    assert gbdmp.validate(trains(1e9), runs=10_000).agrees is None
    assert gbdmp.validate(trains(500), measure="failures", precision=0.1, runs=10_000).agrees is None


def test_a_plant_that_never_falls_short_is_judged_by_its_cost():
    unit = {"mttf": 50, "mttr": 1, "repair_cost": 1}
    model = {"horizon": 100, "top": "B", "components": {"A": unit, "B": {"failure_rate": 0}}}
    assert gbdmp.validate(model, runs=10_000).agrees is True


def test_false_alarms_are_rare_even_when_rare_histories_lose_and_cost_most():
    transitions = {"up -> blip": 3, "blip -> up": 3000, "up -> dead": 2e-4}
    process = {"states": ["up", "blip", "dead"], "failed": ["blip", "dead"], "transitions": transitions}
    components = {"A": {"process": "p", "capacity": {"up": 1}, "repair_cost": 1}}
    components["B"] = {"failure_rate": 2e-4, "mttr": 1, "repair_cost": 1e6}
    document = {"time_unit": "years", "horizon": 3, "top": "A", "processes": {"p": process}}
    model = gbdmp.load(document | {"components": components, "demand": 1, "shortfall_cost": 1e4})
    solution, mission = gbdmp.solve(model), define_mission(model, times=[3])
    samplers = (Sampler(model, mission, Sampling(seed)) for seed in range(200))
    assert not any(
        disagreements_on_accounts(each.run(Limits(runs=1000)).totals, solution, each.accounts)
        for each in samplers
    )
