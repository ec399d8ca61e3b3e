"""The cut sequences of models with maintenance: what they list, and what their probabilities cover."""

import pickle

import pytest

import gbdmp
from tests.support.data import SCENARIOS
from tests.support.plants import assert_in_users_words


def chances(model, **options):
    return {", ".join(s.events): s.probability for s in gbdmp.sequences(model, **options).sequences}


def two(unit, **more):
    return {"components": {"P": {"count": 2, **unit}}, "gates": {"both": {"and": ["P"]}}, **more}


def exponential(rate):
    return {"law": "exponential", "mean": 1 / rate}


def test_a_probability_covers_the_waits_for_a_part_and_a_crew():
    lam, mu, coming, delivery = 0.1, 1.0, 2.0, 0.5
    model = two(
        {"failure_rate": lam, "repair_rate": mu, "crew": "team", "part": "seals"},
        crews={"team": {"size": 1, "delay": exponential(coming)}},
        stocks={"seals": {"count": 0, "lead_time": exponential(delivery)}},
    )
    mended_first = delivery / (delivery + lam) * coming / (coming + lam) * mu / (mu + lam)
    chance = pytest.approx((1 - mended_first) / 2)
    assert chances(model) == {"P.1: W -> F2, P.2: W -> F2": chance, "P.2: W -> F2, P.1: W -> F2": chance}


def test_a_common_cause_is_one_event_whether_hidden_or_not():
    model = two({"failure_rate": 1, "hidden": 0.5}, common_causes={"dirt": {"of": ["P"], "beta": 0.2}})
    found = chances(model)
    assert found.pop("common cause dirt strikes") == pytest.approx(0.2 / 1.8)
    own = pytest.approx(0.8 / 1.8 * 0.8)
    assert found == {"P.1: W -> F2, P.2: W -> F2": own, "P.2: W -> F2, P.1: W -> F2": own}


def test_a_common_failure_on_demand_is_one_event():
    q, beta = 0.1, 0.2
    model = {
        "components": {"grid": {"failure_rate": 1}, "D": {"count": 2, "demand_failure": q}},
        "gates": {"diesels": {"and": ["D"]}, "dark": {"and": ["grid", "diesels"]}},
        "triggers": ["grid -> diesels"],
        "common_causes": {"fuel": {"of": ["D"], "beta": beta}},
    }
    own = q * (1 - beta) / (1 - beta * q)
    assert chances(model) == {
        "grid: W -> F2, common cause fuel strikes on demand": pytest.approx(beta * q),
        "grid: W -> F2, D.1: S -> F2, D.2: S -> F2": pytest.approx((1 - beta * q) * own**2),
    }


def test_a_wait_is_listed_if_its_end_takes_the_system_down():
    unit = {"mttf": 100, "mttr": 1, "maintenance": {"every": 50, "takes": 2, "crew": "team"}}
    model = {"crews": {"team": {"size": 1, "delay": 1}}, "components": {"A": unit}}
    assert set(chances(model)) == {
        "A: W -> F2",
        "maintenance of A falls due, team arrive for maintenance of A",
    }


def test_tasks_that_share_their_only_fitter_are_never_in_hand_together():
    result = gbdmp.sequences(SCENARIOS / "maintained_pumps.yaml")
    pairs = [(a, b) for a in "123" for b in "123" if a != b]
    firsts = "P.{}: W -> F2", "maintenance of P.{} falls due"
    expected = {(first.format(a), f"P.{b}: W -> F2") for first in firsts for a, b in pairs}
    assert {sequence.events for sequence in result.sequences} == expected and result.complete
    assert pickle.loads(pickle.dumps(result)) == result


def test_calendars_that_share_a_date_leave_the_list_unproven():
    model = gbdmp.load(SCENARIOS / "safety_function.yaml")
    result = gbdmp.sequences(model)
    assert dict(result.counts) == {1: 3, 2: 8}
    assert not result.complete and "one at a time" in str(result)
    assert_in_users_words(model, str(result))
