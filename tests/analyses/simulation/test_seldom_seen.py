"""A sample that lacks a rare and large outage goes on, or says so."""

import pytest

import gbdmp
from gbdmp.analyses.simulation.approximation.outages import kinds_of_outage
from gbdmp.model.mission import define_mission
from tests.support.data import SCENARIOS, close
from tests.support.laws import fixed, within
from tests.support.models import independent, mean_unavailability

TRIP = {"failure_rate": 0.005, "repair_rate": 60}
SLOW = {"failure_rate": 1e-8, "repair_rate": 1e-4}
HALF_OF_A_PAIR = {"failure_rate": 1e-6}
OFTEN_DOWN = {"failure_rate": 0.005, "repair_rate": 0.02}


def beside_trips(components, gate, **more):
    gates = {"rare": gate, "top": {"or": ["trip", "rare"]}} | more.pop("gates", {})
    return gbdmp.load({"horizon": 8760, "components": {"trip": TRIP} | components, "gates": gates, **more})


def warnings(result):
    return [note for note in result.notes if note.startswith("WARNING")]


RARE_AND_LONG = {
    "one slow repair": beside_trips({"x": SLOW}, {"or": ["x"]}),
    "a pair": beside_trips({"x": HALF_OF_A_PAIR, "y": HALF_OF_A_PAIR}, {"and": ["x", "y"]}),
    "a pair under two branches": beside_trips(
        {"x": HALF_OF_A_PAIR, "y": HALF_OF_A_PAIR, "a": TRIP, "b": TRIP},
        {"and": ["left", "right"]},
        gates={"pair": {"and": ["x", "y"]}, "left": {"or": ["pair", "a"]}, "right": {"or": ["pair", "b"]}},
    ),
    "a latent backup": beside_trips(
        {"x": {"failure_rate": 1e-8}, "main": OFTEN_DOWN}, {"and": ["main", "x"]}
    ),
    "failed from the start": beside_trips({"x": {"probability": 3e-5}}, {"or": ["x"]}),
    "wear and a fixed repair": beside_trips(
        {
            "x": {
                "time_to_failure": {"law": "weibull", "shape": 2, "scale": 1e6},
                "time_to_repair": fixed(3000),
            }
        },
        {"or": ["x"]},
    ),
    "a long tail": beside_trips(
        {"x": {"failure_rate": 3e-5, "time_to_repair": {"law": "lognormal", "mu": -9, "sigma": 4.5}}},
        {"or": ["x"]},
    ),
    "a second way of failing": beside_trips(
        {"x": {"process": "p"}},
        {"or": ["x"]},
        processes={
            "p": {
                "states": ["ok", "tripped", "burnt"],
                "failed": ["tripped", "burnt"],
                "transitions": {"ok -> tripped": 1e-3, "tripped -> ok": 60, "tripped -> burnt": 6e-4},
            }
        },
    ),
    "a controller": beside_trips(
        {"main": OFTEN_DOWN, "spare": {}, "x": {"failure_rate": 1e-8}},
        {"and": ["main", "spare"]},
        switches={"s": {"strategy": "earliest", "units": ["main", "spare"], "controller": "x"}},
    ),
}


@pytest.mark.parametrize("name", RARE_AND_LONG)
def test_a_short_run_names_what_it_has_not_met(name):
    result = gbdmp.simulate(RARE_AND_LONG[name], runs=1000)
    assert result.mean_unavailability.precision < 0.1
    (warning,) = warnings(result)
    assert "mean_unavailability may be too low" in warning
    assert " x" in warning


def test_bursts_of_failures_are_doubted_too():
    main = {"failure_rate": 1, "repair_rate": 1000}
    components = {
        "main": main,
        "x": {"failure_rate": 1e-7},
        "slow": {"failure_rate": 1e-3, "repair_rate": 1e-3},
    }
    gates = {"burst": {"and": ["main", "x"]}, "top": {"or": ["slow", "burst"]}}
    model = gbdmp.load({"horizon": 8760, "components": components, "gates": gates})
    assert "WARNING: failures may be too low" in warnings(gbdmp.simulate(model, runs=200))[0]


def test_a_precision_is_not_trusted_while_there_is_doubt():
    result = gbdmp.simulate(independent([(0.005, 60), (2e-7, 1e-4)], 1, horizon=8760), precision=0.1)
    truth = mean_unavailability(0.005, 60, 8760) + mean_unavailability(2e-7, 1e-4, 8760)
    assert (result.stopped_by, warnings(result)) == ("precision", [])
    assert result.mean_unavailability.value == close(truth, 0.2)


def test_a_comparison_does_not_stop_in_doubt_either():
    designs = [independent([(0.005, 60), (rate, 1e-4)], 1, horizon=8760) for rate in (0, 1e-8)]
    difference = gbdmp.compare(designs, method="simulate", precision=0.3, confidence=0.999).differences[1]
    assert within(difference["mean_unavailability"], mean_unavailability(1e-8, 1e-4, 8760))


def test_by_default_a_fair_part_of_the_budget_is_spent():
    result = gbdmp.simulate(independent([(1, 1)]))
    assert (result.stopped_by, result.events >= 2e7) == ("precision", True)


@pytest.mark.parametrize("name", ["two_pumps", "standby_latest", "load_sharing", "two_redundancies"])
@pytest.mark.parametrize("runs", [20_000, 1_000_000])
def test_no_false_alarm_on_ordinary_models(name, runs):
    assert not warnings(gbdmp.simulate(gbdmp.load(SCENARIOS / f"{name}.yaml"), runs=runs))


def test_many_like_cut_sets_add_up():
    model = independent([(1e-6, 0.1)] * 60, at_least=3, horizon=10_000)
    (kind,) = kinds_of_outage(model, define_mission(model))
    assert kind.outage.share == close(34_220 * 1e-15, 0.02)
    assert kind.outage.number == close(34_220 * 1e-15 * 0.3 * 10_000, 0.02)
