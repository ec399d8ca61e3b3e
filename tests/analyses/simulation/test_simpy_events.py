"""A model with maintenance, as a user's SimPy processes drive it."""

import pytest
import simpy

import gbdmp
from tests.support.data import scenario
from tests.support.plants import assert_in_users_words

SHOP = {
    "crews": {"team": {"size": 1, "delay": 1}},
    "stocks": {"seals": {"count": 1, "lead_time": 5}},
    "components": {
        name: {"time_to_failure": life, "time_to_repair": 2, "crew": "team", "part": "seals"}
        for name, life in (("A", 10), ("B", 11))
    },
    "gates": {"both": {"and": ["A", "B"]}},
}
TESTED = {
    "components": {
        "P": {"count": 2, "mttf": 1e12, "hidden": 0.5, "time_to_repair": 1, "test": {"every": 10}}
    },
    "gates": {"both": {"and": ["P"]}},
}
WORN = {"time_to_failure": {"law": "weibull", "shape": 2, "scale": 1e9}, "time_to_repair": 1, "hidden": 0.3}


def started(model, **options):
    env, heard = simpy.Environment(), []
    system = gbdmp.SimPySystem(env, model, **options)

    def listen():
        while True:
            event = yield system.changed()
            heard.append((env.now, str(event)))

    env.process(listen())
    return env, system, heard


def test_events_and_situations_are_in_the_users_words():
    env, system, heard = started(SHOP)
    env.run(11.5)
    assert (system.state("B"), system.available("seals"), system.available("team")) == ("F2", 0, 0)
    assert "waiting for seals" in system.situation("B") and "none left" in system.situation("seals")
    delivery = env.run(system.changed("team")), env.run(system.changed("team"))
    assert (env.now, delivery[1].component) == (15, "seals")
    env.run(19)
    assert heard == [
        (10, "A: W -> F2"),
        (11, "team arrive for repair of A"),
        (11, "B: W -> F2"),
        (13, "A: F2 -> W"),
        (15, "delivery to seals"),
        (16, "team arrive for repair of B"),
        (16, "delivery to seals"),
        (18, "B: F2 -> W"),
    ]
    with pytest.raises(gbdmp.ModelError, match="unknown crew or stock 'seal'"):
        system.available("seal")


def test_a_manual_repair_waits_for_its_crew_and_holds_it():
    env, system, _ = started(SHOP, manual="repair A")
    env.run(10.5)
    with pytest.raises(gbdmp.ModelError, match="waiting for team"):
        system.fire("repair A")
    env.run(system.until_possible("repair A"))
    assert (env.now, system.duration("repair A")) == (11, 2)
    env.run(30)
    assert "waiting for team" in system.situation("B")
    system.fire("repair A")
    env.run(system.until("not failed(B)"))
    assert env.now == 33


def test_a_manual_test_leaves_the_others_on_its_dates_alone():
    env, system, heard = started(TESTED, manual="test P.1")
    env.run(1)
    system.fire("fail P.1 hidden")
    system.fire("fail P.2 hidden")
    env.run(25)
    assert (system.state("P.1"), system.state("P.2")) == ("F2", "W")
    assert (10, "test of P.2 falls due") in heard and system.duration("test P.1") == 10
    system.fire("fail P.2 hidden")
    system.fire("test P.1")
    env.run(29)
    assert (system.state("P.1"), system.state("P.2")) == ("W", "F2")
    env.run(system.until("not failed(P.2)"))
    assert env.now == 31


@pytest.mark.parametrize("due", [{"every": 5}, {"every": 5, "first": 0}, {"at_age": 5}])
def test_a_manual_task_begins_only_when_it_is_fired(due):
    model = {"components": {"A": {"time_to_failure": 100, "maintenance": {"takes": 2, **due}}}}
    env, system, heard = started(model, manual="maintain A")
    env.run(50)
    assert not heard and system.duration("maintain A") == 5
    assert system.duration("fail A") == pytest.approx(50)
    system.fire("maintain A")
    assert system.down
    env.run(200)
    assert heard[1:] == [(52, "maintenance of A is done"), (152, "A: W -> F2")]


@pytest.mark.parametrize("life", [WORN, WORN | {"time_to_failure": {"law": "exponential", "mean": 7}}])
def test_a_manual_failure_keeps_its_hidden_share(life):
    model, hidden = gbdmp.load({"components": {"A": life}}), 0
    for seed in range(400):
        _, system, _ = started(model, manual="fail A", seed=seed)
        system.fire("fail A")
        hidden += "hidden" in system.situation("A")
    assert hidden / 400 == pytest.approx(0.3, abs=0.07)


def test_a_manual_failure_has_its_whole_rate():
    _, system, _ = started({"components": {"A": {"mttf": 7, "hidden": 0.5}}}, manual="fail A")
    assert sum(system.duration("fail A") for _ in range(1000)) / 1000 == pytest.approx(7, rel=0.1)


@pytest.mark.parametrize("text", ["fail A", "fail A hidden"])
def test_the_text_says_how_a_life_ends(text):
    for seed in range(10):
        _, system, _ = started({"components": {"A": WORN}}, seed=seed)
        system.fire(text)
        assert ("hidden" in system.situation("A")) == ("hidden" in text)


@pytest.mark.parametrize(
    ("text", "message"), [("fail A hidden", "only all together"), ("test A", "no such transition")]
)
def test_what_cannot_be_manual_is_refused(text, message):
    with pytest.raises(gbdmp.ModelError, match=message):
        started({"components": {"A": WORN}}, manual=text)


def test_a_blackout_by_command():
    model = scenario("data_centre")
    env, system, heard = started(model, manual=["repair feed.1", "repair feed.2"])
    system.fire("strike fuel in standby")
    system.fire("strike grid")
    event = env.run(system.changed("blackout"))
    assert (env.now, event.component, str(event)) == (0.25, "blackout", "grace of blackout runs out")
    env.run(2000)
    assert_in_users_words(model, "\n".join(words for _, words in heard))
