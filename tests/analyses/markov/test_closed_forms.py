import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from scipy import integrate, linalg, sparse, special

import gbdmp
from gbdmp.analyses.markov import stationary
from gbdmp.analyses.markov.rewards import RewardChain
from gbdmp.analyses.markov.squaring import by_squaring
from gbdmp.common.progress import silent
from gbdmp.semantics.livelock import Livelock
from tests.support.data import close
from tests.support.models import independent, mean_unavailability, one_process, unavailability
from tests.support.random_models import random_models


def test_every_measure_of_one_repairable_component():
    lam, mu = 0.02, 0.3
    result = gbdmp.solve(independent([(lam, mu)]))
    assert result.unavailability.value == close([unavailability(lam, mu, t) for t in result.times], 1e-10)
    assert result.unreliability.value == close([-math.expm1(-lam * t) for t in result.times], 1e-10)
    assert result.mean_unavailability.value == close(mean_unavailability(lam, mu, 100), 1e-10)
    assert result.failures.value == close(lam * 100 * (1 - mean_unavailability(lam, mu, 100)), 1e-10)
    long_run = result.steady_unavailability, result.mttf, result.mut, result.mdt
    assert [e.value for e in long_run] == close([lam / (lam + mu), 1 / lam, 1 / lam, 1 / mu], 1e-12)


def test_tiny_probabilities_keep_their_relative_accuracy():
    result = gbdmp.solve(independent([(1e-5, 0.1)] * 3), times=[1e-3, 1, 1000])
    assert result.unavailability.value == close([unavailability(1e-5, 0.1, t) ** 3 for t in result.times])
    assert result.steady_unavailability.value == close((1e-5 / (0.1 + 1e-5)) ** 3)


def test_a_failure_that_is_many_steps_away():
    states = [f"s{i}" for i in range(121)]
    model = one_process(states, ["s120"], {f"s{i} -> s{i + 1}": 1 for i in range(120)}, horizon=2)
    assert gbdmp.solve(model).unreliability.value[-1] == close(special.gammainc(120, 2))


def test_a_stiff_chain_of_two_thousand_states():
    """Rates span nine orders of magnitude, and the horizon is 1e8 times the fastest."""
    rates = [(1e-6, 1e-4), (1e-6, 1e-5), (1e3, 1e3), *[(10.0**-k, 10.0 ** (1 - k)) for k in range(-2, 6)]]
    result = gbdmp.solve(independent(rates, horizon=1e5), times=[1e-2, 33.3, 1e5])

    def down(t):
        return math.prod(unavailability(lam, mu, t) for lam, mu in rates)

    assert result.states == 2048
    assert result.unavailability.value[1:] == close([down(33.3), down(1e5)])
    downtime = integrate.quad(down, 0, 1e5, epsabs=0, epsrel=1e-10)[0]
    assert result.mean_unavailability.value == close(downtime / 1e5)
    assert result.failures.value == close(downtime * sum(mu for _, mu in rates) + down(1e5))
    assert result.steady_unavailability.value == close(down(math.inf))
    assert result.mdt.value == close(1 / sum(mu for _, mu in rates))


def test_unreliability_of_a_stiff_pair():
    lam, mu, time = 1e-6, 1e3, 1e5
    fast = (3 * lam + mu + math.sqrt(lam**2 + 6 * lam * mu + mu**2)) / 2
    slow = 2 * lam**2 / fast
    result = gbdmp.solve(independent([(lam, mu)] * 2, horizon=time))
    assert result.unreliability.value[-1] == close((-fast * math.expm1(-slow * time) - slow) / (fast - slow))
    assert result.mttf.value == close((3 * lam + mu) / (2 * lam**2), 1e-12)


def test_a_large_chain_that_mixes_fast_is_extrapolated_to_a_far_horizon():
    lam, mu, count = 0.01, 1.0, 14
    result = gbdmp.solve(independent([(lam, mu)] * count, at_least=7, horizon=1e6), times=[3, 500, 1e6])
    births = {f"{i} -> {i + 1}": (count - i) * lam for i in range(count)}
    deaths = {f"{i + 1} -> {i}": (i + 1) * mu for i in range(count)}
    lumped = one_process(list(range(count + 1)), list(range(7, count + 1)), births | deaths)
    small = gbdmp.solve(lumped, times=result.times)
    binomial = [special.bdtrc(6, count, unavailability(lam, mu, t)) for t in result.times]
    assert result.unavailability.value == close(binomial)
    for name in ("unreliability", "mean_unavailability", "failures", "mttf", "mut"):
        assert getattr(result, name).value == close(getattr(small, name).value), name


def test_a_job_of_hours_is_refused_at_once():
    with pytest.raises(gbdmp.ModelError, match=r"would take about [\d,]+ hours.*--max-seconds"):
        gbdmp.solve(independent([(1e3, 1e3)] + [(1e-6, 1e-5)] * 13, horizon=1e6))


def test_long_run_of_a_large_chain_with_fast_and_slow_parts():
    rates = [(10.0 ** (3 - 0.7 * k), 3 * 10.0 ** (3 - 0.7 * k)) for k in range(14)]
    result = gbdmp.solve(independent(rates, horizon=1e-3))
    assert result.steady_unavailability.value == close(0.25**14, 1e-8)
    assert result.mdt.value == close(1 / sum(mu for _, mu in rates), 1e-8)


def test_an_unconverged_number_is_never_returned(monkeypatch):
    monkeypatch.setattr(stationary, "_MAX_CYCLES", 1)
    result = gbdmp.solve(independent([(0.1, 1)] * 14, horizon=1))
    assert (result.steady_unavailability, result.mttf, result.mut) == (None, None, None)
    assert "did not converge" in result.notes[0]


def test_closed_classes_are_weighted_by_their_chances():
    transitions = {"new -> a": 1, "new -> b": 3, "a -> fa": 1, "fa -> a": 9, "b -> fb": 1, "fb -> b": 1}
    result = gbdmp.solve(one_process(["new", "a", "fa", "b", "fb"], ["fa", "fb"], transitions))
    down, frequency = 0.25 * 0.1 + 0.75 * 0.5, 0.25 * 0.9 + 0.75 * 0.5
    assert result.steady_unavailability.value == close(down)
    assert (result.mut.value, result.mdt.value) == close(((1 - down) / frequency, down / frequency))
    assert result.mttf.value == close(0.25 + 1)


def test_a_failure_that_may_never_come():
    result = gbdmp.solve(one_process(["new", "safe", "dead"], ["dead"], {"new -> safe": 3, "new -> dead": 1}))
    assert result.steady_unavailability.value == close(0.25)
    assert (result.mttf.value, result.mut, result.mdt) == (math.inf, None, None)
    assert result.to_dict()["mttf"] == {"value": "inf", "low": "inf", "high": "inf"}


def test_down_from_the_start_is_no_failure():
    result = gbdmp.solve(one_process(["dead"], ["dead"], {}))
    assert set(result.unreliability.value) | set(result.unavailability.value) == {1}
    assert (result.mean_unavailability.value, result.failures.value, result.mttf.value) == (close(1), 0, 0)


def test_a_random_start():
    model = one_process(["w", "f"], ["f"], {"w -> f": 0.1}, initial={"w": 0.7, "f": 0.3})
    result = gbdmp.solve(model, times=[0, 5])
    assert result.unreliability.value == close([0.3, 1 - 0.7 * math.exp(-0.5)])
    assert result.mttf.value == close(7)


def test_rates_whose_inverse_is_no_float():
    """What is left of a law long after it has decayed can have such a rate."""
    problem = RewardChain(sparse.csr_array([[0, 1e-310], [0, 0]]), np.array([1.0, 0]), np.array([[1.0, 0]]))
    values, integrals = by_squaring(problem, np.array([5.0]), silent)
    assert (values[0, 0], integrals[0, 0]) == close((1, 5))


def test_a_target_that_never_holds():
    result = gbdmp.solve(independent([(0.1, 1)]), target="false")
    assert (result.unreliability.value.max(), result.steady_unavailability.value) == (0, 0)
    assert result.mttf.value == math.inf


@settings(max_examples=80)
@given(random_models(most_components=3))
def test_random_chains_against_the_matrix_exponential(model):
    try:
        chain = gbdmp.markov_chain(model)
    except Livelock:
        assume(False)
    result = gbdmp.solve(model, times=[0.7, 3000])
    generator = chain.generator.toarray()
    stopped = np.where(chain.down[:, None], 0, generator)
    for matrix, curve in ((generator, result.unavailability), (stopped, result.unreliability)):
        expected = [chain.initial @ linalg.expm(matrix * t) @ chain.down for t in result.times]
        assert curve.value == pytest.approx(expected, abs=1e-9)
    limit = chain.initial @ linalg.expm(generator * 1e6) @ chain.down
    assert result.steady_unavailability.value == pytest.approx(limit, abs=1e-7)
    if result.mttf.value < 1e4:
        up = ~chain.down
        discounted = np.linalg.solve(1e-12 * np.eye(up.sum()) - generator[up][:, up], np.ones(up.sum()))
        assert result.mttf.value == pytest.approx(chain.initial[up] @ discounted, rel=1e-6)
