import math
import re
from collections import Counter

import pytest

import gbdmp
from gbdmp.semantics.livelock import Livelock
from tests.support.data import close
from tests.support.models import independent, mean_unavailability
from tests.support.random_plants import random_plant

UNIT = {"failure_rate": 0.01, "mttr": 5}


def plant(unit, count=2, need=1, **more):
    gates = {"top": {"need": need, "of": ["P"]}} | more.pop("gates", {})
    document = {"horizon": 200, "top": "top", "components": {"P": unit | {"count": count}}, "gates": gates}
    return gbdmp.load(document | more)


@pytest.mark.parametrize("seeds", [range(12), range(12, 24)])
def test_simulation_agrees_with_the_chain_on_random_plants(seeds):
    verdicts = Counter()
    for seed in seeds:
        model = random_plant(seed, "exponential", most_components=3, calendars=seed % 4 > 0)
        settings = {
            "target": ("other", "top", "top")[seed % 3],
            "times": [0, 3, 5.5, 12, 24],
            "max_states": 600,
        }
        try:
            result = gbdmp.validate(model, details=True, runs=3000, workers=1, **settings)
        except Livelock:
            continue
        except gbdmp.ModelError as error:
            assert "too large" in str(error)
            continue
        assert result.disagreements == (), seed
        verdicts[result.agrees] += 1
    assert verdicts[True] >= 6


def test_details_of_a_plain_model():
    rates = [(0.01, 0.1), (0.03, 0.0)]
    result = gbdmp.solve(independent(rates), details=True)
    for (lam, mu), own in zip(rates, result.components.values(), strict=True):
        downtime = 100 * mean_unavailability(lam, mu, 100)
        assert (own.downtime.value, own.failures.value) == close((downtime, lam * (100 - downtime)))
        assert (own.downtime_share.value, own.waiting.value) == close((0.5, 0))
    assert result.mttf.value == close(gbdmp.solve(independent(rates)).mttf.value)


def test_details_of_a_stock_that_runs_out():
    """Failures are a Poisson stream while parts last, and the third finds none."""
    unit = {"failure_rate": 0.01, "time_to_repair": 0, "part": "seals"}
    result = gbdmp.solve(plant(unit, count=1, stocks={"seals": {"count": 2}}), details=True)
    none, one, two = (math.exp(-2) * 2**k / math.factorial(k) for k in range(3))
    assert result.stocks["seals"].used.value == close(2 - 2 * none - one)
    assert result.stocks["seals"].stock_outs.value == close(1 - none - one - two)
    assert result.components["P.1"].waiting.value == close(200 * result.mean_unavailability.value)
    assert result.failures.value == close(3 - 3 * none - 2 * one - two)


def test_a_chain_that_is_not_whole_leaves_the_details_out():
    result = gbdmp.solve(independent([(1e-3, 1)] * 12, 2), details=True, max_states=500)
    assert (result.exact, result.components) == (False, None)
    assert any(note.startswith("The details are left out") for note in result.notes)


@pytest.mark.parametrize(
    ("unit", "more"),
    [
        ({"crew": "team"}, {"crews": {"team": {"size": 1, "delay": {"law": "exponential", "mean": 3}}}}),
        (
            {"part": "kits"},
            {"stocks": {"kits": {"count": 1, "lead_time": {"law": "exponential", "mean": 9}}}},
        ),
        (
            {"stops_when": "failed(top)"},
            {"common_causes": {"all": {"of": ["P"], "mgl": [0.3, 0.5, 0.5, 0.5]}}},
        ),
        ({"failure_rate": 1e-9, "mttr": 1e3}, {"common_causes": {"all": {"of": ["P"], "rate": 0.05}}}),
        ({"hidden": 0.1}, {}),
    ],
)
@pytest.mark.parametrize("max_states", [1, 7, 25])
def test_the_bounds_of_a_plant_hold(unit, more, max_states):
    model = plant(UNIT | unit, count=5, need=4, **more)
    exact, bounded = (
        gbdmp.solve(model, times=[20, 200]),
        gbdmp.solve(model, times=[20, 200], max_states=max_states),
    )
    assert (exact.exact, bounded.exact) == (True, False)
    for measure in ("mean_unavailability", "failures", "unavailability", "unreliability", "mttf"):
        bounds = bounded.estimate(measure)
        value = exact.estimate(measure).value
        if bounds.low == bounds.high:  # the MTTF, once the sink lies only beyond a failure
            assert bounds.value == close(value, 1e-12)
        else:
            assert bounds.low <= value <= (math.inf if bounds.high is None else bounds.high)
    if "common_causes" not in more:
        assert bounded.steady_unavailability is None


@pytest.mark.parametrize(
    ("unit", "more", "words"),
    [
        ({"maintenance": {"at_age": 5}}, {}, "P.1: its maintenance is due 'at_age'"),
        ({"maintenance": {"every": 9, "takes": 2}}, {}, "P.1: what its maintenance 'takes' has a fixed law"),
        ({"hidden": 1, "test": {"every": 9, "takes": 2}}, {}, "P.1: what its test 'takes' has a fixed law"),
        ({"crew": "b"}, {"crews": {"a": {"delay": 1}, "b": {"delay": 2}}}, "b: its 'delay' has a fixed law"),
        (
            {"part": "s"},
            {"stocks": {"s": {"count": 1, "lead_time": 2}}},
            "s: its 'lead_time' has a fixed law",
        ),
        ({}, {"gates": {"late": {"grace": 2, "of": "top"}}}, "late: its 'grace' has a fixed law"),
    ],
)
def test_other_times_are_refused_in_the_users_words(unit, more, words):
    with pytest.raises(gbdmp.ModelError, match=re.escape(words)):
        gbdmp.solve(plant(UNIT | unit, **more))


def test_the_labels_of_a_plant_are_in_the_users_words():
    shock = {"all": {"of": ["P"], "beta": 0.1}}
    chain = gbdmp.markov_chain(
        plant(UNIT | {"crew": "team"}, crews={"team": {"size": 1}}, common_causes=shock)
    )
    assert Counter(tuple(label.items()) for label in chain.labels[:]) == {
        (("P.1", "W"), ("P.2", "W"), ("team", "1 free")): 1,
        (("P.1", "F2"), ("P.2", "W"), ("team", "0 free")): 1,
        (("P.1", "W"), ("P.2", "F2"), ("team", "0 free")): 1,
        (("P.1", "F2"), ("P.2", "F2"), ("team", "0 free")): 2,
    }
