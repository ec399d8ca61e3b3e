import json
import shlex

import pytest
from hypothesis import given, settings

import gbdmp
from gbdmp.semantics.livelock import Livelock
from tests.support.data import SCENARIOS, scenario
from tests.support.models import FLIPPING, RETRYING
from tests.support.random_models import any_random_models
from tests.support.reference import stepper_chain

FAULTY = FLIPPING | {
    "machines": FLIPPING["machines"]
    | {
        "m": {
            "inputs": ["x"],
            "states": {"idle": [0], "alert": [0], "active": [1]},
            "transitions": [
                {"idle -> alert": "failed(x)"},
                {"idle -> active": "state(x) == F2"},
                {"active -> idle": "true"},
            ],
        }
    },
    "components": {name: {"failure_rate": 0.1} for name in "ABCD"},
    "switches": FLIPPING["switches"] | {"T": {"machine": "m", "inputs": ["C"], "outputs": ["D"]}},
}


def findings(model, **options):
    return {
        finding.kind: finding for finding in gbdmp.check(model, explore=True, **options).exploration.findings
    }


def test_one_search_finds_every_planted_fault():
    found = findings(gbdmp.load(FAULTY), never=["failed(B) and state(T) == alert"])
    assert (found["livelock"].severity, found["livelock"].events) == ("fault", ("fail A",))
    assert (found["invariant"].severity, set(found["invariant"].events)) == ("fault", {"fail B", "fail C"})
    assert (
        "`idle -> active: state(x) == F2` is shadowed by the earlier `idle -> alert"
        in found["shadowed"].message
    )
    assert "`active -> idle: true` never fires" in found["never_fires"].message
    assert found["unreached_state"].message == "switch T never reaches active"
    assert found["never_activated"].message == "D is never activated"


def test_the_frozen_controller_strands_a_sound_unit(run):
    result = run("check", SCENARIOS / "standby_latest.yaml", "--explore", "--json")
    exploration = json.loads(result.stdout)["exploration"]
    (finding,) = exploration["findings"]
    assert (result.exit_code, exploration["complete"], exploration["states"]) == (0, True, 14)
    assert (finding["kind"], finding["events"]) == ("stranded", ["fail C", "fail A"])
    assert "B is sound but not required" in run(*shlex.split(finding["command"])[1:]).stdout


def test_an_outage_that_takes_two_switches_to_end():
    stuck = {"states": {"off": [0], "on": [1]}}
    document = {
        "machines": {"stuck": stuck},
        "components": {"A": {}, "B": {}},
        "gates": {"top": {"or": ["A", "B"]}},
        "switches": {f"S{n}": {"machine": "stuck", "outputs": [n]} for n in "AB"},
    }
    assert "SA in on instead of off and switch SB in on" in findings(gbdmp.load(document))["stranded"].message


def test_a_breach_exits_with_1_and_its_scenario_fails_as_a_test(run, tmp_path):
    check = ["check", SCENARIOS / "standby_latest.yaml", "--never"]
    assert run(*check, "required(A) and required(B)").exit_code == 0
    result = run(*check, "state(B) == F2", "--save", tmp_path / "found")
    assert (result.exit_code, "fail A, B => F2" in result.stdout) == (1, True)
    assert run("replay", tmp_path / "found/1_invariant.yaml").exit_code == 1


def test_the_witness_of_a_livelock_replays_into_it():
    model = gbdmp.load(RETRYING)
    with pytest.raises(Livelock):
        gbdmp.replay(model, events=findings(model)["livelock"].events)


def test_a_search_that_is_cut_short_says_so():
    summary = gbdmp.check(scenario("nuclear_cooling"), explore=True, max_states=30)
    assert (summary.exploration.complete, summary.exploration.states) == (False, 30)
    assert "not complete" in repr(summary)
    assert all("in the states searched" in f.message for f in summary.exploration.findings if not f.events)


def test_a_model_with_laws_is_searched_in_any_order():
    exploration = gbdmp.check(scenario("shared_crew"), never="failed(P1) and failed(P3)").exploration
    assert len(exploration.faults) == 1
    assert "any order" in exploration.notes[0]


@settings(max_examples=150)
@given(any_random_models())
def test_faults_of_random_models_are_those_that_the_stepper_finds(model):
    found = findings(model, never=["other"])
    try:
        _, _, holds = stepper_chain(model, model.targets["other"])
    except Livelock:
        assert "livelock" in found
        return
    assert ("livelock" in found, "invariant" in found) == (False, any(holds.values()))
    if "invariant" in found:
        steps = gbdmp.replay(model, events=found["invariant"].events, target="other").steps
        assert [step.down for step in steps] == [False] * (len(steps) - 1) + [True]
    if "stranded" in found:
        assert gbdmp.replay(model, events=found["stranded"].events).steps[-1].down


def explored(model, **options):
    return gbdmp.check(model, explore=True, **options).exploration


@pytest.mark.parametrize("name", ["data_centre", "maintained_pumps", "safety_function"])
def test_the_examples_of_maintenance_raise_no_alarm(name):
    found = explored(scenario(name))
    assert not found.findings and found.depth is None
    assert found.complete == (name != "safety_function")  # its calendars share dates
    assert ("not proven" in str(gbdmp.check(scenario(name), explore=True))) != found.complete


def delayed_pair(**switch):
    unit = {"mttf": 100, "mttr": 1, "crew": "team"}
    return {
        "crews": {"team": {"size": 1, "delay": 1}},
        "components": {"A": unit, "B": unit, "C": {"mttf": 100}},
        "gates": {"both": {"and": ["A", "B"]}},
        "switches": {"S": {"strategy": "latest", "units": ["A", "B"], "delay": 2, **switch}},
        "top": "both",
    }


def test_a_switch_that_waits_out_its_delay_strands_nothing():
    assert not explored(delayed_pair()).findings


def test_the_parts_of_a_delayed_machine_are_judged_as_without_the_delay():
    def findings(delay):
        moves = [{"a -> b": "state(x) == F2"}, {"a -> c": "state(x) == F2"}, {"b -> a": "not failed(x)"}]
        states = {"a": [1, 0], "b": [0, 1], "c": [0, 1]}
        model = delayed_pair() | {
            "machines": {"m": {"inputs": ["x"], "states": states, "transitions": moves}},
            "switches": {"S": {"machine": "m", "inputs": ["A"], "outputs": ["A", "B"], **delay}},
        }
        return [(each.kind, each.message) for each in explored(model).findings]

    assert findings({"delay": 2}) == findings({})
    assert [kind for kind, _ in findings({})] == ["unreached_state", "shadowed"]
