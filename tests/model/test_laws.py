"""Laws in every form and in every engine, against scipy.stats."""

import math
from dataclasses import replace
from random import Random

import numpy as np
import pytest
import yaml
from scipy import stats

import gbdmp
from gbdmp.kernel.sampling import hazards
from gbdmp.kernel.sampling.durations import LAW_NAMES
from gbdmp.kernel.stepping.clocks import TIMER
from gbdmp.model.model import Origin
from gbdmp.readers.load import with_parameters

SIGMA_OF_3 = math.log(3) / stats.norm.ppf(0.95)
FORMS = {
    "{law: uniform, low: 1 day, high: 1 week}": stats.uniform(24, 144),
    "{law: weibull, shape: 2, mean: 100 h}": stats.weibull_min(2, scale=200 / math.sqrt(math.pi)),
    "{law: weibull, shape: 0.5, mean: 100, location: 30}": stats.weibull_min(0.5, 30, 35),
    "{law: weibull, shape: 2, scale: 100 h, location: 30 h}": stats.weibull_min(2, 30, 100),
    "{law: gamma, shape: 4, mean: 100 h}": stats.gamma(4, scale=25),
    "{law: lognormal, median: 100 h, error_factor: 3}": stats.lognorm(SIGMA_OF_3, scale=100),
    "{law: lognormal, mu: log(4 days), sigma: 0.5}": stats.lognorm(0.5, scale=96),
    "{law: normal, mean: 60 h, sd: 50 h}": stats.truncnorm(-1.2, math.inf, 60, 50),
    "{law: normal, mean: 0, sd: 50 h}": stats.halfnorm(scale=50),
    "{law: normal, mean: 100, sd: 10}": stats.truncnorm(-10, math.inf, 100, 10),
    "{law: triangular, low: 10 h, mode: 50 h, high: 200 h}": stats.triang(4 / 19, 10, 190),
    "{law: triangular, low: 0, mode: 0, high: 200}": stats.triang(0, 0, 200),
    "{law: triangular, low: 10, mode: 100, high: 100}": stats.triang(1, 10, 90),
}
NEW = [text for text in FORMS if any(word in text for word in ("location", "law: normal", "triangular"))]


def model_of(law, **more):
    life = yaml.safe_load(law) if isinstance(law, str) else law
    return gbdmp.load({"horizon": 80, "components": {"A": {"time_to_failure": life}}, **more})


def law_of(law):
    return model_of(law).components["A"].process.transitions[0].law


def holds(estimate, exact):
    return abs(estimate.value - exact) <= estimate.high - estimate.low


@pytest.mark.parametrize(("text", "peer"), FORMS.items())
def test_the_mathematics_of_a_law(text, peer, monkeypatch):
    for name in ("cumulative_hazard", "_gamma_hazard", "_normal_hazard", "_triangular_hazard"):
        monkeypatch.setattr(hazards, name, getattr(hazards, name).py_func)  # compiled, only kernels call them
    law = law_of(text)
    timer = np.rec.array([(*(*law.parameters, 0)[:3], LAW_NAMES.index(law.name), 0, 0)], TIMER)[0]
    assert law.mean == pytest.approx(peer.mean(), rel=1e-12)
    for chance in (1e-4, 0.05, 0.3, 0.5, 0.9, 1 - 1e-6):
        age, hazard = peer.ppf(chance), -math.log1p(-chance)
        assert (law.quantile(chance), law.age_at_hazard(hazard)) == pytest.approx((age, age), rel=1e-8)
        assert law.tails(age) == pytest.approx((chance, 1 - chance), rel=1e-7)
        assert law.cumulative_hazard(age) == pytest.approx(hazard, rel=1e-7)
        assert hazards.cumulative_hazard(timer, age) == pytest.approx(hazard, rel=1e-7)
        assert law.hazard_rate(age) == pytest.approx(peer.pdf(age) / peer.sf(age), rel=1e-7)
    random = Random(1)
    assert stats.kstest([law.draw(random) for _ in range(3000)], peer.cdf).pvalue > 1e-3


def test_a_normal_law_keeps_its_digits_next_to_its_cut():
    law, density = law_of("{law: normal, mean: 60, sd: 50}"), stats.norm.pdf(1.2) / 50 / stats.norm.cdf(1.2)
    assert law.tails(1e-12)[0] == pytest.approx(1e-12 * density, rel=1e-9, abs=0)
    assert law.quantile(1e-12 * density) == pytest.approx(1e-12, rel=1e-9, abs=0)


@pytest.mark.parametrize("centre", ["mean", "median"])
@pytest.mark.parametrize(("spread", "size"), [("sd", 50), ("sd", 1e4), ("sd", 0.1), ("error_factor", 3)])
def test_a_lognormal_law_has_the_figures_of_its_data_sheet(centre, spread, size):
    mu, sigma = law_of({"law": "lognormal", centre: 100, spread: size}).parameters
    peer = stats.lognorm(sigma, scale=math.exp(mu))
    assert getattr(peer, centre)() == pytest.approx(100)
    assert (peer.std() if spread == "sd" else peer.ppf(0.95) / peer.median()) == pytest.approx(size)


@pytest.mark.parametrize("text", NEW)
def test_a_new_law_in_every_engine(text):
    model, times = model_of(text), [20, 45, 80]
    exact = FORMS[text].cdf(times)
    assert gbdmp.static(model).probability == pytest.approx(exact[-1], rel=1e-9)
    for options in ({"runs": 40_000}, {"runs": 1500, "engine": "simpy"}, {"runs": 20_000, "rare": True}):
        curve = gbdmp.simulate(model, times=times, **options).unreliability
        assert all(holds(curve[point], value) for point, value in enumerate(exact)), options


@pytest.mark.parametrize(
    ("text", "peer"),
    [
        ("{law: normal, mean: 580, sd: 100}", stats.truncnorm(-5.8, math.inf, 580, 100)),
        ("{law: triangular, low: 70, mode: 1e4, high: 2e4}", stats.triang(9930 / 19930, 70, 19930)),
        ("{law: weibull, shape: 2, scale: 1e4, location: 70}", stats.weibull_min(2, 70, 1e4)),
    ],
)
def test_rare_failures_of_a_new_law(text, peer):
    found = gbdmp.simulate(model_of(text), rare=True, runs=20_000, times=[80]).unreliability[-1]
    assert holds(found, peer.cdf(80)) and found.high - found.low < 0.2 * peer.cdf(80) < 1e-6


@pytest.mark.parametrize(
    "frozen",
    [
        stats.expon(scale=70),
        stats.expon(20, 70),
        stats.weibull_min(c=1.5, loc=5, scale=90),
        stats.lognorm(0.7, scale=60),
        stats.gamma(2.5, 0, 30),
        stats.uniform(10, np.float32(100)),
        stats.triang(0.25, 20, 100),
        stats.norm(100, 10),
    ],
)
def test_a_frozen_scipy_law(frozen):
    assert gbdmp.static(model_of(frozen)).probability == pytest.approx(frozen.cdf(80), rel=1e-9)


@pytest.mark.parametrize(
    "text", ["8 h", "8", "{law: normal, mean: 8, sd: 0}", "{law: triangular, low: 8, mode: 8, high: 8}"]
)
def test_a_time_without_chance_is_fixed(text):
    assert law_of(text) == law_of("{law: fixed, value: 8}")


def test_an_exponential_law_by_its_mean_stays_a_rate():
    assert gbdmp.solve(model_of("{law: exponential, mean: 10 days}")).mttf.value == pytest.approx(240)


@pytest.mark.parametrize(
    ("law", "message"),
    [
        ("2/year", "expected a time, but '2/year' is a rate"),
        ("{law: exponential, rate: 8 h}", "expected a rate"),
        ("{law: exponential, rate: 1, mean: 1}", "either 'rate' or 'mean'"),
        ("{law: weibull, shape: 2 h, scale: 1}", "expected a plain number"),
        ("{law: weibull, shape: 2, mean: 5, location: 5}", "more than 'location'"),
        ("{law: weibull, shape: 1e-3, mean: 5}", "the scale lies outside"),
        ("{law: lognormal, mean: 5}", "needs 'sigma' .or 'sd' or 'error_factor'"),
        ("{law: lognormal, mean: 5, error_factor: 0.5}", "at least 1"),
        ("{law: lognormal, mu: 5 h, sigma: 1}", "'mu' is a logarithm"),
        ("{law: lognormal, mu: -1e5, sd: 1}", "'sd' is more than"),
        ("{law: normal, mean: -5, sd: 1}", "cannot be negative"),
        ("{law: triangular, low: 1, mode: 5, high: 3}", "'mode' .5. cannot be more than 'high'"),
        ("{law: beta, a: 1, b: 2}", "for a parameter"),
        (stats.pareto(3), "scipy.stats.pareto is not supported"),
        (stats.poisson(3), "scipy.stats.poisson is not supported"),
        (stats.gamma(2, loc=1), "only with loc=0"),
        (stats.norm([1, 2]), "one valid number"),
        (stats.triang(2), "one valid number"),
    ],
)
def test_a_bad_law_is_refused_at_its_place(law, message):
    with pytest.raises(gbdmp.ModelError, match=rf"\['time_to_failure'\].*{message}"):
        model_of(law)


@pytest.mark.parametrize("text", NEW)
def test_exports_keep_a_new_law_or_refuse_it_by_name(text):
    model = model_of(text)
    for each in (model, replace(model, origin=Origin())):
        assert gbdmp.load(yaml.safe_load(gbdmp.export(each, "yaml"))).components == model.components
    for language in ("jani", "altarica"):
        with pytest.raises(gbdmp.ModelError, match=f"'A' has a {law_of(text).name} law"):
            gbdmp.export(model, language)


def uncertain(law, **options):
    document = {"parameters": {"x": law, "y": "2 * x"}, "components": {"A": {"failure_rate": "y"}}}
    return gbdmp.load(document, **options)


@pytest.mark.parametrize(
    ("law", "peer"),
    [
        ({"law": "lognormal", "median": "1e-4/h", "error_factor": 3}, stats.lognorm(SIGMA_OF_3, scale=1e-4)),
        ({"law": "beta", "a": 2, "b": 98}, stats.beta(2, 98)),
        ({"law": "exponential", "mean": "876/year"}, stats.expon(scale=0.1)),
        ({"law": "exponential", "rate": "5 h"}, stats.expon(scale=0.2)),
        ({"law": "normal", "mean": 1, "sd": 2}, stats.truncnorm(-0.5, math.inf, 1, 2)),
        (stats.gamma(3, scale=1e-3), stats.gamma(3, scale=1e-3)),
        (stats.beta(1, 9), stats.beta(1, 9)),
    ],
)
def test_a_parameter_that_is_a_law_counts_as_its_mean(law, peer):
    overridden = uncertain(1, parameters={"x": law})
    exported = gbdmp.load(yaml.safe_load(gbdmp.export(overridden, "yaml")))
    for model in (uncertain(law), overridden, with_parameters(overridden, {"y": "2 * x"}), exported):
        assert model.components["A"].process.transitions[0].rate == pytest.approx(2 * peer.mean())
        assert list(model.parameter_laws) == ["x"] and not model.warnings
        assert model.parameter_laws["x"].quantile(0.95) == pytest.approx(peer.ppf(0.95))
    assert not uncertain(law, parameters={"x": 0.5}).parameter_laws


def test_a_parameter_has_the_dimension_of_its_law():
    life = {"law": "uniform", "low": 1, "high": "2 years"}
    for parameters in ({}, {"x": 5}):
        with pytest.raises(gbdmp.ModelError, match="expected a rate, but 'y' is a time"):
            uncertain(life, parameters=parameters)
    with pytest.raises(gbdmp.ModelError, match="expected a rate, but '2 years' is a time"):
        uncertain(life | {"low": "1/year"})


def test_a_law_among_the_parameters_of_a_process_is_warned_of():
    process = {"states": ["W", "F"], "failed": ["F"], "transitions": {"W -> F": "x"}}
    process["parameters"] = {"x": {"law": "uniform", "low": 1, "high": 3}}
    model = gbdmp.load({"processes": {"p": process}, "components": {"A": {"process": "p"}}})
    assert model.components["A"].process.transitions[0].rate == 2
    assert "only the mean of the parameter 'x'" in model.warnings[0].message
