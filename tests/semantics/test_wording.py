"""Events and situations in the user's words."""

import pickle

import pytest
import simpy

import gbdmp
from gbdmp.model.lowering.assembly import core_of
from gbdmp.semantics.state import Event
from gbdmp.semantics.wording import event_words, situation_words
from tests.support.plants import PLANTS, assert_in_users_words, plant


def all_words(model):
    for name, component in core_of(model).components.items():
        for t in component.process.transitions:
            yield event_words(model, Event(name, t.source, t.target))


@pytest.mark.parametrize("path", PLANTS, ids=lambda path: path.stem)
def test_every_event_and_situation_has_words_of_the_users(path):
    model = gbdmp.load(path)
    events, core = set(all_words(model)), core_of(model)
    situations = {
        situation_words(model, n, x) for n in model.components for x in core.components[n].process.states
    }
    assert_in_users_words(model, "\n".join(events | situations))
    assert not any("," in words for words in events)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("maintained_pumps", "P.1: W -> F2"),
        ("maintained_pumps", "maintenance of P.2 falls due"),
        ("maintained_pumps", "team arrive for repair of P.3"),
        ("maintained_pumps", "delivery to store"),
        ("data_centre", "test of diesel.1 and 2 more falls due"),
        ("data_centre", "test of diesel.2 finds a failure"),
        ("data_centre", "common cause fuel strikes (in standby hidden)"),
        ("data_centre", "grace of blackout runs out"),
        ("data_centre", "delay of transfer ends"),
        ("safety_function", "valve.1: W -> F2 (hidden beyond 60%)"),
        ("greek_letters", "common cause pumps strikes (on P.1 and P.3)"),
    ],
)
def test_the_words_of_an_event(name, words):
    assert words in set(all_words(plant(name)))


def test_a_loop_of_zero_delays_is_told_in_the_users_words():
    unit = {"time_to_failure": 0, "time_to_repair": 0, "crew": "team"}
    model = gbdmp.load({"horizon": 1, "top": "A", "crews": {"team": {"size": 1}}, "components": {"A": unit}})
    with pytest.raises(gbdmp.ModelError, match="zero delays") as error:
        env = simpy.Environment()
        gbdmp.SimPySystem(env, model)
        env.run(1)
    assert "A: W -> F2" in str(error.value) and "A: F2 -> W" in str(error.value)
    assert_in_users_words(model, str(error.value))


def test_a_livelock_is_told_in_the_users_words():
    model = gbdmp.load(
        {
            "crews": {"team": {"size": 1}},
            "components": {
                "A": {"time_to_failure": 1},
                "B": {"failure_rate": 1e-9, "mttr": 1, "crew": "team", "maintenance": {"every": 9}},
            },
            "gates": {"late": {"grace": 2, "of": "A"}, "plant": {"or": ["late", "B"]}},
            "machines": {
                "restless": {
                    "inputs": ["x"],
                    "states": {"on": [1], "off": [0]},
                    "transitions": {"on -> off": "failed(x)", "off -> on": "failed(x)"},
                }
            },
            "switches": {"S": {"machine": "restless", "inputs": ["late"], "outputs": ["B"]}},
        }
    )
    with pytest.raises(gbdmp.ModelError, match="after A: W -> F2, grace of late runs out; ") as error:
        env = simpy.Environment()
        gbdmp.SimPySystem(env, model)
        env.run(5)
    assert_in_users_words(model, str(error.value))
    assert str(pickle.loads(pickle.dumps(error.value))) == str(error.value)
