import math
import pickle
import tracemalloc

import numpy as np
import pytest

import gbdmp
from gbdmp.kernel.walks.walker import choose_way
from tests.support.data import EXPECTED, close, digits, exact_entry, scenario
from tests.support.models import independent, mean_unavailability, one_process, unavailability


def holds(estimate, value):
    return estimate.low <= value <= (math.inf if estimate.high is None else estimate.high)


def coverage(model, runs, truth, seeds=600):
    results = [
        gbdmp.simulate(model, runs=runs, seed=s, workers=1, times=[model.horizon]) for s in range(seeds)
    ]
    return {name: np.mean([holds(getattr(r, name), value) for r in results]) for name, value in truth.items()}


def standby_truth():
    entry = exact_entry("standby_latest")
    means = {name: entry[name] for name in ("mean_unavailability", "failures")}
    return means | {name: entry[name][-1] for name in ("unavailability", "unreliability")}


def test_intervals_hold_the_exact_value_95_times_in_100():
    for name, share in coverage(scenario("standby_latest"), 100_000, standby_truth()).items():
        assert 0.925 < share < 0.975, name


@pytest.mark.parametrize("runs", [10, 30, 100, 400])
def test_intervals_keep_their_coverage_when_failures_are_few(runs):
    for name, share in coverage(scenario("standby_latest"), runs, standby_truth()).items():
        assert share > 0.935, name


def test_with_no_failure_seen():
    result = gbdmp.simulate(independent([(1e-12, 1)]), runs=1000)
    upper = 1 - 0.025 ** (1 / 1000)
    assert result.unreliability[-1] == gbdmp.Estimate(0, 0, close(upper))
    assert result.mean_unavailability == gbdmp.Estimate(0, 0, close(upper))
    assert result.failures == gbdmp.Estimate(0, 0, None)
    assert "Try more runs" in result.notes[0]


@pytest.mark.parametrize(("count", "way"), [(2, "cached"), (200, "incremental")])
def test_any_number_of_workers_gives_the_same_digits(count, way):
    model = independent([(0.01 / count, 0.1)] * count, at_least=2)
    assert choose_way(model) == way
    results = [digits(gbdmp.simulate(model, precision=0.02, seed=5, workers=n)) for n in (1, 2, 7)]
    assert results[0] == results[1] == results[2]
    assert results[0] != digits(gbdmp.simulate(model, precision=0.02, seed=6))


def interrupted(model):
    def press_ctrl_c(activity, share):
        if int(activity.split()[0].replace(",", "")) > 50_000:
            raise KeyboardInterrupt

    with pytest.raises(gbdmp.Interrupted) as caught:
        gbdmp.simulate(model, runs=10**15, progress=press_ctrl_c)
    return caught.value.result


@pytest.mark.parametrize(
    ("stop", "reason"),
    [
        (gbdmp.simulate, "precision"),
        (lambda model: gbdmp.simulate(model, max_seconds=0.2, runs=10**15), "max_seconds"),
        (lambda model: gbdmp.simulate(model, precision=1e-6, runs=12_345), "runs"),
        (
            lambda model: gbdmp.simulate(model, precision=0.1, measure="unavailability", runs=10**9),
            "precision",
        ),
        (interrupted, "interrupt"),
    ],
)
def test_runs_reproduces_a_result_however_it_was_stopped(stop, reason):
    model = scenario("standby_latest")
    result = stop(model)
    assert result.stopped_by == reason
    assert digits(result) == digits(gbdmp.simulate(model, runs=result.runs))


def test_precision_applies_to_the_measure_asked_for():
    result = gbdmp.simulate(scenario("standby_latest"), precision=0.05, measure="unreliability")
    assert 0.04 < result.unreliability[-1].precision <= 0.05 < result.mean_unavailability.precision


def test_a_history_does_not_depend_on_the_times_or_the_number_of_runs():
    model = scenario("standby_latest")
    few, many = gbdmp.simulate(model, runs=5000, times=[200]), gbdmp.simulate(model, runs=5000)
    assert (few.events, few.mean_unavailability, few.unavailability[0]) == (
        many.events,
        many.mean_unavailability,
        many.unavailability[-1],
    )
    assert gbdmp.simulate(model, runs=900).failed_runs == many.failed_runs


def test_curves_and_means_of_one_component():
    result = gbdmp.simulate(independent([(0.02, 0.3)]), runs=400_000, confidence=0.99999)
    assert all(
        holds(result.unavailability[i], unavailability(0.02, 0.3, t)) for i, t in enumerate(result.times)
    )
    assert all(holds(result.unreliability[i], -math.expm1(-0.02 * t)) for i, t in enumerate(result.times))
    assert holds(result.mean_unavailability, mean_unavailability(0.02, 0.3, 100))
    assert holds(result.failures, 2 * (1 - mean_unavailability(0.02, 0.3, 100)))


def test_downtime_quantiles_and_causes():
    """Unrepaired, the downtime is the horizon less an exponential life."""
    result = gbdmp.simulate(independent([(0.003, 0), (0.001, 0)], at_least=1), runs=2_000_000)
    expected = {"P50": 0, "P90": 100 + math.log(0.9) / 0.004, "P99": 100 + math.log(0.99) / 0.004}
    assert result.downtime_quantiles == close(expected, 0.008)
    assert result.causes == close({"c0": 0.75, "c1": 0.25}, 0.01)


def test_an_absorbing_state_ends_a_history():
    result = gbdmp.simulate(independent([(1, 0)], horizon=1e90), runs=1000)
    assert (result.events, result.failures.value) == (1000, 1)


def test_down_from_the_start():
    result = gbdmp.simulate(one_process(["dead"], ["dead"], {}))
    assert result.stopped_by == "precision"
    assert (result.unreliability.value[0], result.mean_unavailability.value, result.failures.value) == (
        1,
        1,
        0,
    )
    assert result.downtime_quantiles == {"P50": 100, "P90": 100, "P99": 100}
    assert result.causes == {}


@pytest.mark.parametrize("target", ["false", "failed(c0) and not failed(c0)", "top"])
def test_a_target_that_never_holds_ends_a_run_that_asks_for_precision(target):
    result = gbdmp.simulate(independent([(0.1, 1), (0, 1)]), target=target, precision=0.01)
    assert (result.stopped_by, result.unreliability.value[-1]) == ("impossible", 0)


def test_a_target_that_holds_only_while_settling_is_no_failure():
    target = "failed(A) and state(B) == S"
    assert gbdmp.simulate(scenario("standby_trigger"), target=target, runs=20_000).runs_down == 0


def test_memory_does_not_grow_with_the_runs():
    model = scenario("standby_latest")
    gbdmp.simulate(model, runs=1)

    def peak(runs):
        tracemalloc.start()
        gbdmp.simulate(model, runs=runs, workers=1)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    assert peak(20_000_000) - peak(20_000) < 1_000_000


def test_nuclear_cooling_agrees_with_the_independent_bounds():
    entry = EXPECTED["bounded"][0]
    result = gbdmp.simulate(scenario("nuclear_cooling"), runs=30_000_000, confidence=0.999)
    assert holds(result.mean_unavailability, entry["mean_unavailability"]["low"])
    assert holds(result.unreliability[-1], entry["unreliability_at_horizon"]["low"])
    assert holds(result.unavailability[-1], entry["unavailability_at_horizon"]["low"])


def test_models_and_results_are_immutable_and_can_be_pickled():
    model = scenario("standby_latest")
    result = pickle.loads(pickle.dumps(original := gbdmp.simulate(model, runs=100)))
    assert (pickle.loads(pickle.dumps(model)), result) == (model, original)
    with pytest.raises(ValueError, match="read-only"):
        result.unavailability.value[0] = 1
    with pytest.raises(TypeError, match="read-only"):
        model.parameters["lam"] = 1
    with pytest.raises(AttributeError):
        result.runs = 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"runs": 0}, "at least 1"),
        ({"runs": 2.5}, "whole number"),
        ({"seed": -1}, "at least 0"),
        ({"confidence": 95}, "less than 1"),
        ({"precision": math.nan}, "finite"),
        ({"horizon": 0}, "more than 0"),
        ({"times": [2, 1]}, "must rise"),
        ({"times": [300], "horizon": 200}, "beyond the horizon"),
        ({"target": "sistem"}, "did you mean 'system'"),
        ({"target": "state(A) == X"}, "no state 'X'"),
        ({"measure": "mtbf"}, "unknown measure"),
        ({"measure": "mdt"}, "`gbdmp solve` does"),
        ({"measure": "failures", "runs": 10}, "no use without"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(gbdmp.ModelError, match=message):
        gbdmp.simulate(scenario("standby_latest"), **arguments)
