"""Laws other than the exponential, in both engines, against closed forms and each other."""

import math
import random

import pytest
from hypothesis import assume, given, settings
from scipy import stats

import gbdmp
from gbdmp.semantics.livelock import Livelock
from tests.support.data import close, exact_entry, scenario
from tests.support.laws import fixed, lone, shifts, with_fixed_laws, within
from tests.support.models import one_process
from tests.support.random_models import random_documents

RUNS = {"kernel": 300_000, "simpy": 3000}


@pytest.fixture(params=RUNS)
def simulate(request):
    def simulate(model, runs=RUNS[request.param], **options):
        return gbdmp.simulate(model, engine=request.param, runs=runs, confidence=0.9999, **options)

    return simulate


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        ({"law": "weibull", "shape": 2.5, "scale": 6}, stats.weibull_min(2.5, scale=6)),
        ({"law": "weibull", "shape": 0.5, "scale": 6}, stats.weibull_min(0.5, scale=6)),
        ({"law": "lognormal", "mu": -0.5, "sigma": 1.5}, stats.lognorm(1.5, scale=math.exp(-0.5))),
        ({"law": "gamma", "shape": 0.4, "scale": 5}, stats.gamma(0.4, scale=5)),
        ({"law": "gamma", "shape": 3.5, "scale": 1.5}, stats.gamma(3.5, scale=1.5)),
        ({"law": "uniform", "low": 2, "high": 9}, stats.uniform(2, 7)),
        ({"law": "exponential", "rate": 0.2}, stats.expon(scale=5)),
    ],
)
def test_a_life_follows_its_law(simulate, law, reference):
    result = simulate(lone(10, time_to_failure=law), times=[0.1, 1, 3, 5, 8, 10])
    assert within(result.unreliability, reference.cdf(result.times))


def test_alternating_renewal_with_a_lognormal_repair(simulate):
    model = lone(60, mttf=8, time_to_repair={"law": "lognormal", "mu": 1, "sigma": 0.4})
    repair = math.exp(1 + 0.4**2 / 2)
    assert within(simulate(model).unavailability[-1], repair / (8 + repair))


def test_a_gamma_law_against_its_erlang_chain(simulate):
    erlang = one_process(list("abcf"), ["f"], {"a -> b": 0.5, "b -> c": 0.5, "c -> f": 0.5, "f -> a": 1}, 20)
    exact = gbdmp.solve(erlang, times=[2, 6, 20])
    model = lone(20, time_to_failure={"law": "gamma", "shape": 3, "scale": 2}, repair_rate=1)
    result = simulate(model, times=exact.times)
    for name in ("unavailability", "unreliability", "mean_unavailability", "failures"):
        assert within(getattr(result, name), getattr(exact, name).value), name


@pytest.mark.parametrize("hour", [1, 0.01, 1 / 24])
def test_a_pump_ages_only_while_it_runs(simulate, hour):
    model = shifts({"time_to_failure": fixed(25 * hour)}, hours=10 * hour)
    result = simulate(model, runs=2, times=[44.999 * hour, 45 * hour], horizon=100 * hour)
    assert list(result.unreliability.value) == [0, 1]
    assert result.mean_unavailability.value == close(0.55, 1e-12)


def test_a_fixed_repair_is_not_restarted_by_a_change_of_mode(simulate):
    model = shifts({"time_to_failure": fixed(5), "time_to_repair": fixed(24)})
    assert list(simulate(model, runs=2, times=[4.9, 5, 28.9, 29]).unavailability.value) == [0, 1, 1, 0]


def test_repairs_with_a_clock_each_pause_each_other(simulate):
    pump = {"time_to_failure": fixed(5), "time_to_repair": fixed(24), "standby_time_to_repair": fixed(24)}
    assert list(simulate(shifts(pump), runs=2, times=[48.9, 49]).unavailability.value) == [1, 0]


def test_repaired_is_as_good_as_new(simulate):
    transitions = {"w -> dead": fixed(10), "w -> service": fixed(8), "service -> w": fixed(1)}
    assert simulate(one_process(["w", "service", "dead"], ["dead"], transitions), runs=2).runs_down == 0


@pytest.mark.parametrize(("order", "end"), [(("pump", "shift"), 30), (("shift", "pump"), 40)])
@pytest.mark.parametrize("hour", [1, 0.01])
def test_simultaneous_events_fire_in_the_order_of_their_components(simulate, order, end, hour):
    model = shifts({"time_to_failure": fixed(20 * hour)}, order, 10 * hour)
    assert simulate(model, runs=2).mean_unavailability.value == close(1 - end / 100, 1e-12)


@pytest.mark.parametrize(("first", "down"), [("safe", 0), ("dead", 2)])
def test_and_then_of_their_transitions(simulate, first, down):
    transitions = {f"w -> {state}": fixed(3) for state in (first, "safe", "dead")}
    assert simulate(one_process(["w", "safe", "dead"], ["dead"], transitions), runs=2).runs_down == down


def test_the_horizon_includes_the_events_due_then(simulate):
    result = simulate(lone(7, time_to_failure=fixed(7)), runs=2)
    assert (result.unavailability.value[-1], result.failures.value, result.mean_unavailability.value) == (
        1,
        1,
        0,
    )


def test_a_loop_of_zero_delays_is_an_error(simulate):
    transitions = {"a -> b": fixed(2), "b -> c": fixed(0), "c -> b": fixed(0)}
    with pytest.raises(gbdmp.ModelError, match=r"stands still at 2, in a loop of zero delays: .*c: b -> c"):
        simulate(one_process(list("abc"), ["c"], transitions), runs=2)


def test_simpy_on_an_exponential_model():
    result = gbdmp.simulate(scenario("sticking_valves"), engine="simpy", runs=1000, confidence=0.999)
    assert within(result.failures, exact_entry("sticking_valves")["failures"])
    assert (result.method, result.failed_runs) == ("simpy", None)


@pytest.mark.parametrize("analysis", [gbdmp.solve, gbdmp.validate, gbdmp.markov_chain])
def test_a_chain_needs_exponential_laws(analysis):
    with pytest.raises(gbdmp.ModelError, match=r"P1: W -> F2 has a weibull law.*simulate"):
        analysis(scenario("shared_crew"))


def test_workers_change_no_digit():
    one, three = (gbdmp.simulate(scenario("shared_crew"), runs=3000, workers=n) for n in (1, 3))
    assert (one.mean_unavailability, one.events) == (three.mean_unavailability, three.events)


@settings(max_examples=150)
@given(random_documents())
def test_the_engines_agree_on_random_models_with_fixed_laws(document):
    model = with_fixed_laws(document, random.Random(1))
    try:
        kernel = gbdmp.simulate(model, runs=2, workers=1)
    except Livelock:
        assume(False)
    simpy = gbdmp.simulate(model, runs=1, engine="simpy")
    assert (kernel.events, kernel.causes) == (2 * simpy.events, simpy.causes)
    assert list(kernel.unavailability.value) == list(simpy.unavailability.value)
    assert kernel.mean_unavailability.value == pytest.approx(simpy.mean_unavailability.value)


def test_the_engines_agree_on_random_laws():
    kernel = gbdmp.simulate(scenario("shared_crew"), runs=200_000, horizon=1000)
    simpy = gbdmp.simulate(scenario("shared_crew"), runs=3000, horizon=1000, engine="simpy", confidence=0.999)
    assert within(simpy.failures, kernel.failures.value)
    assert within(simpy.mean_unavailability, kernel.mean_unavailability.value)
