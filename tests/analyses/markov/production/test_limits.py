import math

import pytest

import gbdmp
from tests.support.data import ROOT, close


def fleet(count, unit=None, **more):
    unit = {"count": count, "capacity": 1} | (unit or {"mttf": 100, "mttr": 10})
    gates = {"all": {"need": 2, "of": ["G"]}}
    return gbdmp.load({"horizon": 100, "demand": count, "components": {"G": unit}, "gates": gates} | more)


def is_left_out(result, remedy):
    notes = [note for note in result.notes if note.startswith("Production and cost are left out")]
    return len(notes) == 1 and remedy in notes[0] and result.lost_production is result.years is None


def test_a_chain_that_is_too_large_gives_the_other_measures():
    result = gbdmp.solve(fleet(8), max_states=250)
    assert is_left_out(result, "--max-states")
    assert result.mean_unavailability.low <= gbdmp.solve(fleet(8)).mean_unavailability.value


@pytest.mark.parametrize("measure", ["production_availability", "shortfall_time"])
def test_a_measure_that_is_out_of_reach_is_refused(measure):
    with pytest.raises(
        gbdmp.ModelError, match="limit of 250 states, and production and cost cannot be bounded"
    ):
        gbdmp.solve(fleet(8), max_states=250, measure=measure)


def test_merged_states_still_serve_the_target():
    small, large = (gbdmp.solve(fleet(count, {"failure_rate": 0.001})) for count in (8, 30))
    assert small.states < 2**8
    assert small.lost_production.value == close(800 * (1 + 10 * math.expm1(-0.1)), 1e-5)
    assert large.exact and is_left_out(large, "--max-states")


def test_modules_still_serve_a_start_with_too_many_outcomes():
    units = {f"G{number}": {"probability": 0.5, "capacity": 1} for number in range(30)}
    document = {"horizon": 1, "demand": 30, "components": units, "gates": {"all": {"parallel": [*units]}}}
    result = gbdmp.solve(document)
    assert result.mean_unavailability.value == close(0.5**30) and is_left_out(result, "--max-states")


def test_a_start_with_too_many_outcomes_is_refused_by_its_cause():
    with pytest.raises(gbdmp.ModelError, match="32 components begin in a random state; use plain `simulate`"):
        gbdmp.solve(ROOT / "tests/data/plant/rts_79.yaml")


def test_a_profile_that_takes_too_long_gives_way_to_the_limit():
    model = fleet(4, demand={"every": 2e-6, "values": [3, 4]})
    assert is_left_out(gbdmp.solve(model, max_seconds=1), "--max-seconds")
    with pytest.raises(gbdmp.ModelError, match="production and cost would take about"):
        gbdmp.solve(model, max_seconds=1, measure="lost_production")


def test_an_interrupt_keeps_the_measures_of_the_target():
    def interrupt(activity, share):
        if "production" in activity:
            raise KeyboardInterrupt

    with pytest.raises(gbdmp.Interrupted) as caught:
        gbdmp.solve(fleet(3), measure="lost_production", progress=interrupt)
    result = caught.value.result
    assert result.exact and result.lost_production is None and not result.precision_met


def test_storage_and_a_missing_measure_are_refused():
    with pytest.raises(gbdmp.ModelError, match=r"'storage'.*`gbdmp simulate`"):
        gbdmp.solve(fleet(2, storage={"size": 1}))
    with pytest.raises(gbdmp.ModelError, match="'cost' needs a price"):
        gbdmp.solve(fleet(2), measure="cost")


def test_a_study_simulates_only_the_designs_that_it_cannot_solve():
    designs = [fleet(3), fleet(8), fleet(3, storage={"size": 1})]
    results = gbdmp.compare(designs, max_states=250, runs=1000).results
    assert [result.method for result in results] == ["exact", "monte-carlo", "monte-carlo"]
    assert all(result.lost_production for result in results)


def test_the_sensitivity_of_a_cost_is_exact():
    unit = {"mttf": "life", "time_to_repair": 0, "repair_cost": "price"}
    model = fleet(2, unit, parameters={"life": 50, "price": 3})
    found = gbdmp.sweep(model, sensitivity=True, measure="cost").elasticities
    assert {name: each.value for name, each in found.items()} == close({"life": -1, "price": 1})
