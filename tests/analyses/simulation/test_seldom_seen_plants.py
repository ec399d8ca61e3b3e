"""The warning of outages that are seldom seen, on models with guards, delays and maintenance."""

import pytest

import gbdmp
from gbdmp.analyses.simulation.approximation.outages import kinds_of_outage
from gbdmp.model.mission import define_mission
from tests.support.data import close, scenario
from tests.support.laws import fixed
from tests.support.random_plants import random_plants

TRIP = {"failure_rate": 0.005, "repair_rate": 60}
BRIEF = {"failure_rate": 1e-8, "mttr": 0.1}
LONG = {"failure_rate": 1e-8, "mttr": 5000}


def beside_trips(components, gate, **more):
    gates = {"rare": gate, "top": {"or": ["trip", "rare"]}} | more.pop("gates", {})
    document = {"horizon": 8760, "top": "top", "components": {"trip": TRIP} | components, "gates": gates}
    return gbdmp.load(document | more)


def warnings(model, runs=1000):
    return [note for note in gbdmp.simulate(model, runs=runs).notes if note.startswith("WARNING")]


RARE_AND_LONG = {
    "a hidden failure": beside_trips({"x": BRIEF | {"hidden": 1, "test": {"every": 8000}}}, {"or": ["x"]}),
    "one that the test misses": beside_trips(
        {"x": BRIEF | {"hidden": 1, "test": {"every": 1000, "coverage": 0.1}}}, {"or": ["x"]}
    ),
    "no part on the shelf": beside_trips(
        {"x": BRIEF | {"part": "p"}}, {"or": ["x"]}, stocks={"p": {"count": 0, "lead_time": 4000}}
    ),
    "the last part gone": beside_trips(
        {"x": {"failure_rate": 1e-5, "mttr": 0.1, "part": "p"}}, {"or": ["x"]}, stocks={"p": {"count": 2}}
    ),
    "a crew from afar": beside_trips(
        {"x": BRIEF | {"crew": "c"}}, {"or": ["x"]}, crews={"c": {"delay": 4000}}
    ),
    "a crew that is busy elsewhere": beside_trips(
        {"x": TRIP | {"crew": "c"}, "other": LONG | {"crew": "c"}}, {"or": ["x"]}, crews={"c": {"size": 1}}
    ),
    "a common cause": beside_trips(
        {"x": LONG | {"count": 3, "failure_rate": 3e-7}},
        {"and": ["x"]},
        common_causes={"c": {"of": ["x"], "beta": 0.1}},
    ),
    "a shock": beside_trips(
        {"x": LONG | {"count": 3}}, {"and": ["x"]}, common_causes={"c": {"of": ["x"], "rate": 3e-8}}
    ),
    "a failure during an overhaul": beside_trips(
        {"x": LONG | {"failure_rate": 3e-8}, "y": {"maintenance": {"every": 5000, "takes": 3000}}},
        {"and": ["x", "y"]},
    ),
    "a slow changeover": beside_trips(
        {"x": LONG, "y": {}},
        {"and": ["x", "y"]},
        switches={"s": {"strategy": "earliest", "units": ["x", "y"], "delay": 3000}},
    ),
    "a grace that is too short": beside_trips({"x": LONG}, {"grace": 100, "of": "x"}),
}
BATTERY = {
    "states": ["full", "flat"],
    "failed": ["flat"],
    "inputs": ["mains"],
    "transitions": {"full -> flat": fixed(5000, when="failed(mains)", restart=True)},
}
FOUR_THOUSAND_HOURS = {"failure_rate": 1e-8, "time_to_repair": fixed(4000)}
HARMLESS = {
    "a grace that covers the repair": beside_trips({"x": FOUR_THOUSAND_HOURS}, {"grace": 5000, "of": "x"}),
    "a battery that does": beside_trips(
        {"x": FOUR_THOUSAND_HOURS, "b": {"process": "battery", "inputs": {"mains": "x"}}},
        {"and": ["x", "b"]},
        processes={"battery": BATTERY},
    ),
    "a quick changeover": beside_trips(
        {"x": LONG, "y": {}},
        {"and": ["x", "y"]},
        switches={"s": {"strategy": "earliest", "units": ["x", "y"], "delay": 1}},
    ),
    "wear that overhauls take off": beside_trips(
        {
            "x": {
                "time_to_failure": {"law": "weibull", "shape": 6, "scale": 35_000},
                "maintenance": {"every": 1000},
            }
        },
        {"or": ["x"]},
    ),
    "overhauls in turn": beside_trips(
        {"x": LONG, "y": {"count": 2, "maintenance": {"every": 4000, "takes": 1900, "stagger": True}}},
        {"and": ["x", "y"]},
    ),
    "a crew that is called away": beside_trips(
        {"x": TRIP | {"crew": "c", "priority": 1}, "other": LONG | {"crew": "c"}},
        {"or": ["x"]},
        crews={"c": {"size": 1, "preemptive": True}},
    ),
    "parts enough": beside_trips(
        {"x": BRIEF | {"part": "p"}}, {"or": ["x"]}, stocks={"p": {"count": 2, "lead_time": 4000}}
    ),
}


@pytest.mark.parametrize("name", RARE_AND_LONG)
def test_a_short_run_names_what_it_has_not_met(name):
    (warning,) = warnings(RARE_AND_LONG[name])
    assert "mean_unavailability may be too low" in warning
    assert " x" in warning


@pytest.mark.parametrize("name", HARMLESS)
def test_no_alarm_of_what_the_plant_prevents(name):
    assert not warnings(HARMLESS[name])


def test_no_alarm_where_nothing_is_left_to_chance():
    units = {"A": (10, 6), "B": (12, 4)}
    components = {
        n: {"time_to_failure": a, "time_to_repair": b, "crew": "team"} for n, (a, b) in units.items()
    }
    document = {
        "horizon": 25,
        "crews": {"team": {}},
        "components": components,
        "gates": {"top": {"or": [*units]}},
    }
    assert not warnings(gbdmp.load(document), runs=2)


@pytest.mark.parametrize("name", ["data_centre", "safety_function", "maintained_pumps"])
def test_no_false_alarm_on_the_examples(name):
    assert not warnings(scenario(name), runs=3000)


def test_a_tested_pair_has_about_the_unavailability_of_the_standard():
    unit = {"count": 2, "failure_rate": 1e-7, "hidden": 1, "mttr": 8, "test": {"every": 8760}}
    causes = {"c": {"of": ["V"], "beta": 0.1}}
    model = gbdmp.load(
        {
            "horizon": 87_600,
            "components": {"V": unit},
            "gates": {"top": {"and": ["V"]}},
            "common_causes": causes,
        }
    )
    share = sum(kind.outage.share for kind in kinds_of_outage(model, define_mission(model)))
    assert share == close(0.1 * 1e-7 * 8760 / 2 + (0.9e-7 * 8760) ** 2 / 3, 0.1)


@pytest.mark.parametrize("times", ["fixed", "mixed"])
def test_every_plant_has_kinds_that_are_numbers(times):
    for model in random_plants(8, times):
        for target in ("top", "other"):
            for kind in kinds_of_outage(model, define_mission(model, target)):
                assert 0 < kind.outage.share < float("inf")
                assert 0 < kind.outage.chance <= 1
                assert set(kind.components) <= set(model.components)
