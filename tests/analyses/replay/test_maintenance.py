"""Replays of models with crews, stocks, tasks, tests, common causes and delays."""

import json
import re

import pytest
from matplotlib import pyplot

import gbdmp
from gbdmp.analyses.simulation.kernel_engine import KernelEngine
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.mission import define_mission
from gbdmp.semantics.history import play
from tests.support.plants import PLANTS, assert_in_users_words, plant
from tests.support.random_plants import random_plant

PUMPS = {
    "time_unit": "h",
    "crews": {"fitters": {"size": 1}},
    "stocks": {"seals": {"count": 2, "lead_time": "6 weeks"}},
    "components": {"P": {"count": 3, "mttf": 1000, "mttr": 24, "crew": "fitters", "part": "seals"}},
    "gates": {"plant": {"parallel": ["P"]}},
}
WORN = {
    "top": "A",
    "components": {
        "A": {
            "time_to_failure": {"law": "weibull", "shape": 2, "scale": 100},
            "mttr": 1,
            "hidden": 0.7,
            "test": [{"every": 30, "coverage": 0.5}, {"every": 90}],
        }
    },
}


def played(model, *steps, **keys):
    """A step may be a pair of a time and an event."""
    steps = [{"at": step[0], "event": step[1]} if isinstance(step, tuple) else step for step in steps]
    return gbdmp.replay({"model": str(model), "steps": steps, **keys})


@pytest.fixture
def pumps(tmp_path):
    (tmp_path / "pumps.json").write_text(json.dumps(PUMPS))
    return tmp_path / "pumps.json"


def path_of(name):
    return next(path for path in PLANTS if path.stem == name)


def assert_follows_the_kernel(model, replay, seed, run, target=None):
    """At the end of each instant, the replay is where the kernel's own history is."""
    core, mission = core_of(model), define_mission(model, target, replay.horizon)
    ends = {}
    for each in play(model, KernelEngine.build(model, mission, seed).history(run)):
        last = each.rounds[-1]
        states = {name: core.as_written(name, last.after.components[name]) for name in model.components}
        ends[each.time] = states, last.status.holds(core.lowered_target(mission.target.condition))
    told = {step.time: (step.states, step.down) for step in replay.steps}
    assert told == {time: ends[time] for time in told}
    assert told[max(told)] == ends[max(ends)]
    assert not [warning for warning in replay.warnings if "only labels" in warning]


@pytest.mark.parametrize("path", PLANTS, ids=lambda path: path.stem)
def test_a_history_is_told_in_the_users_words_and_plays_back_the_same(path, tmp_path):
    model = gbdmp.load(path)
    replay = gbdmp.replay(model, seed=3, run=1, horizon=min(model.horizon, 9000))
    assert_follows_the_kernel(model, replay, 3, 1)
    replay.save(tmp_path / "saved.yaml")
    again = gbdmp.replay(tmp_path / "saved.yaml")
    assert again.passed
    first, second = (
        [{k: v for k, v in step.items() if k != "expectations"} for step in each.to_dict()["steps"]]
        for each in (replay, again)
    )
    assert first == second
    texts = (
        repr(replay),
        replay.explain(),
        json.dumps(replay.to_dict()),
        (tmp_path / "saved.yaml").read_text(),
    )
    assert_in_users_words(model, "\n".join(texts))
    for step in replay.steps:
        assert step.states.keys() == model.components.keys()
        assert all(x in model.components[name].process.states for name, x in step.states.items())


@pytest.mark.parametrize("times", ["fixed", "exponential", "mixed"])
def test_histories_of_random_plants_follow_the_kernel(times):
    compared = 0
    for seed in range(4):
        model = random_plant(seed, times)
        try:
            replay = gbdmp.replay(model, seed=seed, run=0, target="top", horizon=model.horizon / 3)
        except gbdmp.ModelError as error:
            assert re.search("livelock|zero delays", str(error))
            assert_in_users_words(model, str(error))
            continue
        assert_follows_the_kernel(model, replay, seed, 0, "top")
        assert_in_users_words(model, replay.explain())
        compared += bool(model.plant_keys)
    assert compared >= 2


def test_who_waits_for_whom_and_for_what(pumps):
    replay = played(pumps, (0, "fail P.2"), (5, "fail P.1"), (7, "fail P.3"))
    last = replay.steps[-1]
    assert last.situations == {
        "P.1": "waiting for fitters, who are repairing P.2",
        "P.2": "under repair by fitters",
        "P.3": "waiting for seals",
    }
    assert last.crews == {"fitters": "repairing P.2; waiting: P.1"}
    assert last.stocks["seals"].startswith("none left, next due at 1,008 h")
    assert set(last.states.values()) == {"F2"}
    assert "seals: none left, next due at 1,008 h" in replay.explain()
    assert "waiting for fitters, who are repairing P.2" in repr(replay)
    assert replay.to_frame()["situation(P.3)"].iloc[-1] == "waiting for seals"


def test_a_date_is_told_only_where_it_is_known(pumps):
    untimed = played(pumps, "fail P.1", "fail P.2").steps[-1]
    assert untimed.stocks["seals"] == "none left, 2 on order"
    late = played(pumps, (0, "fail P.1"), (2000, "fail P.2"))
    assert late.steps[-1].stocks["seals"] == "none left, 2 on order"
    assert (
        "from step 2 on the times are only labels, since 'delivery to seals' comes first" in late.warnings[0]
    )
    drawn = gbdmp.replay(plant("queues_4"), seed=1, run=3).explain()
    assert "on order" in drawn and "next due" not in drawn


def test_the_first_order_is_delivered_first(pumps):
    replay = played(pumps, (0, "fail P.1"), (10, "fail P.2"), (1008, "deliver seals"), (1009, "fail P.3"))
    assert replay.steps[3].stocks["seals"] == "1 left, next due at 1,018 h"
    assert replay.steps[4].stocks["seals"].startswith("none left, next due at 1,018 h")
    assert not replay.warnings


def test_a_hidden_failure_lasts_until_a_test_finds_it():
    replay = played(
        path_of("safety_function"),
        (412, "fail valve.1 hidden beyond 60%"),
        {"at": 2190, "event": "test valve.1 1", "expect": "state(valve.1) == F2"},
    )
    assert replay.passed and replay.steps[1].event == "valve.1: W -> F2 (hidden beyond 60%)"
    assert replay.steps[2].situations == {"valve.1": "hidden since 412 h, beyond 60% coverage"}
    assert replay.steps[2].then == ("test 1 of valve.1 misses a failure", "test 1 of valve.2 is passed")
    found = played(path_of("safety_function"), "fail valve.1", "test valve.1 1").steps[-1]
    assert found.situations == {"valve.1": "under repair"} and "finds a failure" in found.then[0]


@pytest.mark.parametrize(
    ("event", "situation"),
    [
        ("fail A", "under repair"),
        ("A -> F2", "under repair"),
        ("fail A hidden", "hidden since step 1"),
        ("fail A beyond 50%", "hidden since step 1, beyond 50% coverage"),
        ("A: W -> F2 (hidden beyond 50%)", "hidden since step 1, beyond 50% coverage"),
    ],
)
def test_the_event_says_how_a_life_ends(event, situation):
    assert gbdmp.replay(gbdmp.load(WORN), events=[event]).steps[1].situations == {"A": situation}


def test_a_latent_failure_counts_only_for_a_target_that_names_it():
    replay = played(
        path_of("data_centre"),
        {"at": 1, "event": "fail diesel.1", "expect": "failed(diesel.1) and state(diesel.1) == F1"},
        {"at": 2, "event": "fail diesel.2", "expect": "not failed(diesels)"},
        target="diesel.1",
    )
    assert replay.passed
    [cause] = replay.steps[2].causes
    assert cause.text == "diesel.1 is failed, since step 1 (S -> F1): hidden since 1 h, and taken for sound"


def test_a_common_cause_a_delay_and_a_grace():
    replay = played(
        path_of("data_centre"),
        (1, "strike grid"),
        {"at": "1 h + 10 s", "event": "switch transfer", "outcomes": {"fuel": "strikes"}},
        (1.25, "expire blackout"),
    )
    assert not replay.warnings and [step.down for step in replay.steps] == [False, False, False, True]
    assert replay.steps[1].situations["transfer"] == "waiting out its delay until 1.0028 h"
    assert replay.steps[1].situations["blackout"] == "holding out without supply until 1.25 h"
    assert replay.steps[2].then == ("common cause fuel strikes on demand",)
    explanation = replay.explain()
    assert "supply has been lost for longer than its grace" in explanation
    assert "feed.1 is failed, since step 1 (W -> F2, by common cause grid)" in explanation
    assert "waiting for electricians, who arrive at 3.0028 h" in explanation


def test_a_switch_in_its_delay_is_a_cause():
    explanation = gbdmp.replay(plant("slow_changeover"), seed=0, run=0).explain()
    assert "changeover wants to move, and is waiting out its delay until 12" in explanation


def test_a_task_is_postponed_and_then_takes_its_component_out():
    replay = gbdmp.replay(plant("postponed"), seed=0, run=0, target="A")
    assert [(step.time, step.situations.get("A")) for step in replay.steps[2:]] == [
        (50, "maintenance postponed while `failed(B)` holds"),
        (55, "under maintenance until 60"),
    ]
    assert replay.steps[-1].causes[0].text.startswith("A is out of service, since step 3")


def test_a_repair_is_preempted():
    last = gbdmp.replay(plant("queues_2"), events="fail U2, fail U1").steps[-1]
    assert last.situations["U2"] == "repair interrupted, and waiting for team, who are repairing U1"
    assert last.situations["U0"] == "stopped while `failed(plant)` holds"


def test_what_is_due_together_is_played_before_anything_is_allotted():
    replay = gbdmp.replay(plant("tasks_together"), seed=0, run=0)
    at_100 = [step for step in replay.steps if step.time == 100]
    assert at_100[-1].situations == {"A": "under maintenance 2 until 110"}
    assert at_100[-1].then == ("maintenance 1 of A is skipped, for one that does more",)


@pytest.mark.parametrize(
    ("name", "events", "reason"),
    [
        ("stock_out", "fail A, repair A, fail A, repair A", "A cannot be repaired: it is waiting for seals."),
        ("stock_out", "deliver seals", "nothing can be delivered to seals: no order is out"),
        ("stock_out", "deliver seal", "unknown stock 'seal'; did you mean 'seals'"),
        ("stock_out", "test A", "A cannot be tested: it has no 'test'"),
        ("stock_out", "polish A", "is not an event"),
        ("details", "fail A, fail B, repair B", "it is waiting for team, who are repairing A"),
        ("priorities", "fail A, repair A", "it is waiting for team, who are on their way"),
        ("priorities", "arrive at A", "no crew can arrive at A: it is in W"),
        ("hipps", "fail valve.1, repair valve.1", "valve.1 cannot be repaired: it is failed, and hidden"),
        ("safety_function", "fail valve.1, fail valve.1", "valve.1 cannot fail: it is failed, and hidden"),
        ("safety_function", "test valve.1", "write 'test valve.1 1' or 'test valve.1 2'"),
        ("safety_function", "fail PT.1 badly", "write 'fail PT.1', 'fail PT.1 hidden'"),
        ("battery", "expire blackout", "the grace of blackout cannot run out: grid is not lost"),
        ("slow_changeover", "switch changeover", "it does not want to move"),
        ("greek_letters", "strike pumps, strike pumps", "pumps cannot strike: it would change none"),
        ("guards", "fail A", "A cannot fail: it is in ok, and `failed(fan)` does not hold"),
        ("stops_when_down", "fail A, fail B", "B cannot fail: it is stopped while `failed(plant)` holds"),
        ("data_centre", "strike grid, fuel => strikes", "'fuel' cannot go to strikes here"),
    ],
)
def test_an_impossible_event_is_refused_with_its_reason(name, events, reason):
    with pytest.raises(gbdmp.ModelError, match=re.escape(reason)) as error:
        gbdmp.replay(plant(name), events=events)
    assert_in_users_words(plant(name), str(error.value))


def test_the_words_that_a_replay_shows_can_be_played():
    model = plant("maintained_pumps")
    history = gbdmp.replay(model, seed=1, run=0, horizon="2 years")
    again = gbdmp.replay(model, events=", ".join(step.event for step in history.steps[1:]))
    assert [step.states for step in again.steps] == [step.states for step in history.steps]


@pytest.mark.parametrize("name", ["data_centre", "maintained_pumps", "safety_function"])
def test_a_cut_sequence_plays_to_the_outage(name, tmp_path):
    for sequence in gbdmp.sequences(plant(name), max_length=3).sequences[:4]:
        sequence.save(tmp_path / "sequence.yaml")
        replay = gbdmp.replay(tmp_path / "sequence.yaml")
        assert replay.passed and replay.steps[-1].down
        assert_in_users_words(plant(name), replay.explain())


def test_a_common_cause_is_played_as_a_cut_sequence_lists_it():
    steps = gbdmp.replay(plant("pfd_2oo3"), events="common cause channels strikes").steps
    assert steps[1].down and steps[1].event == "common cause channels strikes (hidden)"


def test_a_name_may_look_like_the_details_of_another():
    unit = {"mttf": 10, "mttr": 1, "hidden": 0.5, "test": {"every": 5}}
    model = gbdmp.load(
        {"components": {"A": unit, "A hidden": unit}, "gates": {"top": {"or": ["A", "A hidden"]}}}
    )
    steps = gbdmp.replay(model, events='fail A hidden, fail "A" hidden').steps
    assert steps[2].situations == {"A": "hidden since step 2", "A hidden": "under repair"}
    assert_follows_the_kernel(model, gbdmp.replay(model, seed=1, run=0, horizon=200), 1, 0)


def test_the_timeline_tells_the_waiting(pumps):
    ax = played(pumps, (0, "fail P.2"), (5, "fail P.1"), (7, "fail P.3"), horizon=100).plot()
    labels = {text.get_text() for text in (*ax.texts, *ax.get_legend().get_texts())}
    pyplot.close(ax.figure)
    assert {"waiting for fitters, who are repairing P.2", "waiting for seals", "waiting for a crew"} <= labels
