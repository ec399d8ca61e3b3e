"""`--rare` on models with guards, delays and maintenance."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

import gbdmp
from gbdmp.analyses.simulation.rare.plant.engine import RarePlantEngine
from gbdmp.common.progress import silent
from gbdmp.model.mission import define_mission
from gbdmp.semantics.livelock import Livelock
from tests.support.data import close, scenario
from tests.support.laws import fixed, within
from tests.support.random_plants import random_plant, random_plant_document

MEASURES = ("mean_unavailability", "failures", "unavailability", "unreliability")
YEAR = 8760
RARER = {"mttf": 1000, "standby_failure_rate": 1e-3, "demand_failure": 1e-3}


def plant(components, top, horizon=YEAR, **more):
    gates = more.pop("gates", {}) | {"top": top}
    return gbdmp.load({"horizon": horizon, "components": components, "gates": gates, "top": "top", **more})


def assert_finds(model, runs=2000, precision=0.2, **truth):
    result = gbdmp.simulate(model, rare=True, runs=runs, confidence=0.9999, workers=1)
    assert not result.notes
    for measure, value in truth.items():
        estimate = result.estimate(measure)
        assert within(estimate, value), (measure, estimate, value)
        assert estimate.precision < precision, measure
    return result


def solved(model, measures=MEASURES):
    solution = gbdmp.solve(model)
    return {measure: solution.estimate(measure).value for measure in measures}


def test_a_crew_a_stock_and_a_common_cause():
    pump = {"count": 3, "failure_rate": 1e-6, "mttr": 10, "crew": "fitter", "part": "seals"}
    model = plant(
        {"P": pump},
        {"parallel": ["P"]},
        crews={"fitter": {"size": 1}},
        stocks={"seals": {"count": 1, "lead_time": {"law": "exponential", "mean": 500}}},
        common_causes={"flood": {"of": ["P"], "beta": 1e-8}},
    )
    result = assert_finds(model, precision=0.3, **solved(model))
    assert set(result.causes) == {"P.1", "P.2", "P.3", "flood"}


def test_hidden_failures_last_until_their_test():
    unit = {
        "count": 3,
        "failure_rate": 1e-8,
        "hidden": 1,
        "time_to_repair": "0 h",
        "test": {"every": YEAR / 4},
    }
    peak = (1e-8 * YEAR / 4) ** 3
    model = plant({"V": unit}, {"parallel": ["V"]})
    assert_finds(model, mean_unavailability=peak / 4, unavailability=peak, failures=4 * peak)


@pytest.mark.parametrize(("spares", "beta"), [(3, 0), (3, 1e-8), (6, 0)])
def test_failures_to_start_alone_and_together(spares, beta):
    """Beside a plain failure that is as likely, so that the effective sample size could not tell."""
    all_fail = 1e-3 * YEAR * (1e-4**spares + beta * 1e-4)
    components = {
        "mains": {"failure_rate": 1e-3, "mttr": 0.01},
        "diesel": {"count": spares, "demand_failure": 1e-4, "mttr": 0.01},
        "bus": {"failure_rate": all_fail / YEAR, "mttr": 1, "crew": "fitter"},
    }
    model = plant(
        components,
        {"series": ["supply", "bus"]},
        gates={"diesels": {"parallel": ["diesel"]}, "supply": {"parallel": ["mains", "diesels"]}},
        triggers=["mains -> diesels"],
        crews={"fitter": {"size": 1}},
        common_causes={"fuel": {"of": ["diesel"], "beta": beta}} if beta else {},
    )
    assert_finds(model, failures=2 * all_fail)


@pytest.mark.parametrize(
    ("repair", "grace", "outlasting"),
    [
        ({"law": "exponential", "mean": 1}, fixed(20), math.exp(-20)),
        ({"law": "lognormal", "mu": 0, "sigma": 0.7}, fixed(16), stats.norm.sf(math.log(16) / 0.7)),
        (
            {"law": "exponential", "mean": 1},
            {"law": "uniform", "low": 15, "high": 16},
            math.exp(-15) - math.exp(-16),
        ),
    ],
)
def test_a_repair_that_seldom_outlasts_a_grace(repair, grace, outlasting):
    model = plant({"A": {"failure_rate": 1e-6, "time_to_repair": repair}}, {"grace": grace, "of": "A"}, 1e5)
    assert_finds(model, runs=10_000, precision=0.3, unreliability=0.1 * outlasting)


def test_a_failure_just_before_a_date():
    """Nearly all the overlaps begin with the failure, in an hour of the year that nothing else marks."""
    components = {
        "A": {"failure_rate": 1e-9, "mttr": 1},
        "B": {"maintenance": {"every": YEAR, "first": 4000, "takes": 0.1}},
    }
    assert_finds(
        plant(components, {"parallel": ["A", "B"]}), failures=1.1e-9, mean_unavailability=1e-10 / YEAR
    )


@pytest.mark.parametrize(
    ("upkeep", "hazard"),
    [
        ({"maintenance": {"every": 250}}, 4 * 0.25**3),
        ({"maintenance": {"at_age": 400}}, 2 * 0.4**3 + 0.2**3),
        ({"maintenance": {"every": 500, "restores": 0.5}}, 0.5**3 + 0.75**3 - 0.25**3),
        ({"stops_when": "failed(rest)"}, 0.6**3),
    ],
)
def test_wear_follows_the_age(upkeep, hazard):
    unit = {"time_to_failure": {"law": "weibull", "shape": 3, "scale": 1e6}, "mttr": 5} | upkeep
    model = plant({"A": unit, "rest": {"time_to_failure": fixed(600)}}, {"or": ["A"]}, 1000)
    assert_finds(model, failures=1e-9 * hazard)


def test_a_battery_that_runs_down_during_a_slow_changeover():
    model = plant(
        {"main": {"failure_rate": 1e-7, "time_to_repair": fixed(100)}, "spare": {}},
        {"grace": 5, "of": "supply"},
        1e6,
        gates={"supply": {"parallel": ["main", "spare"]}},
        switches={
            "s": {
                "strategy": "latest",
                "units": ["main", "spare"],
                "delay": {"law": "exponential", "mean": 0.5},
            }
        },
    )
    assert_finds(model, failures=-math.expm1(-0.1) * math.exp(-10))


def seldom_failing(document):
    for component in document["components"].values():
        for key in {"time_to_failure", "standby_time_to_failure"} & component.keys():
            component[key] = component[key] | {"mean": 1000 * component[key]["mean"]}
        component |= {key: component[key] * factor for key, factor in RARER.items() if key in component}
    return gbdmp.load(document)


@pytest.mark.parametrize("seed", range(5))
def test_random_plants_against_their_chains(seed):
    model = seldom_failing(random_plant_document(seed, "exponential", most_components=2, calendars=False))
    try:
        truth = solved(model)
    except Livelock:
        with pytest.raises(Livelock):
            gbdmp.simulate(model, rare=True, runs=1000)
        return
    result = gbdmp.simulate(model, rare=True, runs=1000, confidence=0.9999, workers=1)
    for measure, value in truth.items():
        estimate = result.estimate(measure)
        assert estimate.low * (1 - 1e-9) <= value <= (estimate.high or math.inf) * (1 + 1e-9), measure


@pytest.mark.parametrize("seed", range(2))
def test_random_plants_of_any_laws_against_plain_histories(seed):
    model = random_plant(seed, "mixed", most_components=2)
    steered, plain = (gbdmp.simulate(model, rare=rare, runs=1500, confidence=0.999) for rare in (True, False))
    for measure in MEASURES:
        one, other = steered.estimate(measure), plain.estimate(measure)
        assert one.low <= (other.high or math.inf), measure
        assert other.low <= (one.high or math.inf), measure


def test_fixed_times_give_the_one_history():
    units = {"A": (10, 6), "B": (12, 4)}
    components = {
        n: {"time_to_failure": a, "time_to_repair": b, "crew": "team"} for n, (a, b) in units.items()
    }
    result = gbdmp.simulate(
        plant(components, {"series": ["A", "B"]}, 25, crews={"team": {}}), rare=True, runs=500
    )
    assert (result.mean_unavailability.value, result.failures.value) == (close(10 / 25), close(1))


def test_a_guide_that_is_cut_short_warns():
    result = gbdmp.simulate(scenario("data_centre"), rare=True, runs=200, max_states=5)
    assert any(note.startswith("WARNING: the figures may be too low") for note in result.notes)


def test_the_digits_do_not_depend_on_where_or_when_histories_run(tmp_path):
    model, settings = scenario("safety_function"), {"rare": True, "horizon": "2 years", "seed": 3}
    whole = gbdmp.simulate(model, runs=600, workers=2, **settings)
    gbdmp.simulate(model, runs=250, workers=1, checkpoint=tmp_path / "run", **settings)
    resumed = gbdmp.simulate(model, runs=600, workers=1, checkpoint=tmp_path / "run", **settings)
    engine = RarePlantEngine.build(model, define_mission(model, horizon="2 years"), 3, None, silent)
    sent = pickle.loads(pickle.dumps(engine)).new_runner()(range(600), np.zeros(1, bool))
    assert whole.failures == resumed.failures == sent.estimate("failures", 1 - 0.95)
