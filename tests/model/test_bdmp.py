"""The keys of docs/bdmp.md: closed forms, refusals, and what the commands show of them."""

import json
import math
import re
import shlex

import pytest
import simpy

import gbdmp
from gbdmp.explorer.explore import open_session
from gbdmp.explorer.views import step_view
from gbdmp.model.fingerprint import fingerprint
from tests.support.data import SCENARIOS, close, scenario

EXAMPLE = SCENARIOS / "power_supply.yaml"
UNIT = {"failure_rate": 1, "repair_rate": 2}
PAIR = {"components": {"a": UNIT, "b": UNIT}, "gates": {"top": {"and": ["a", "b"]}}}


def changed(**sections):
    return PAIR | {k: PAIR[k] | value if k in PAIR else value for k, value in sections.items()}


def steady(document):
    return gbdmp.solve(document, horizon=1).steady_unavailability.value


def test_trimming_stops_a_leaf_beside_a_failed_one():
    series = changed(gates={"top": {"or": ["a", "b"]}})
    assert steady(series) == close(1 - (2 / 3) ** 2)
    assert steady(series | {"trimming": "maximum"}) == close(1 / 2)
    assert steady(series | {"trimming": "maximum", "always_relevant": ["a", "b"]}) == close(1 - (2 / 3) ** 2)


def test_a_multiple_leaf_is_a_birth_and_death_process():
    weights = [1, 3 / 2, 3 / 2 * 2 / 2, 3 / 2 * 2 / 2 * 1 / 2]
    leaf = UNIT | {"items": 3, "need": 2, "repairers": 1}
    assert steady({"components": {"pumps": leaf}}) == close(sum(weights[2:]) / sum(weights))


def test_phases_of_fixed_length_follow_one_another():
    document = {
        "top": "top",
        "components": {"first": {"phase": 1, "in_progress": True}, "second": {"phase": 2}},
        "gates": {"top": {"or": ["second"]}},
        "triggers": ["first -> second"],
    }
    curve = gbdmp.simulate(document, times=[0.9, 1.1, 2.9, 3.1], runs=10, seed=1).unavailability
    assert list(curve.value) == [0, 1, 1, 0]


def test_a_unit_behind_an_inverted_trigger_starts_at_work():
    document = changed(components={"a": {}, "b": {"demand_failure": 0.5, "failure_rate": 1}})
    document |= {"gates": {"top": {"or": ["b"]}}, "triggers": [{"a -> b": "inverted"}]}
    assert gbdmp.solve(document, times=[0, 1]).unavailability.value == close([0, 1 - math.exp(-1)])


def test_a_demand_waits_through_a_repair(write):
    document = changed(components={"b": {"on_demand": 0.5, "repair_rate": 1}}, triggers=["a -> b"])
    steps = [{"event": "fail a", "outcomes": {"b": "F2"}}, "repair a", "fail a"]
    steps.append({"event": "repair b", "outcomes": {"b": "F2"}})
    played = gbdmp.replay({"model": str(write(json.dumps(document))), "steps": steps})
    states = [step.states["b"] for step in played.steps]
    assert states == ["S", "F2", "F1", "F1", "F2"]


def test_an_initial_state_holds_for_a_leaf_that_a_phase_requires():
    document = changed(components={"a": {"phase": {"law": "exponential", "mean": 1}, "in_progress": True}})
    document["components"]["b"], document["triggers"] = {"on_demand": 1}, ["a -> b"]
    assert gbdmp.solve(document, times=[0, 1]).unavailability.value[0] == 0
    assert gbdmp.solve(gbdmp.load(document, initial={"b": "F1"}), times=[0, 1]).unavailability.value[0] == 1


def test_subsystems_and_counts_take_the_keys():
    train = {
        "components": {
            "main": UNIT,
            "valve": {"on_demand": 0.5},
            "start": {"on_demand": 0.5, "after": "valve"},
        },
        "gates": {"lost": {"and": ["main", "spare"]}, "spare": {"or": ["valve", "start"]}},
        "triggers": [{"main -> spare": "equal"}],
    }
    document = {"subsystems": {"train": train}, "components": {"T": {"subsystem": "train", "count": 2}}}
    model = gbdmp.load(document | {"gates": {"top": {"and": ["T"]}}, "trimming": "article"})
    assert model.components["T.2.start"].on_demand.after == ("T.2.valve",)
    assert [trigger.kind for trigger in model.triggers] == ["equal", "equal"]


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"trimming": "maximal"}, "did you mean 'maximum'"),
        ({"always_required": ["c"]}, "unknown component or gate 'c'"),
        ({"always_required": "a", "never_required": "a"}, "both always and never"),
        ({"triggers": [{"a -> b": "inverse"}]}, "did you mean 'inverted'"),
        ({"triggers": [{"from": "a"}]}, "expected 'a -> b'"),
        ({"gates": {"top": {"then": ["a"]}}}, "takes the first and the second"),
        ({"gates": {"top": {"then": ["a", "b"], "until_repair_of": "a"}}}, "unknown value 'a'"),
        ({"components": {"a": {"after": ["b"]}}}, "'after' is only for a component that has 'on_demand'"),
        ({"components": {"a": {"on_demand": 0.1, "after": ["b"]}}}, "'b', which has no 'on_demand'"),
        ({"components": {"a": {"on_demand": 0.1, "after": ["top"]}}}, "'top' is not a leaf"),
        ({"components": {"a": {"on_demand": 0.1, "demand_failure": 0.1}}}, "not both"),
        ({"components": {"a": {"phase": 1, "failure_rate": 1}}}, "takes no 'failure_rate'"),
        ({"components": {"a": {"phase": 0}}}, "more than 0"),
        ({"components": {"a": {"items": 2, "need": 3}}}, "'need'"),
        ({"components": {"a": {"items": 1001}}}, "1,?000"),
        ({"components": {"a": {"items": 2, "crew": "x"}}}, "takes no 'crew'"),
        ({"trimming": "article", "components": {"a": {"demand_failure": 0.1}}}, "use 'on_demand'"),
        ({"trimming": "article", "components": {"a": {"time_to_failure": 5}}}, "law with a clock"),
        ({"trimming": "article", "gates": {"other": {"or": ["a"]}}}, "needs a 'top'"),
        (
            {"trimming": "article", "switches": {"s": {"strategy": "latest", "units": ["a", "b"]}}},
            "switch 's'",
        ),
        ({"trimming": "article", "components": {"a": UNIT | {"capacity": 1}}}, "'capacity' .a. cannot be"),
        ({"never_required": "b", "gates": {"top": {"spare": ["a", "b"]}}}, "'spare' .top. cannot be"),
        (
            {"components": {"a": {"on_demand": 0.1, "mttr": 1, "crew": "x"}}, "crews": {"x": {}}},
            "'crew' .a. cannot be in one model with the BDMP key 'on_demand'",
        ),
    ],
)
def test_refusals(sections, words):
    with pytest.raises(gbdmp.ModelError, match=words):
        gbdmp.load(changed(**sections))


@pytest.mark.parametrize(
    ("sections", "words"),
    [
        ({"always_relevant": "a"}, "no effect without 'trimming'"),
        ({"always_required": "b", "triggers": ["a -> b"]}, "always or never required"),
        ({"never_required": "b"}, "no effect on 'b', which is never active"),
        (
            {"components": {"a": {"on_demand": 0.1}}},
            "on_demand has no effect on 'a', which is never in standby",
        ),
        ({"components": {"a": {"phase": 1}}}, "the phase 'a' never begins"),
        ({"components": {"c": UNIT}, "trimming": "maximum"}, "never relevant: 'c'"),
        ({"components": {n: {"on_demand": 0.1, "after": m} for n, m in ("ab", "ba")}}, "round a loop"),
    ],
)
def test_warnings(sections, words):
    assert any(words in warning.message for warning in gbdmp.load(changed(**sections)).warnings)


def test_each_key_changes_the_fingerprint():
    variants = [
        {},
        *({"trimming": word} for word in ("article", "maximum")),
        *({key: "a"} for key in ("always_required", "never_required")),
        *({"triggers": [{"a -> b": kind}]} for kind in ("plain", "inverted", "equal", "opposite")),
        *({"gates": {"top": {"then": ["a", "b"], "until_repair_of": word}}} for word in ("any", "both")),
        *({"components": {"a": {key: 0.1}}} for key in ("on_demand", "demand_failure")),
    ]
    assert len({fingerprint(gbdmp.load(changed(**each))) for each in variants}) == len(variants)


@pytest.mark.parametrize("command", ["static", "export --to jani", "export --to altarica"])
def test_commands_that_cannot_honour_the_keys_name_them(run, command):
    result = run(*command.split(), EXAMPLE)
    assert result.exit_code == 2
    assert re.search(r"power_supply.yaml:\d+:\d+: .* cannot take 'trimming' .*'then' \(fire\)", result.output)


@pytest.mark.parametrize(
    "command",
    ["check", "solve", "simulate --runs 10", "sequences --max-length 1", "replay --events 'fail grid'"],
)
def test_another_target_under_trimming_gets_a_warning(run, command):
    words = shlex.split(command)
    assert "trimming stops" in run(words[0], EXAMPLE, *words[1:], "--target", "train_A_lost").output
    assert "trimming stops" not in run(words[0], EXAMPLE, *words[1:]).output


def test_studies_and_chains_log_that_warning(caplog):
    model = gbdmp.load(changed(trimming="article", parameters={"rate": 1}, horizon=1))
    gbdmp.sweep(model, {"rate": [1, 2]}, target="a")
    gbdmp.compare([model, model], target="a")
    gbdmp.markov_chain(model, target="a")
    gbdmp.markov_chain(model)
    assert caplog.text.count("trimming stops") == 3


def test_sensitivity_moves_the_data_of_a_leaf_and_not_its_counts():
    found = gbdmp.sweep({"components": {"a": UNIT | {"items": 2, "need": 1}}}, sensitivity=True, horizon=1)
    assert set(found.elasticities) == {"a.failure_rate", "a.repair_rate"}


def test_the_stepper_says_what_is_trimmed():
    session = open_session(scenario("power_supply"))
    session.play_events("fail grid")
    words = {part["name"]: part["words"] for part in step_view(session)["parts"]}
    assert words.keys() == scenario("power_supply").parents.keys()
    assert [name for name, text in words.items() if "trimmed" in text] == ["transformer"]


def test_a_replay_speaks_of_the_users_parts_alone():
    model = scenario("power_supply")
    played = gbdmp.replay(model, events=["fail protection", "fail short_circuit", "repair protection"])
    assert [step.down for step in played.steps] == [False, False, True, True]
    assert "short_circuit was lost after protection" in played.steps[-1].causes[1].text
    assert "\\n" not in str(played.to_dict() | {"description": ""})
    with pytest.raises(gbdmp.ModelError, match="transformer is in W: it is trimmed"):
        gbdmp.replay(model, events=["fail grid", "fail transformer"])


def test_the_diagram_has_the_users_parts_and_arrows():
    model = scenario("power_supply")
    dot = gbdmp.export(model, "dot")
    assert dot.count("shape=") == len(model.parents)
    assert dot.count("constraint=false") == 3
    assert all(words in dot for words in ("on demand", "needs 2 of 3", "until the second is repaired"))


def test_a_long_name_is_broken_after_an_underscore():
    picture = gbdmp.draw({"components": {"system_failure_in_phase_1": {"mttf": 1}}}).to_svg()
    assert ">system_failure_in_<" in picture and ">phase_1<" in picture


def test_rare_events_and_simpy_agree_with_the_chain():
    model = scenario("power_supply")
    rare = gbdmp.simulate(model, rare=True, runs=4000, seed=1).mean_unavailability
    exact = gbdmp.solve(model).mean_unavailability.value
    assert 2 * rare.low - rare.value < exact < 2 * rare.high - rare.value
    env = simpy.Environment()
    system = gbdmp.SimPySystem(
        env, gbdmp.load(changed(gates={"top": {"or": ["a", "b"]}}, trimming="article")), seed=1
    )
    seen = set()
    for time in range(1, 200):
        env.run(time / 2)
        seen.add(system.state("a") + system.state("b"))
    assert seen == {"WW", "F2W", "WF2"}
