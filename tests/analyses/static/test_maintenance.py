"""Tests and common causes in a static tree, against closed forms and against simulation."""

import math
import random

import pytest
from scipy.integrate import quad

import gbdmp
from tests.support.data import ROOT, close

TESTED = {"failure_rate": 0.01, "hidden": 1, "time_to_repair": 0, "test": {"every": 10}}


def model(component, count=1, gate="parallel", horizon=40, **sections):
    components = {"P": component | {"count": count}}
    return {"horizon": horizon, "components": components, "gates": {"plant": {gate: ["P"]}}, **sections}


def lost(exposure):
    return -math.expm1(-exposure)


def mean(curve, horizon, step):
    return sum(quad(curve, t, t + step, epsabs=0)[0] for t in range(0, horizon, step)) / horizon


def saw(t):
    """A test that is due at the horizon is not made."""
    return t % 10 or 10


@pytest.mark.parametrize(
    ("written", "curve"),
    [
        (model(TESTED), lambda t: lost(0.01 * saw(t))),
        (model(TESTED | {"failure_rate": 1e-14}, 2), lambda t: lost(1e-14 * saw(t)) ** 2),
        (model(TESTED | {"hidden": 0.3}), lambda t: lost(0.003 * saw(t))),
        (
            model(TESTED | {"test": {"every": 10, "coverage": 0.6}}),
            lambda t: lost(0.006 * saw(t) + 0.004 * t),
        ),
        (
            model(TESTED | {"test": {"every": 10, "stagger": True}}, 2),
            lambda t: lost(0.01 * saw(t)) * lost(0.01 * (t if t < 5 else saw(t - 5))),
        ),
        (
            model(TESTED, 2, common_causes={"both": {"of": ["P"], "beta": 0.2}}),
            lambda t: 1 - math.exp(-0.002 * saw(t)) * (1 - lost(0.008 * saw(t)) ** 2),
        ),
        (
            model({"failure_rate": 0.01}, 2, common_causes={"both": {"of": ["P"], "rate": 0.003}}),
            lambda t: 1 - math.exp(-0.003 * t) * (1 - lost(0.01 * t) ** 2),
        ),
        (model({"maintenance": {"every": 10, "takes": 5}}), lambda t: float(t > 10 and 0 < t % 10 < 5)),
    ],
)
def test_closed_forms(written, curve):
    result = gbdmp.static(written, horizon=40, times=[13, 27])
    assert result.exact
    assert result.probability == close(curve(40), 1e-10)
    assert result.probabilities[:2] == close((curve(13), curve(27)), 1e-10)
    assert result.mean_probability == close(mean(curve, 40, 5), 1e-8)


def test_the_mean_sees_a_quick_repair_after_each_test():
    rate, repair = 1e-4, 50.0
    written = model({"failure_rate": rate, "hidden": 1, "repair_rate": repair, "test": {"every": 1000}})
    found = lost(rate * 1000)

    def after_the_test(t):
        up = (1 - found) * math.exp(-rate * t)
        return 1 - up - found * repair / (repair - rate) * (math.exp(-rate * t) - math.exp(-repair * t))

    area = 1000 - found / rate + quad(after_the_test, 0, 1000, points=[0.1, 1], epsabs=0)[0]
    assert gbdmp.static(written, horizon=2000).mean_probability == close(area / 2000, 1e-8)


def test_a_pressure_protection_system():
    result = gbdmp.static(ROOT / "tests/data/maintenance/hipps.yaml")
    assert (result.probability, result.mean_probability) == close((0.00162090603, 0.0123660323), 1e-8)


def test_greek_letters():
    causes = {"pumps": {"of": ["P"], "mgl": [0.2, 0.1]}}
    result = gbdmp.static(model({"failure_rate": 0.1}, 3, horizon=1, common_causes=causes), cut_sets=True)
    one, two, three = 0.08, 0.009, 0.002
    sound = [math.exp(-(n * one + pairs * two + three)) for n, pairs in ((1, 2), (2, 3), (3, 3))]
    assert result.probability == close(1 - 3 * sound[0] + 3 * sound[1] - sound[2], 1e-10)
    assert result.cut_sets.sets[0] == ("pumps [P.1 P.2 P.3]",)


def test_a_common_cause_with_a_repair_is_called_approximate():
    causes = {"both": {"of": ["P"], "beta": 0.2}}
    result = gbdmp.static(model({"failure_rate": 0.01, "mttr": 5}, 2, common_causes=causes))
    assert not result.exact
    assert "probability, approximate" in str(result)
    assert "(both)" in result.notes[0]


def test_what_needs_standby_is_named():
    written = model(
        {"failure_rate": 0.01, "demand_failure": 0.1, "standby_failure_rate": 0.001, "standby_hidden": 1},
        3,
        switches={"S": {"strategy": "earliest", "units": ["P"], "delay": 1}},
        common_causes={"all": {"of": ["P"], "beta": 0.2}},
    )
    notes = " ".join(gbdmp.static(written).notes)
    assert all(words in notes for words in ("'delay' (S)", "'standby_hidden' (P.1)", "common cause 'all'"))


WEIBULL = {"law": "weibull", "shape": 2, "scale": 50}
REPAIRED = {"failure_rate": 0.01, "mttr": 1}


@pytest.mark.parametrize(
    ("written", "words"),
    [
        (model(REPAIRED | {"crew": "c"}, crews={"c": {"size": 1}}), "'crew'"),
        (model(REPAIRED | {"part": "s"}, stocks={"s": {"count": 1}}), "'part'"),
        (model(REPAIRED | {"stops_when": "failed(plant)"}), "'stops_when'"),
        (model(REPAIRED, gates={"plant": {"grace": 1, "of": "P.1"}}), "'grace'"),
        (model(TESTED | {"test": {"every": 10, "unless": "failed(plant)"}}), "'unless'"),
        (model(TESTED | {"test": {"every": 10, "crew": "c"}}, crews={"c": {"size": 1}}), "'crew'"),
        (model(TESTED | {"test": {"every": 10, "takes": WEIBULL}}), "'takes'"),
        (model(TESTED | {"time_to_repair": 3}), "'time_to_repair'"),
        (model(TESTED | {"test": {"every": 1e-4}}), "dates"),
        (model({"maintenance": {"at_age": 10, "takes": 1}}), "'at_age'"),
        (model({"time_to_failure": WEIBULL, "maintenance": {"every": 10}}), "'maintenance'"),
        (
            model(
                TESTED | {"test": {"every": 10, "stagger": True}},
                2,
                common_causes={"both": {"of": ["P"], "beta": 0.2}},
            ),
            "'both'",
        ),
    ],
)
def test_the_rest_is_refused_by_name(written, words):
    with pytest.raises(gbdmp.ModelError, match=words):
        gbdmp.static(written)


def random_model(seed):
    pick = random.Random(seed).choice
    has_cause = pick([True, False])
    repairs = [{}, {"time_to_repair": 0}, *[{"mttr": 3}] * 2 * (not has_cause)]
    component = {"failure_rate": 0.03, "hidden": pick([0.4, 1]), "probability": pick([0, 0.2])} | pick(
        repairs
    )
    times = [0] if has_cause else [0, 1, 4, {"law": "exponential", "mean": 2}]
    component["test"] = [
        {"every": every, "first": pick([0, 3, every]), "coverage": pick([0.3, 0.7, 1]), "takes": pick(times)}
        for every in pick([[4], [4, 12], [5, 7]])
    ]
    if not any(test["takes"] for test in component["test"]):
        component["maintenance"] = {"every": 12, "restores": pick([0.5, 1])}
    share = pick([{"beta": 0.3, "beta_detected": 0.1}, {"mgl": [0.4, 0.5]}, {"rate": 0.02}])
    causes = {"all": {"of": ["P"], **share}} if has_cause else {}
    gate = pick([{"need": 2, "of": ["P"]}, {"series": ["P.1", "P.3"]}, {"parallel": ["P"]}])
    return model(component, 3, horizon=pick([24, 25]), common_causes=causes, gates={"plant": gate})


@pytest.mark.parametrize("seed", range(16))
def test_simulation_agrees(seed):
    written = random_model(seed)
    exact, simulated = gbdmp.static(written), gbdmp.simulate(written, runs=40_000, seed=seed)
    assert exact.exact
    mean, curve = simulated.mean_unavailability, simulated.unavailability
    assert abs(mean.value - exact.mean_probability) <= mean.high - mean.low
    assert abs(curve.value[-1] - exact.probability) <= curve.high[-1] - curve.low[-1]
