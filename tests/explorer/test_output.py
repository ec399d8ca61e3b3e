"""The stepper on models with a demand."""

import gbdmp
from gbdmp.explorer.commands import Commands
from gbdmp.explorer.explore import open_session
from tests.support.data import SCENARIOS

TRAINS = {
    "components": {"T": {"count": 3, "mttf": 100, "mttr": 10, "capacity": "50%"}, "bus": {"mttf": 1000}},
    "gates": {"trains": {"parallel": ["T"]}, "plant": {"series": ["trains", "bus"]}},
}


def commands_of(model):
    return Commands(open_session(gbdmp.load(model)))


def readings(view):
    return {each["label"]: f"{each['text']} {each['note']}".strip() for each in view["output"]["readings"]}


def captions(view):
    return {part["name"]: part.get("caption") for part in view["parts"]}


def test_limited_nodes_show_their_capacity():
    commands = commands_of(TRAINS)
    assert commands.fire("fail T.1")["output"]["verdict"] == ""
    view = commands.fire("fail T.2")
    assert captions(view) == {
        "T.1": "F2 · 0% of 50%",
        "T.2": "F2 · 0% of 50%",
        "T.3": "W · 50% of 50%",
        "bus": "W",
        "trains": "50% of 150%",
        "plant": "50% of 150%",
    }
    assert readings(view) == {"Capacity": "50% of 150%", "Demand": "100%", "Output": "50%"}
    assert view["output"]["verdict"] == "The output is SHORT by 50%, because:"
    assert [step["short"] for step in view["timeline"]] == [False, False, True]
    assert view["time"] is None
    assert captions(commands.fire("repair T.1", pause=True))["trains"] == "100% of 150%"


def test_a_long_state_gives_way_to_the_capacity():
    state = "running with all its fans"
    process = {"states": [state, "off"], "failed": ["off"], "transitions": {f"{state} -> off": 1}}
    model = {"top": "A", "demand": 1, "processes": {"p": process}}
    view = commands_of(model | {"components": {"A": {"process": "p", "capacity": 1500}}}).view()
    assert captions(view) == {"A": "runnin… · 1,500 of 1,500"}


def test_storage_gives_time_to_a_model_without_dates():
    commands = commands_of(TRAINS | {"time_unit": "h", "storage": {"size": 4}})
    commands.advance("5 h")
    commands.fire("fail T.1")
    commands.fire("fail T.2")
    view = commands.advance("2 h")
    assert readings(view)["Storage"] == "3 of 4 h at 100% empty in 6 h"
    assert view["output"]["verdict"] == "The storage covers a deficit of 50%, because:"
    view = commands.advance("10 h")
    assert (readings(view)["Output"], readings(view)["Lost so far"]) == ("50%", "2 h at 100%")
    commands.fire("repair T.1")
    view = commands.fire("repair T.2")
    assert readings(view)["Storage"] == "0 of 4 h at 100% full in 8 h"
    assert [step["short"] for step in view["timeline"]] == [False, False, True, False, False]
    assert readings(commands.go(1))["Lost so far"] == "0 h at 100%"


def test_a_scenario_shows_what_its_replay_does():
    commands = Commands(open_session(SCENARIOS / "replay/empty_tank.yaml"))
    assert readings(commands.go(3)) == {
        "Capacity": "100 of 140",
        "Demand": "120",
        "Output": "100",
        "Storage": "0 of 600",
        "Lost so far": "780",
    }


def test_what_is_not_known_is_not_shown():
    profile = {"demand": {"every": 1, "values": ["100%", "20%"]}, "storage": {"size": 4}}
    view = commands_of(TRAINS | profile).advance("1e9")
    assert readings(view) == {
        "Capacity": "150% of 150%",
        "Peak demand": "100%",
        "Output": "unknown",
        "Storage": "unknown",
    }
