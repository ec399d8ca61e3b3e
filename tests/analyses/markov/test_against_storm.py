"""Storm's published answers, and stormpy itself on random trees."""

import functools
import math
import re

import numpy as np
import pytest
import yaml
from scipy import stats

import gbdmp
from gbdmp.common.graph_searches import closure
from tests.support.data import CORPUS, close, corpus_cases
from tests.support.laws import within
from tests.support.random_trees import random_tree

# Storm's symmetry reduction is wrong on this tree. These are its own figures with the reduction off.
CORRECTED = {"toy/ftpp_standard.dft": {"unreliability": 0.01921857642493049, "mttf": 4.595033384480143}}

REFUSALS = {
    "cyclic": "depends on itself",
    "spare_overlapping": "overlap",
    "spare_shared_primary": "same primary",
}


@pytest.mark.parametrize("case", corpus_cases("galileo/expected.json"))
def test_published_answers(case):
    case = case | CORRECTED.get(case["file"], {})
    model = gbdmp.load(CORPUS / "galileo" / case["file"])
    result = gbdmp.solve(model, times=[case["time"]])
    value = result.unreliability.value[0]
    assert result.exact
    assert (
        case["unreliability"] * (1 - 1e-5)
        <= value
        <= case.get("unreliability_max", case["unreliability"]) * (1 + 1e-5)
    )
    assert "unreliability_max" not in case or any("order can matter" in w.message for w in model.warnings)
    assert result.mttf.value == close(float(case["mttf"]), 1e-5)
    simulated = gbdmp.simulate(model, times=[case["time"]], runs=100_000, confidence=0.99999)
    assert within(simulated.unreliability, value)
    assert gbdmp.load(yaml.safe_load(gbdmp.export(model, "yaml"))) == model


@pytest.mark.parametrize("case", corpus_cases("galileo/large.json"))
def test_trees_that_storm_only_simulates(case):
    ours = gbdmp.simulate(gbdmp.load(CORPUS / "galileo" / case["file"]), times=[case["time"]], runs=500_000)
    p = ours.unreliability.value[0]
    assert abs(p - case["storm_simulated"]) < 4 * math.sqrt(
        p * (1 - p) * (1 / case["storm_runs"] + 1 / ours.runs)
    )


@pytest.mark.parametrize("case", corpus_cases("galileo/refused.json"))
def test_trees_that_storm_refuses(case, write):
    path = CORPUS / "galileo" / case["file"]
    if path.stem in REFUSALS:
        with pytest.raises(gbdmp.ModelError, match=rf"dft:\d+:\d+: .*{REFUSALS[path.stem]}"):
            gbdmp.load(path)
        return
    if (
        path.stem == "ftpp_complex"
    ):  # each dependent is an `or`, so its processor may as well be the dependent
        text = re.sub(r"fdep .*", lambda line: line[0].replace('"T', '"cpu'), path.read_text())
        ours, plain = (
            gbdmp.simulate(each, runs=10**6).unreliability[-1] for each in (path, write(text, "t.dft"))
        )
        assert abs(ours.value - plain.value) < 2 * (plain.high - plain.low)
        return
    weibull, lognormal = stats.weibull_min(4, scale=4).cdf(1), stats.norm.cdf(-0.5)
    others = [0.4, stats.expon.cdf(4), stats.gamma(3).cdf(4), lognormal, weibull]
    at_most_one = sum(functools.reduce(np.convolve, ([1 - p, p] for p in others))[:2])
    expected = {
        "be_weibull": weibull * stats.expon.cdf(0.5),
        "be_lognormal": lognormal * stats.norm.cdf(1 / 0.3),
        "spare_const_failed": stats.expon.cdf(4) * stats.expon.cdf(2),
        "all_be_distributions": 1 - at_most_one,
        "tripple_or": stats.expon.cdf(2),
        "deathegg": 1 - math.exp(-0.04) * (1 - stats.expon.cdf(0.01) ** 4),
    }
    assert within(
        gbdmp.simulate(gbdmp.load(path), runs=10**6, confidence=0.999).unreliability[-1], expected[path.stem]
    )


def waits_as_a_spare(model):
    """Storm passes over a spare that can no longer fail. test_gates.py has the closed form."""
    spares = []
    for primary, *others in (list(gate.children) for gate in model.gates.values() if gate.kind == "spare"):
        # It also leaves such a primary, if the same event fails a spare.
        is_tied = closure([primary], model.children).keys() & closure(others, model.children)
        spares += [primary] * bool(is_tied) + others
    return any(
        model.gates[node].kind in ("pand", "por")
        for node in closure(spares, model.children)
        if node in model.gates
    )


@pytest.mark.filterwarnings("ignore:.*DFT has modeling issue")
def test_random_trees(write):
    stormpy = pytest.importorskip("stormpy")
    dft = pytest.importorskip("stormpy.dft")
    bounds = stormpy.parse_properties('Pmin=? [F<=1 "failed"]; Pmax=? [F<=1 "failed"]')
    environment = dft.DftEnvironment()
    environment.model_builder_environment.use_symmetry_reduction = False
    compared, wrong = 0, []
    for seed in range(600):
        path = write(random_tree(seed), "tree.dft")
        try:
            model = gbdmp.load(path)
            tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(str(path)))
            low, high = dft.analyze_dft(tree, bounds, environment=environment)
        except (gbdmp.ModelError, dft.StormError, RuntimeError):  # one of the two refuses this tree
            continue
        if waits_as_a_spare(model):
            continue
        compared += 1
        value = gbdmp.solve(model, times=[1]).unreliability.value[0]
        warned = any("order can matter" in warning.message for warning in model.warnings)
        if not low - 1e-6 <= value <= high + 1e-6 or (high - low > 1e-5 and not warned):
            wrong.append(
                (len(random_tree(seed)), seed, low, high, value, warned, random_tree(seed).replace("\n", " "))
            )
    assert not wrong, "\n".join(map(str, [len(wrong), compared, *sorted(wrong)[:14]]))
    assert compared > 300
