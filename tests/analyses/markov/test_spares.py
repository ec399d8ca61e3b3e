"""Spares within spares and spares that share events, against closed forms, Storm and the plain routes."""

import math

import pytest
from scipy import stats

import gbdmp
from gbdmp.common.graph_searches import closure
from gbdmp.model.conditions import Failed
from gbdmp.model.rules.dynamic_gates import forgetful_gates
from tests.support.data import close
from tests.support.laws import within
from tests.support.random_trees import tangled_spares
from tests.support.reference import stepper_chain

NESTED = "toplevel T; T and S D; S csp P B; B csp X Y; X or H C; F fdep C D; D lambda=0; C lambda=1 dorm=0;"


def failing(model, **settings):
    result = gbdmp.solve(model, times=[1], **settings)
    assert result.exact
    return result.unreliability.value[0]


def test_a_child_that_fails_while_its_gate_is_dormant_is_never_activated(write):
    model = gbdmp.load(write(NESTED + "P lambda=1; H lambda=3; Y lambda=1 dorm=0;", "t.dft"))
    # C ages, and so fails D in the end, only if P fails before H.
    assert gbdmp.solve(model).steady_unavailability.value == close(1 / 4)


def test_that_is_refused_where_a_trigger_may_make_the_gate_dormant():
    gates = {"S": {"spare": ["P", "B"]}, "B": {"spare": ["X", "Y"]}, "X": {"or": ["H", "C"]}}
    gates["F"] = {"fdep": "C", "dependents": ["D"]}
    components = {name: {"mttf": 1} for name in "PHCDY"}
    with pytest.raises(gbdmp.ModelError, match="'X' is a spare within a spare"):
        gbdmp.load({"components": components, "gates": gates, "triggers": ["D -> S"]})


def test_a_module_that_feeds_the_top_is_active_though_its_gate_is_dormant(write):
    text = "toplevel T; T or G S; G and X N; S csp P B; B csp M Q; M or X A; A lambda=2; N lambda=0;"
    model = gbdmp.load(write(text + "X lambda=0; P lambda=1; Q lambda=1 dorm=0;", "t.dft"))
    assert failing(model, target="A") == close(1 - math.exp(-2))


def test_what_is_joined_to_a_spare_is_dormant_with_it(write):
    text = "toplevel T; T and S D; S csp P B; J or B E; F fdep J D; D lambda=0;"
    model = gbdmp.load(write(text + "P lambda=1; B lambda=0; E lambda=1 dorm=0;", "t.dft"))
    assert failing(model, target="D") == close(stats.gamma(2).cdf(1))
    assert "joins to the spare 'B' is dormant with it: 'E'" in str(model.warnings)


def random_models(write):
    """All that have a spare within a spare whose insides act elsewhere, and some of the others."""
    for seed in range(300):
        path = write(tangled_spares(seed), "tree.dft")
        try:
            model = gbdmp.load(path)
        except gbdmp.ModelError as error:
            assert "overlap" in str(error) or "same primary" in str(error) or "unclear" in str(error)
            continue
        if seed % 10 == 0 or forgetful_gates(model):
            yield path, model


def confuses_storm(model):
    """Storm may never activate a spare gate that is both in a spare module and directly below the top."""
    spares = [name for name, gate in model.gates.items() if gate.kind == "spare"]
    inner = closure((child for gate in spares for child in model.children[gate]), model.children)
    return any(gate in inner for gate in spares if gate in model.children["top"])


@pytest.mark.filterwarnings("ignore:.*DFT has modeling issue")
def test_against_storm(write):
    stormpy, dft = pytest.importorskip("stormpy"), pytest.importorskip("stormpy.dft")
    bounds = stormpy.parse_properties('Pmin=? [F<=1 "failed"]; Pmax=? [F<=1 "failed"]')
    plainly = dft.DftEnvironment()
    plainly.model_builder_environment.use_symmetry_reduction = False
    plainly.analysis_environment.use_modularisation = False
    # Otherwise it stops the events of a failed module, even those that still trigger a dependency.
    everything = dft.compute_relevant_events([], additional_relevant_names=["all"])
    compared = []
    for path, model in random_models(write):
        try:
            tree = dft.prepare_for_analysis(dft.load_dft_galileo_file(str(path)))
            low, high = dft.analyze_dft(tree, bounds, environment=plainly, relevant_events=everything)
        except (dft.StormError, RuntimeError):
            continue
        if not confuses_storm(model):
            compared.append(bool(forgetful_gates(model)))
            assert low - 1e-6 <= failing(model) <= high + 1e-6, path.read_text()
    assert len(compared) > 25 and sum(compared) > 10


def test_merging_simulating_and_stepping_agree_with_the_whole_chain(write):
    for path, model in random_models(write):
        value = failing(model, target="failed(top) and true")
        assert failing(model) == close(value, 1e-9), path.read_text()
        simulated = gbdmp.simulate(model, times=[1], runs=20_000, confidence=0.99999)
        assert within(simulated.unreliability, value), path.read_text()
        chain = gbdmp.markov_chain(model)
        if len(chain.down) < 60:
            labels = [frozenset(label.items()) for label in chain.labels]
            rates = {(labels[i], labels[j]): r for (i, j), r in chain.generator.todok().items() if i != j}
            assert rates == close(stepper_chain(model, Failed("top"))[1], 1e-12), path.read_text()
