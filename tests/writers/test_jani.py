"""Storm builds the states of the exported automaton, and must find our unreliability."""

import json
import math

import pytest

import gbdmp
from gbdmp.analyses.export import export
from tests.support.data import CORPUS, close, corpus_cases, scenario
from tests.support.exports import (
    RANDOM_START,
    SMALL_SCENARIOS,
    awkward_models,
    bank,
    ladder,
    long_machine,
    settling_models,
)
from tests.support.networks import random_network

# What `solve` promises, and ten times what Storm is asked for.
AGREEMENT = 1e-6
SMALL_CASES = [c for c in corpus_cases("kb3/expected.json") if CORPUS is None or c.values[0]["states"] < 3000]


@pytest.fixture(scope="module")
def storm():
    stormpy = pytest.importorskip("stormpy")
    stormpy.developer.set_from_exploded_string(["--timebounded:precision", "1e-7"])

    def unreliability(model, **options):
        text = export(model, "jani", **options)
        program, [wanted] = stormpy.parse_jani_model_from_string(text, property_filter=["unreliability"])
        automaton = stormpy.build_model(program, wanted)
        [start] = automaton.initial_states
        assert automaton.nr_choices == automaton.nr_states  # no nondeterminism
        return stormpy.model_checking(automaton, wanted, only_initial_states=True).get_value(start)

    return unreliability


def ours(model, **options):
    return close(gbdmp.solve(model, **options).unreliability.value[-1], AGREEMENT)


@pytest.mark.parametrize("name", SMALL_SCENARIOS)
def test_bundled_scenarios(storm, name):
    assert storm(scenario(name)) == ours(scenario(name))


def test_random_models(storm):
    models = settling_models(range(60))
    assert len(models) > 45
    for model in models:
        for target in ("top", "other"):
            assert storm(model, target=target) == ours(model, target=target), (model.name, target)


@pytest.mark.parametrize("case", SMALL_CASES)
def test_corpus(storm, case):
    model = gbdmp.load(CORPUS / "kb3" / case["file"])
    assert storm(model, horizon=case["time"]) == ours(model, horizon=case["time"])


@pytest.mark.parametrize("strategy", ["earliest", "latest"])
def test_a_bank_of_units(storm, strategy):
    model = bank(strategy, 4, 2, demand_failure=0.1)
    for target in ("top", "required(u3) and failed(u3) and not required(u0)"):
        assert storm(model, target=target) == ours(model, target=target)


def test_awkward_names(storm):
    models = awkward_models()
    expected = ours(models[0])
    for model in models:
        assert storm(model) == expected, model.name


def test_random_start(storm):
    one, two = -math.expm1(-1), 1 - 2 * math.exp(-1)  # one and two lives of mean 2 end by time 2
    starts = 0.9 * 0.8
    expected = 0.3 * (1 - starts + starts * one) + 0.7 * ((1 - starts) * one + starts * two)
    assert storm(gbdmp.load(RANDOM_START)) == close(expected, AGREEMENT)


def test_the_target_counts_only_in_stable_states(storm):
    # The top holds through the 45 rounds before the spare starts, and that is no failure.
    assert storm(long_machine(45)) == close(1 - 2 * math.exp(-1), AGREEMENT)


def test_shared_subtrees_are_not_unfolded(storm):
    assert storm(ladder(60), horizon=3) == close(math.expm1(-0.3) * math.expm1(-0.6), AGREEMENT)


@pytest.mark.parametrize("to", ["jani", "altarica"])
@pytest.mark.parametrize(
    "family",
    [
        ladder,
        long_machine,
        *(lambda n, s=s: bank(s, n, n // 2, demand_failure=0.1) for s in ("earliest", "latest")),
    ],
    ids=["ladder", "machine", "earliest", "latest"],
)
def test_size_is_linear(family, to):
    assert len(export(family(200), to)) < 4.5 * len(export(family(50), to))


def test_names_stay_in_comments():
    model = gbdmp.load(
        {"horizon": 1, "components": {"pompe à eau": {}, "pompe_a_eau": {}}, "top": "pompe à eau"}
    )
    comments = {v["name"]: v["comment"] for v in json.loads(export(model, "jani"))["variables"]}
    assert comments["pompe_a_eau_2_X"] == 'X of "pompe à eau": 0 "S", 1 "F1", 2 "W", 3 "F2"'
    assert comments["pompe_a_eau_F"] == 'F of "pompe_a_eau"'


def test_other_laws_are_refused():
    with pytest.raises(
        gbdmp.ModelError, match=r"shared_crew.yaml:\d+:\d+: .*W -> F2 of 'P1' has a weibull law"
    ):
        export(scenario("shared_crew"), "jani")


def test_the_property_needs_a_horizon():
    with pytest.raises(gbdmp.ModelError, match="no horizon"):
        export(gbdmp.load({"components": {"A": {}}}), "jani")


@pytest.mark.parametrize("seed", range(12))
def test_networks(storm, seed):
    unit = {"failure_rate": 0.2, "repair_rate": 1, "demand_failure": 0.1}
    model = random_network(seed, 5).model(lambda _: unit, triggers=["P-0 -> P-1"])
    assert storm(model) == ours(model)
