"""What the commands of the page do to the timeline."""

import json
import math
import re
from collections import Counter
from random import Random

import pytest
from hypothesis import assume, given, settings

import gbdmp
from gbdmp.analyses.replay.player import Player
from gbdmp.common.errors import Problems
from gbdmp.explorer import timeline
from gbdmp.explorer.commands import Commands
from gbdmp.explorer.explore import open_session
from gbdmp.explorer.timeline import Timeline
from gbdmp.model.scenario import ScenarioStep
from gbdmp.semantics.livelock import Livelock
from gbdmp.views.diagrams import placing
from tests.support.data import SCENARIOS, scenario
from tests.support.models import FLIPPING, independent
from tests.support.random_models import any_random_models

STANDBY = (SCENARIOS / "standby_earliest.yaml").read_text()


def commands_of(model, **options):
    return Commands(open_session(model if isinstance(model, gbdmp.Model) else gbdmp.load(model), **options))


def texts(view):
    return [step["text"] for step in view["timeline"]]


def captions(view):
    return {part["name"]: part["caption"] for part in view["parts"] if "caption" in part}


def test_random_steps_follow_the_rates_and_the_probabilities():
    commands, runs, seen = commands_of(scenario("standby_earliest")), 2000, Counter()
    for _ in range(runs):
        commands.go(0)
        seen[texts(commands.fire())[1]] += 1
    chances = {"fail A": 0.4 * 0.8, "fail A, B => F2": 0.4 * 0.2, "fail B": 0.2, "fail C": 0.4}
    assert seen.keys() == chances.keys()
    for text, chance in chances.items():
        assert abs(seen[text] - runs * chance) < 4 * math.sqrt(runs * chance * (1 - chance))


@settings(max_examples=40)
@given(any_random_models())
def test_what_is_saved_replays_to_the_same_states(model):
    played, random = Timeline(model, None), Random(1)
    try:
        played.play([ScenarioStep()])
        for _ in range(8):
            if played.possible():
                played.fire_at_random(random)
            for number, draw in list(enumerate(played.moment.draws))[:1]:
                played.choose(number, state := random.choice(draw.law)[0])
                assert played.moment.draws[number].state == state
    except Livelock:
        assume(False)
    again = list(Player(model, played.scenario(), Problems()).play())
    assert [(s.states, s.switches) for s in again] == [
        (m.step.states, m.step.switches) for m in played.moments
    ]
    assert all(check.holds for step in again for check in step.expectations)


def test_another_outcome_keeps_the_later_events_that_still_apply():
    commands = commands_of(scenario("standby_earliest"))
    commands.events("fail A, fail B, fail C")
    commands.go(1)
    view = commands.choose(0, "F2")
    assert (texts(view), view["step"]) == (["start", "fail A, B => F2", "fail C"], 1)
    assert view["notices"] == ["Left out 'fail B': 'fail B' is not possible here, where B is in F2"]


def test_a_random_start_can_be_chosen():
    commands = commands_of({"components": {"A": {"probability": 0.1}}})
    assert commands.view()["down"] is False
    assert commands.choose(0, "F2")["down"] is True


def test_an_edit_drops_only_the_outcome_that_no_longer_applies(write):
    commands = commands_of(write(STANDBY))
    commands.events("fail A, B => F2, fail C")
    write(STANDBY.replace("gamma: 0.2", "gamma: 0"))
    view = commands.view()
    assert texts(view) == ["start", "fail A", "fail C"]
    assert "Left out the outcomes chosen for 'fail A'" in view["notices"][1]


def test_a_missing_file_is_an_error_until_it_is_back(write):
    path = write(STANDBY)
    commands = commands_of(gbdmp.load(path, {"lam": 0.25}))
    known = commands.fire("fail A")["revision"]
    assert commands.view(known) == {}
    path.unlink()
    assert "cannot read this file" in commands.view(known)["error"]
    write(STANDBY.replace("mu: 0.1", "mu: 0.5"))
    view = commands.view()
    assert (view["error"], view["step"]) == ("", 1)
    assert [event["rate"] for event in view["events"]] == ["0.5", "0.25", "0.25"]


def test_neither_steps_nor_new_rates_lay_the_tree_out_again(write, monkeypatch):
    commands = commands_of(write("components: {A: {mttf: 1, mttr: 1}}"))
    monkeypatch.setattr(placing, "laid_out", pytest.fail)
    commands.fire("fail A")
    write("components: {A: {mttf: 2, mttr: 4}}")
    assert commands.view()["events"][0]["rate"] == "mttr 4"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_scenario_brings_its_settings_but_never_another_model(write, encoding):
    commands = commands_of(write(STANDBY))
    other = write("components: {A: {mttf: 1}}", "other.yaml")
    text = f"model: {other}\r\nset: {{mu: 7}}\r\ninitial: {{C: F2}}\r\ntarget: A\r\nsteps: [fail A]\r\n"
    view = commands.scenario("mine.yaml", text.encode(encoding))
    assert captions(view) == {"A": "F2", "B": "S", "C": "F2", "S": "A"}
    assert (view["events"][0]["rate"], commands.model()["target"]) == ("7", "A")
    assert view["notices"] == [f"mine.yaml:1:8: this scenario was written for {other}"]
    replay = gbdmp.replay(write(commands.save()["text"], "saved.yaml"))
    assert (replay.passed, replay.target, replay.steps[-1].states["C"]) == (True, "A", "F2")


def test_a_livelock_is_shown_and_changes_nothing(write):
    commands = commands_of(write(json.dumps(FLIPPING)))
    with pytest.raises(gbdmp.ModelError, match="livelock after A: W -> F2"):
        commands.fire("fail A")
    assert commands.view()["lastStep"] == 0
    assert "livelock after" in commands.events("fail A")["notices"][0]


def test_the_timeline_has_a_limit(monkeypatch):
    monkeypatch.setattr(timeline, "MAX_CELLS", 3 * 55)
    commands = commands_of(scenario("two_pumps"))
    with pytest.raises(gbdmp.ModelError, match="limit of 3 steps"):
        commands.events("fail main, repair main, fail main, repair main")
    assert commands.view()["lastStep"] == 0


def test_a_model_too_large_to_draw_can_still_be_stepped():
    commands = commands_of(independent([(1, 1)] * 6000))
    assert "of the model's 6,001 parts" in commands.model()["note"]
    assert commands.fire()["step"] == 1


def test_the_settings_of_a_scenario_can_be_dropped_and_never_block_an_edit(write):
    commands = commands_of(gbdmp.load(write(STANDBY), {"lam": 0.5}))
    text = b"model: model.yaml\nset: {mu: 7, lam: 9}\ntarget: A\nsteps: [fail A]"
    assert commands.scenario("a.yaml", text)["borrowed"] == ["mu=7", "target A"]
    view = commands.drop()
    assert (view["borrowed"], view["step"], view["down"]) == ([], 1, False)
    assert [event["rate"] for event in view["events"]] == ["0.1", "0.5", "0.5"]
    commands.scenario("a.yaml", text)
    write(re.sub(r"\bmu\b", "repair", STANDBY))
    view = commands.view()
    assert (view["error"], view["borrowed"], view["settings"], view["step"]) == ("", [], "lam=0.5", 1)
