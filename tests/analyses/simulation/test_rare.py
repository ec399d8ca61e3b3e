import math
import random

import numpy as np
import pytest
from hypothesis import assume, given, settings
from scipy import integrate, stats

import gbdmp
from gbdmp.analyses.simulation.rare.engine import RareEngine
from gbdmp.common.progress import silent
from gbdmp.model.mission import define_mission
from gbdmp.semantics.livelock import Livelock
from tests.support.data import CORPUS, EXPECTED, close, corpus_cases, scenario
from tests.support.laws import fixed, lone, shifts, with_fixed_laws, within
from tests.support.models import FLIPPING, independent, one_process
from tests.support.random_models import any_random_models, random_documents

MEASURES = ("mean_unavailability", "failures", "unavailability", "unreliability")
GO_ON = np.zeros(1, bool)


def assert_covers(model, truth, runs, max_states=None, samples=300):
    """Disjoint ranges of histories are as independent as seeds are, and can share one guide."""
    mission = define_mission(model, times=[model.horizon])
    runner = RareEngine.build(model, mission, 11, 2**24, max_states, silent).new_runner()
    totals = [runner(range(i * runs, (i + 1) * runs), GO_ON) for i in range(samples)]
    for measure, value in truth.items():
        share = np.mean([within(each.estimate(measure, 0.05), value) for each in totals])
        assert 0.91 < share < 0.99, measure
        assert within(sum(totals[1:], totals[0]).estimate(measure, 1e-4), value), measure


def exact(model):
    solution = gbdmp.solve(model)
    return {measure: solution.estimate(measure).value for measure in MEASURES}


@pytest.mark.parametrize(("scale", "level"), [(3e-3, 1e-6), (3e-5, 1e-10)])
def test_coverage_with_rates_scaled_down(scale, level):
    model = scenario("standby_latest", lam=1e-3 * scale, dormant=5e-4 * scale, gamma=0.2 * scale)
    truth = exact(model)
    assert level / 10 < truth["unreliability"] < level * 10
    assert_covers(model, truth, 20_000)


def test_coverage_with_several_levels():
    model = scenario("load_sharing", lam=2e-6)
    assert_covers(model, exact(model), 20_000)


@pytest.mark.parametrize(
    "case", [c for c in corpus_cases("kb3/expected.json") if "_rare" in (c.id or "_rare")]
)
def test_coverage_on_the_rare_kb3_cases(case):
    model = gbdmp.load(CORPUS / "kb3" / case["file"])
    assert_covers(model, {"unreliability": case["unreliability"]}, 3000)
    result = gbdmp.simulate(model, rare=True, runs=1_000_000, confidence=0.999)
    assert within(result.unavailability[-1], case["unavailability"])


def test_coverage_with_a_guiding_chain_cut_far_too_short():
    model = independent([(1e-4 * (1 + i / 4), 0.1) for i in range(8)], at_least=4, horizon=200)
    assert_covers(model, exact(model), 10_000, max_states=2)


def test_coverage_with_weibull_lives():
    life = {"time_to_failure": {"law": "weibull", "shape": 2, "scale": 3000}}
    model = gbdmp.load(
        {"horizon": 100, "components": dict.fromkeys("abc", life), "gates": {"t": {"and": list("abc")}}}
    )

    def down(time):
        return (-math.expm1(-((time / 3000) ** 2))) ** 3

    mean = integrate.quad(down, 0, 100, epsabs=0)[0] / 100
    assert_covers(model, {"unreliability": down(100), "mean_unavailability": mean}, 2000)


@pytest.mark.parametrize(
    ("law", "reference"),
    [
        ({"law": "lognormal", "mu": 8, "sigma": 1}, stats.lognorm(1, scale=math.exp(8))),
        ({"law": "lognormal", "mu": 1, "sigma": 0.5}, stats.lognorm(0.5, scale=math.e)),
        ({"law": "gamma", "shape": 4.5, "scale": 300}, stats.gamma(4.5, scale=300)),
        ({"law": "gamma", "shape": 0.5, "scale": 4}, stats.gamma(0.5, scale=4)),
        ({"law": "uniform", "low": 1, "high": 1e8}, stats.uniform(1, 1e8 - 1)),
        ({"law": "uniform", "low": 1, "high": 6}, stats.uniform(1, 5)),
    ],
)
def test_every_law(law, reference):
    result = gbdmp.simulate(
        lone(10, time_to_failure=law), rare=True, runs=50_000, times=[5, 8, 10], confidence=0.9999
    )
    assert within(result.unreliability, reference.cdf(result.times))
    assert result.unreliability[-1].precision < 0.05


def test_a_failure_during_a_fixed_repair():
    """To first order in the rate, either unit fails and the other follows within the repair."""
    unit = {"failure_rate": 1e-7, "time_to_repair": fixed(24)}
    model = gbdmp.load(
        {"horizon": 1000, "components": {"a": unit, "b": unit}, "gates": {"t": {"and": ["a", "b"]}}}
    )
    result = gbdmp.simulate(model, rare=True, runs=300_000, confidence=0.999)
    assert within(result.unreliability[-1], 2e-14 * 24 * (1000 - 12))
    assert within(result.mean_unavailability, 1e-14 * 24**2 * (1000 - 16) / 1000)


def test_clocks_pause_as_in_the_other_engines():
    result = gbdmp.simulate(
        shifts({"time_to_failure": fixed(25)}), rare=True, runs=4000, times=[44.9, 45], horizon=100
    )
    assert result.unreliability.value == pytest.approx([0, 1], abs=0.1)


@settings(max_examples=60)
@given(random_documents())
def test_random_models_with_fixed_laws_against_plain_runs(document):
    model = with_fixed_laws(document, random.Random(1))
    try:
        gbdmp.markov_chain(model.in_any_order())
    except Livelock:
        assume(False)
    plain, rare = (
        gbdmp.simulate(model, runs=1),
        gbdmp.simulate(model, rare=True, runs=500, confidence=0.9999, workers=1),
    )
    for measure in MEASURES:
        estimate, value = rare.estimate(measure), plain.estimate(measure).value
        assert estimate.low - 1e-9 <= value <= (estimate.high or 0) + 1e-9, measure


@pytest.mark.parametrize("max_states", [1, None])
@settings(max_examples=50)
@given(model=any_random_models())
def test_random_models_against_the_exact_chain(model, max_states):
    try:
        solution = gbdmp.solve(model, target="other", times=[1, 5])
    except Livelock:
        assume(False)
    result = gbdmp.simulate(
        model,
        target="other",
        times=[1, 5],
        rare=True,
        max_states=max_states,
        runs=5000,
        confidence=0.99999,
        workers=1,
    )
    for measure in MEASURES:
        estimate, value = result.estimate(measure), solution.estimate(measure).value
        assert estimate.low - 1e-9 <= value <= (estimate.high or 0) + 1e-9, measure


def test_the_rarest_nuclear_function():
    entry = EXPECTED["bounded"][2]
    result = gbdmp.simulate(scenario("nuclear_cooling"), target=entry["target"], rare=True, confidence=0.999)
    assert within(result.mean_unavailability, entry["mean_unavailability"]["low"])
    assert (result.stopped_by, result.notes, result.failed_runs, result.downtime_quantiles) == (
        "precision",
        (),
        None,
        None,
    )
    assert result.effective_sample_size > 10_000


def test_causes_are_weighted():
    result = gbdmp.simulate(independent([(3e-9, 1), (1e-9, 1)], at_least=1), rare=True, runs=100_000)
    assert result.causes == close({"c0": 0.75, "c1": 0.25}, 0.03)


def test_neither_workers_nor_the_cache_change_a_digit():
    model = scenario("two_redundancies", lam=1e-5)
    one, three = (gbdmp.simulate(model, rare=True, runs=20_000, workers=n) for n in (1, 3))
    assert (one.unavailability, one.failures, one.causes) == (
        three.unavailability,
        three.failures,
        three.causes,
    )
    tight = RareEngine.build(model, define_mission(model), 0, 0, None, silent).new_runner()(
        range(20_000), GO_ON
    )
    assert tight.events == one.events
    assert np.array_equal(tight.curve("unavailability", 0.05).value, one.unavailability.value)


def test_a_small_sample_is_not_trusted_and_a_plain_run_suggests_rare():
    model = scenario("load_sharing", lam=2e-6)
    assert "cannot be trusted" in gbdmp.simulate(model, rare=True, runs=50).notes[0]
    assert "--rare" in gbdmp.simulate(model, runs=50).notes[0]


def test_faults_of_the_model():
    with pytest.raises(Livelock):
        gbdmp.simulate(gbdmp.load(FLIPPING), rare=True)
    with pytest.raises(gbdmp.ModelError, match="zero delays"):
        gbdmp.simulate(one_process(["a", "b"], ["b"], {"a -> b": fixed(0), "b -> a": fixed(0)}), rare=True)
    assert gbdmp.simulate(independent([(1, 1)]), rare=True, target="false").stopped_by == "impossible"
