import json
import shlex

import pytest
from hypothesis import assume, given, settings

import gbdmp
from gbdmp.semantics.livelock import Livelock
from gbdmp.views.plots.figures import image_of
from tests.support.data import SCENARIOS, close, scenario
from tests.support.random_models import random_documents

REPLAYS = sorted((SCENARIOS / "replay").glob("*.yaml"))
STANDBY = SCENARIOS / "standby_latest.yaml"
HEAD = f"model: {json.dumps(str(STANDBY))}\n"


def story(replay):
    return [(step.event, step.time, step.states, step.switches, step.down) for step in replay.steps]


@pytest.mark.parametrize("path", REPLAYS, ids=lambda path: path.stem)
def test_the_tables_of_the_thesis(path):
    replay = gbdmp.replay(path)
    assert replay.passed
    assert sum(len(step.expectations) for step in replay.steps) == path.read_text().count("expect:")


def test_the_explanation_separates_failed_from_not_required():
    replay = gbdmp.replay(SCENARIOS / "replay/lost_by_a_repair.yaml")
    assert [(cause.depth, cause.kind, cause.name) for cause in replay.steps[-1].causes] == [
        (0, "failed", "RPC"),
        (1, "failed", "first_duty"),
        (2, "not_required", "021_nominal"),
        (3, "switch", "S5a"),
        (4, "failed", "UA4"),
        (5, "failed", "cells_1_4"),
        (6, "failed", "CA1"),
        (6, "failed", "CA4"),
        (2, "not_required", "022_overloaded"),
        (3, "switch", "S5b"),
        (4, "fact", "021PO"),
    ]
    assert "switch S5b: overloaded -> nominal, on `not failed(UA5)`" in replay.explain()


def test_a_frozen_strategy_is_traced_to_its_controller():
    text = gbdmp.replay(scenario("standby_latest"), events="fail C, fail A").explain()
    assert "B is sound but not required: switch S requires A" in text
    assert "frozen, because its controller C is failed" in text


@pytest.mark.parametrize(
    "events", ["fail A, B => F2", "A -> F2,B: S → F2", ["A: W -> F2", "B: S -> F2"], "FAIL 'A', \"B\" => F2,"]
)
def test_ways_of_writing_events(events):
    assert gbdmp.replay(scenario("standby_latest"), events=events).steps[-1].states == {
        "A": "F1",
        "B": "F2",
        "C": "W",
    }


def test_json(run):
    result = json.loads(run("replay", STANDBY, "--events", "fail A", "--json").stdout)
    start, step = result["steps"]
    assert (result["passed"], start["event"], start["time"]) == (True, None, 0)
    assert (step["event"], step["failed"], step["down"], step["switches"]) == (
        "A: W -> F2",
        ["A"],
        False,
        {"S": "B"},
    )
    assert step["rounds"][0]["provoked"] == ["A: F2 -> F1", "B: S -> W"]


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("steps: []", "1:1", "needs 'model'"),
        ("model: nowhere.yaml", "1:8", "no file"),
        (HEAD + "step: []", "2:1", "did you mean 'steps'"),
        (HEAD + "set: {lamb: 1}", "2:7", "did you mean 'lam'"),
        (HEAD + "steps: [break A]", "2:9", "is not an event"),
        (HEAD + "steps: [fail a]", "2:9", "did you mean 'A'"),
        (HEAD + "steps: [repair A]", "2:9", "A is in W. The possible events are: fail A, fail B, fail C"),
        (HEAD + "steps: [{event: fail A, at: 2}, {event: fail C, at: 1}]", "2:53", "earlier"),
        (HEAD + "steps: [{event: fail A, outcomes: {B: F1}}]", "2:39", "possible outcomes are: F2, W"),
        (HEAD + "steps: [{event: fail A, outcomes: {C: F2}}]", "2:39", "no provoked event"),
        (HEAD + "steps: [{event: fail A, expect: failed(D)}]", "2:33", "unknown name 'D'"),
        (HEAD + "steps: [{at: 3}]", "2:9", "without an 'event'"),
    ],
)
def test_errors_are_located(write, text, place, message):
    with pytest.raises(gbdmp.ModelError, match=rf"story\.yaml:{place}: .*{message}"):
        gbdmp.replay(write(text, "story.yaml"))


def test_an_ambiguous_event_is_refused():
    with pytest.raises(gbdmp.ModelError, match="'D1 -> bad_contact' or 'D1 -> frozen'"):
        gbdmp.replay(scenario("two_redundancies"), events="fail D1")


def test_a_scenario_as_windows_saves_it(write):
    text = HEAD + "steps:\n  - FAIL A \n  - C → F2\n  - A: F1 -> S\n  - expect: failed(C) AND NOT failed(A)\n"
    replay = gbdmp.replay(write(text.replace("\n", "\r\n").encode("utf-16"), "story.yaml"))
    assert (replay.passed, len(replay.steps)) == (True, 4)


def test_a_suite_exits_with_the_worst_status(run, write):
    wrong = write(HEAD + "steps: [{event: fail A, expect: state(B) == S}]", "wrong.yaml")
    assert run("replay", *REPLAYS).exit_code == 0
    result = run("replay", wrong, *REPLAYS)
    assert (result.exit_code, run("replay", wrong).exit_code) == (1, 1)
    assert "wrong.yaml:2:33: at step 1, expected `state(B) == S`, but B is in W" in result.stdout
    broken = run("replay", "missing.yaml", *REPLAYS, "--json")
    assert (broken.exit_code, [r["passed"] for r in json.loads(broken.stdout)["replays"]][:2]) == (
        2,
        [False, True],
    )


@pytest.mark.parametrize("name", ["standby_latest", "shared_crew"])
def test_the_printed_command_replays_that_very_history(run, tmp_path, name):
    options = ["--times", 150, "--seed", 9] + ["--set", "lam=1/300", "--target", "failed(B)"] * (
        "latest" in name
    )
    simulate = ["simulate", SCENARIOS / f"{name}.yaml", *options, "--json", "--runs"]
    index = json.loads(run(*simulate, 1000).stdout)["failed_runs"][0]
    result = json.loads(run(*simulate, index + 1).stdout)  # only the last of these went down
    replayed = run(*shlex.split(result["replay_command"])[1:], "--json", "--save", tmp_path / "saved.yaml")
    steps = json.loads(replayed.stdout)["steps"]
    ends = [step["time"] for step in steps[1:]] + [150]
    downtime = sum(end - step["time"] for step, end in zip(steps, ends, strict=True) if step["down"])
    assert downtime == close(result["mean_unavailability"]["value"] * 150 * (index + 1), 1e-12)
    assert [step.time for step in gbdmp.replay(tmp_path / "saved.yaml").steps] == [
        step["time"] for step in steps
    ]


@settings(max_examples=100)
@given(document=random_documents() | random_documents(dynamic=True))
def test_a_saved_history_replays_the_same_way(tmp_path_factory, document):
    folder = tmp_path_factory.mktemp("saved")
    (folder / "model.json").write_text(json.dumps(document))
    model = gbdmp.load(folder / "model.json", {"lam": 0.5})
    try:
        replay = gbdmp.replay(model, seed=3, run=0, target="other")
        simulated = gbdmp.simulate(model, seed=3, runs=1, target="other")
    except Livelock:
        assume(False)
    replay.save(folder / "story.yaml")
    again = gbdmp.replay(folder / "story.yaml")
    assert (again.passed, story(again), again.explain().count("Step")) == (
        True,
        story(replay),
        len(replay.steps),
    )
    assert (len(replay.steps) - 1, any(step.down for step in replay.steps)) == (
        simulated.events,
        simulated.runs_down,
    )


def test_awkward_names_survive_saving_and_stay_text(run, write, tmp_path):
    names = ["=1+1", "a, b", 'x -> "y": z', "no", "fail it", "$\\bad$ <b>"]
    document = {"horizon": 5, "components": {name: {"mttf": 1, "mttr": 1} for name in names}, "top": "no"}
    path = write(json.dumps(document), "model.json")
    replay = gbdmp.replay(gbdmp.load(path), run=0)
    replay.save(tmp_path / "story.yaml")
    assert {step.event.rpartition(":")[0] for step in replay.steps[1:]} == set(names)
    assert story(gbdmp.replay(tmp_path / "story.yaml")) == story(replay)
    run("replay", tmp_path / "story.yaml", "--csv", tmp_path / "steps.csv")
    assert ",'=1+1: W -> F2," in (tmp_path / "steps.csv").read_text()
    assert b"<b>" not in image_of(replay, "svg")


def test_the_timeline_has_a_lane_per_component_and_marks_the_outage():
    ax = gbdmp.replay(scenario("standby_latest"), events="fail C, fail A, repair C").plot()
    assert [label.get_text() for label in ax.get_yticklabels()] == ["system down", "A", "B", "C"]
    assert {(patch.get_x(), patch.get_width()) for patch in ax.patches} == {(2, 1)}


def test_the_function_is_not_hidden_by_its_package():
    from gbdmp.analyses.replay import causes  # noqa: F401

    assert callable(gbdmp.replay)


def test_dynamic_gates_say_what_they_do():
    text = gbdmp.replay(gbdmp.load(SCENARIOS / "course/2_order.yaml"), events="fail main").explain()
    assert "gate none_left claims reserve" in text
    assert "gate unnoticed notes that main was lost too early" in text
