"""The stepper on models with dates, fixed times and maintenance."""

import json
import math
import re
from collections import Counter

import pytest

import gbdmp
from gbdmp.explorer import timeline
from gbdmp.explorer.commands import Commands
from gbdmp.explorer.explore import open_session
from tests.support.data import scenario
from tests.support.plants import PLANTS, assert_in_users_words, plant

FIXED = {
    "components": {"A": {"time_to_failure": 10}, "B": {"time_to_failure": 20}},
    "gates": {"top": {"and": ["A", "B"]}},
}


def commands_of(model, **options):
    return Commands(open_session(model, **options))


def steps(view):
    return [(step["time"], step["text"]) for step in view["timeline"][1:]]


def test_what_is_due_comes_in_its_turn():
    commands = commands_of(plant("data_centre"))
    view = commands.fire("strike grid")
    assert view["time"]["next"] == {"event": "delay of transfer ends", "at": "0.002778 h", "in": "in 10 s"}
    assert {event["text"] for event in view["events"] if event["early"]} == {
        "expire blackout",
        "test diesel.1",
    }
    with pytest.raises(gbdmp.ModelError, match="out of turn: 'delay of transfer ends' comes first"):
        commands.fire("expire blackout")
    view = commands.advance()
    assert steps(view) == [("0 h", "strike grid"), ("0.002778 h", "switch transfer")]
    assert "expire blackout" not in {event["text"] for event in view["events"]}


def test_advancing_plays_every_date_on_the_way_and_a_failure_happens_then():
    commands = commands_of(plant("data_centre"))
    view = commands.advance("70 days")
    assert steps(view) == [("730 h", "test diesel.1"), ("1,460 h", "test diesel.1")]
    assert view["time"]["now"] == commands.go(view["step"])["time"]["now"] == "1,680 h"
    view = commands.fire("fail diesel.2")
    assert view["situations"] == [{"name": "diesel.2", "words": "hidden since 1,680 h, and taken for sound"}]
    view = commands.advance()
    assert "test of diesel.2 finds a failure" in view["then"]
    assert view["crews"] == [{"name": "electricians", "words": "on their way to diesel.2"}]


def test_undo_takes_back_a_wait_and_then_a_step():
    commands = commands_of(plant("data_centre"))
    commands.advance("800")
    assert [commands.undo()["time"]["now"] for _ in range(3)] == ["730 h", "0 h", "0 h"]


@pytest.mark.parametrize(
    ("by", "refusal"),
    [("-1", "at least 0"), ("2/h", "a rate"), ("soon", "cannot be read"), ("1e6 years", "limit")],
)
def test_a_bad_time_changes_nothing(by, refusal, monkeypatch):
    monkeypatch.setattr(timeline, "MOST_STEPS_AT_ONCE", 20)
    commands = commands_of(plant("battery"))
    before = commands.view()
    with pytest.raises(gbdmp.ModelError, match=refusal):
        commands.advance(by)
    assert commands.view() == before


def test_a_model_without_fixed_times_has_no_clock():
    commands = commands_of(scenario("standby_earliest"))
    assert commands.view()["time"] is None
    with pytest.raises(gbdmp.ModelError, match="no time is kept"):
        commands.advance()


def test_without_maintenance_an_event_may_still_be_sent_out_of_turn():
    commands = commands_of(gbdmp.load(FIXED))
    assert [event["early"] for event in commands.view()["events"]] == [False, True]
    view = commands.fire("fail B")
    assert steps(view) == [("", "fail B")] and "'A: W -> F2' comes first, at 10" in view["time"]["lost"]
    commands.undo()
    assert steps(commands.fire("fail A")) == [("10", "fail A")]


def test_typed_events_take_the_earliest_times_that_fit():
    commands = commands_of(plant("battery"))
    view = commands.events("fail grid, expire blackout")
    assert view["time"]["now"] == "100.5 h"
    assert "No time is kept from step 2" in commands.events("fail grid, repair grid")["time"]["lost"]


def test_a_fixed_time_follows_an_edit_of_the_model(tmp_path):
    path = tmp_path / "battery.yaml"
    path.write_text(next(each for each in PLANTS if each.stem == "battery").read_text())
    commands = commands_of(path)
    commands.advance("101 h")
    path.write_text(path.read_text().replace("30 min", "45 minutes"))
    assert steps(commands.view()) == [("100 h", "fail grid"), ("100.75 h", "expire blackout")]


def test_a_random_step_draws_what_is_left_of_a_life():
    """Of a Weibull life of shape 2 and scale 100, exp(-3) of those that reach 100 reach 200."""
    life = {"law": "weibull", "shape": 2, "scale": 100}
    unit = {"time_to_failure": life, "maintenance": {"every": 100, "restores": 0, "takes": 0, "coverage": 1}}
    commands, runs, seen = commands_of(gbdmp.load({"top": "A", "components": {"A": unit}})), 200, Counter()
    commands.advance()
    for _ in range(runs):
        commands.go(1)
        seen[commands.fire()["timeline"][-1]["text"]] += 1
    assert abs(seen["maintain A"] - runs * math.exp(-3)) < 4 * math.sqrt(runs * math.exp(-3))


@pytest.mark.parametrize("path", PLANTS, ids=lambda path: path.stem)
def test_random_steps_show_the_users_words_and_save_as_they_were_played(path, tmp_path):
    model = gbdmp.load(path)
    commands = commands_of(model, seed=2)
    views = [commands.view()]
    while len(views) < 8 and views[-1]["events"]:
        views.append(commands.fire())
    rounds = [commands.go(views[-1]["step"], number) for number in range(len(views[-1]["rounds"]) + 1)]
    assert_in_users_words(model, json.dumps(views + rounds))
    assert not any("lost" in (view["time"] or ()) for view in views)
    for view in views + rounds:
        assert all(re.fullmatch(r"\w+", part.get("caption", "x")) for part in view["parts"])
    (tmp_path / "saved.yaml").write_text(commands.save()["text"])
    replay = gbdmp.replay(tmp_path / "saved.yaml")
    assert replay.passed and not [warning for warning in replay.warnings if "only labels" in warning]
    assert [dict(step.situations) for step in replay.steps] == [
        {each["name"]: each["words"] for each in view["situations"]} for view in views
    ]
