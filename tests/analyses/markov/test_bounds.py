import math

import numpy as np
import pytest
from hypothesis import assume, given, settings, strategies

import gbdmp
from gbdmp.analyses.markov import reachability as exploring
from gbdmp.analyses.markov import solve as solving
from gbdmp.semantics.livelock import Livelock
from tests.support.data import EXPECTED, close, exact_entry, scenario
from tests.support.models import independent, mean_unavailability
from tests.support.random_models import random_models

MISSION = ("unavailability", "unreliability", "mean_unavailability", "failures")


@pytest.mark.parametrize("entry", EXPECTED["bounded"], ids=lambda entry: entry["target"])
def test_nuclear_cooling_overlaps_the_independent_bounds(entry):
    result = gbdmp.solve(scenario("nuclear_cooling"), target=entry["target"])
    assert (result.exact, result.precision_met, result.method) == (False, True, "bounded")
    assert result.mean_unavailability.precision <= 1e-3
    assert not np.isnan(
        [*result.unavailability.value, *result.unreliability.value, result.failures.value]
    ).any()
    for name, ours in (
        ("mean_unavailability", result.mean_unavailability),
        ("unavailability_at_horizon", result.unavailability[-1]),
        ("unreliability_at_horizon", result.unreliability[-1]),
    ):
        assert ours.low <= entry[name]["high"] and entry[name]["low"] <= ours.high
        assert ours.value == close(entry[name]["low"], 1e-3)


@pytest.mark.parametrize("target", ["top", "other"])
@settings(max_examples=120)
@given(model=random_models(most_components=5), share=strategies.floats(0, 0.95))
def test_bounds_from_a_chain_cut_short_hold_the_exact_value(model, target, share):
    try:
        exact = gbdmp.solve(model, target=target, times=[0, 0.3, 5])
    except Livelock:
        assume(False)
    assume(exact.states > 1)
    bounded = gbdmp.solve(
        model, target=target, times=exact.times, max_states=max(1, int(share * exact.states))
    )
    assert not bounded.exact
    for name in MISSION:
        bounds, value = getattr(bounded, name), getattr(exact, name).value
        assert np.all((bounds.low <= value) & (value <= bounds.high)), name
        within = (bounds.low <= bounds.value) & (bounds.value <= bounds.high)
        assert np.all(within | np.isnan(bounds.value)), name
    assert bounded.mttf.low <= exact.mttf.value * (1 + 1e-12)


def test_refining_stops_at_the_precision_of_the_measure_asked_for():
    model = independent([(1e-3, 0.1)] * 40, at_least=1, horizon=50)
    result = gbdmp.solve(model, precision=1e-5, measure="unreliability")
    assert result.unreliability[-1].precision <= 1e-5
    assert result.unreliability[-1].low <= -math.expm1(-2) <= result.unreliability[-1].high


def test_a_stiff_chain_is_explored_in_a_useful_order():
    model = independent([(1e3, 1e3)] + [(1e-5, 1)] * 30, at_least=1, horizon=20)
    result = gbdmp.solve(model, target="failed(c1)", max_states=2000)
    assert result.precision_met
    assert result.mean_unavailability.value == close(mean_unavailability(1e-5, 1, 20), 1e-3)


def test_the_output_says_what_is_guaranteed_and_what_falls_short():
    result = gbdmp.solve(scenario("two_redundancies"), max_states=600, precision=1e-6)
    assert (result.exact, result.precision_met, result.states) == (False, False, 600)
    assert "SHORT OF THE PRECISION" in repr(result) and "no guaranteed bound" in repr(result)
    steady = close(exact_entry("two_redundancies")["steady_unavailability"], 1e-3)
    assert result.to_dict()["steady_unavailability"] == {"value": steady, "low": None, "high": None}
    fewer = gbdmp.solve(scenario("two_redundancies"), max_states=300, precision=1e-6)
    assert (fewer.steady_unavailability, fewer.mttf.high) == (None, None)


def test_no_long_run_is_guessed_for_a_system_that_wears_out():
    # A condition as the target keeps the components from being solved one by one.
    result = gbdmp.solve(independent([(1e-6, 0)] * 25), target="failed(top) and true", max_states=500)
    assert (result.steady_unavailability, result.mut) == (None, None)


def test_the_memory_budget_ends_the_search(monkeypatch):
    monkeypatch.setattr(exploring, "MAX_BYTES", 50_000)
    result = gbdmp.solve(scenario("feedwater"), horizon=100)
    assert not result.precision_met
    assert "memory ended the search" in result.notes[0]


def test_ctrl_c_keeps_the_last_bounds(monkeypatch):
    monkeypatch.setattr(solving, "EXACT_STATES", 10)
    activities = []

    def press_ctrl_c(activity, share):
        if activity.startswith("Exploring") and "Solving" in activities:
            raise KeyboardInterrupt
        activities.append(activity)

    with pytest.raises(gbdmp.Interrupted) as caught:
        gbdmp.solve(scenario("nuclear_cooling"), progress=press_ctrl_c)
    bounds = caught.value.result.mean_unavailability
    assert bounds.low < EXPECTED["bounded"][0]["mean_unavailability"]["high"] < bounds.high


def test_validate_on_a_large_model():
    result = gbdmp.validate(scenario("nuclear_cooling"), runs=5_000_000)
    assert (result.agrees, result.solution.exact) == (True, False)
    assert "guaranteed bounds" in [text.get_text() for text in result.plot().get_legend().texts]
