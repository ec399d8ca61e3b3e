import pickle
import random
from dataclasses import replace

import pytest
import yaml

import gbdmp
from gbdmp.analyses.export import export
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.mission import find_target
from gbdmp.model.model import Origin
from tests.support.data import CORPUS, SCENARIOS, corpus_cases, scenario
from tests.support.exports import awkward_models, ladder
from tests.support.random_models import random_document

WEIBULL = {"law": "weibull", "shape": 1.5, "scale": "1/3"}
FIXED = {"law": "fixed", "value": 24}
LAWS = {
    "processes": {
        "aging": {
            "modes": {0: ["idle", "idle_broken"], 1: ["on", "broken"]},
            "failed": ["idle_broken", "broken"],
            "initial": {"on": 0.9, "broken": 0.1, "idle_broken": 1},
            "transitions": {
                "on -> broken": {"law": "lognormal", "mu": -1, "sigma": 0.5},
                "idle -> idle_broken": {"law": "gamma", "shape": 2, "scale": 3},
                "broken -> on": {"law": "uniform", "low": 1, "high": 2, "clock": "crew"},
                "idle_broken -> idle": {"law": "uniform", "low": 1, "high": 2, "clock": "crew"},
            },
            "transfers": {"idle -> broken": 0.3, "idle -> on": 0.7, "on -> idle_broken": 1e-17},
        }
    },
    "components": {
        "own": {"process": "aging"},
        "restarted": {"process": "aging", "initial": "on"},
        "one_clock": {"time_to_failure": WEIBULL, "time_to_repair": FIXED},
        "two_clocks": {"time_to_repair": FIXED, "standby_time_to_repair": FIXED},
        "named_clock": {"time_to_repair": FIXED | {"clock": "crew"}},
        "taken_clock": {"time_to_failure": WEIBULL | {"clock": "repair"}, "time_to_repair": FIXED},
        "repaired_in_use": {"mttr": 3, "standby_repair_rate": 0, "demand_failure": 1},
        "perfect": {},
    },
    "top": "own",
}


@pytest.fixture
def reloaded(write):
    return lambda model, **options: gbdmp.load(write(export(model, "yaml", **options), "exported.yaml"))


@pytest.fixture
def check_both_routes(reloaded):
    def check(model):
        assert reloaded(model) == model
        assert reloaded(without_source(model)) == replace(model, parameters=FrozenDict())

    return check


def without_source(model):
    return replace(model, origin=Origin())


@pytest.mark.parametrize(
    "name", sorted({path.stem for path in SCENARIOS.glob("*.yaml")} - {"backup_line", "power_supply"})
)
def test_bundled_scenarios(name, check_both_routes):
    check_both_routes(scenario(name))


def test_dynamic_gates_are_exported_only_as_loaded(reloaded):
    model = scenario("backup_line")
    assert reloaded(model) == model
    with pytest.raises(gbdmp.ModelError, match="only as it was loaded"):
        export(without_source(model), "yaml")


@pytest.mark.parametrize("case", corpus_cases("kb3/expected.json"))
def test_corpus(case, check_both_routes):
    check_both_routes(gbdmp.load(CORPUS / "kb3" / case["file"]))


def test_random_models(check_both_routes):
    for seed in range(100):
        check_both_routes(gbdmp.load(random_document(random.Random(seed))))


def test_laws_and_clocks(check_both_routes):
    check_both_routes(gbdmp.load(LAWS))


def test_awkward_names(check_both_routes):
    for model in awkward_models():
        check_both_routes(model)


def test_deep_model(check_both_routes):
    check_both_routes(ladder(1200))


def test_parameters_still_drive_the_numbers(write):
    model = pickle.loads(pickle.dumps(scenario("standby_latest", mu=0.5)))
    path = write(export(model, "yaml"))
    assert gbdmp.load(path) == model
    assert gbdmp.load(path, {"lam": 0.25}) == scenario("standby_latest", mu=0.5, lam=0.25) != model
    assert gbdmp.load(path, {"mu": 0.1}) == scenario("standby_latest")


def test_resolved_numbers_leave_no_parameter_to_set(write):
    path = write(export(without_source(scenario("standby_latest")), "yaml"))
    with pytest.raises(gbdmp.ModelError, match="unknown parameter 'lam'"):
        gbdmp.load(path, {"lam": 0.25})


def test_a_model_changed_after_loading_is_written_as_it_is_now(reloaded):
    changed = replace(scenario("two_pumps"), horizon=7.0, switches=FrozenDict())
    assert reloaded(changed) == changed


def test_an_initial_state_is_not_shared_with_an_alias(reloaded):
    model = gbdmp.load(SCENARIOS / "standby_latest.yaml", initial={"A": "F2"})
    assert reloaded(model) == model != scenario("standby_latest")


def test_keys_in_capitals_merges_and_the_name_of_the_file(write, reloaded):
    text = """
    Parameters: {lam: 1, T: 3}
    HORIZON: T
    Components:
      A: &a {failure_rate: lam, Initial: W}
      B: {<<: *a, mttr: 2}
      C: ~
    Gates: {G: {AND: &all [A, B, C]}, H: {OR: *all}}
    Targets:
    """
    model = gbdmp.load(write(text, "plant.yaml"), {"lam": "1/3"}, initial={"A": "F2", "C": "F2"})
    assert model.name == "plant"
    assert reloaded(model) == model
    assert reloaded(model, horizon=5, target="H") == replace(model, horizon=5.0, top="H")
    assert list(reloaded(model, target="not failed(A)").targets) == ["exported"]


def test_a_condition_becomes_a_named_target(reloaded):
    model, condition = scenario("standby_latest"), "failed(A) and state(B) in [S, F1]"
    exported = reloaded(model, target=condition)
    assert exported.targets == {"exported": find_target(model, condition).condition}
    assert list(reloaded(exported, target="required(A)").targets) == ["exported", "exported_2"]
    with pytest.raises(gbdmp.ModelError, match="only a node can be the top"):
        export(exported, "yaml", target="exported")


@pytest.mark.parametrize("horizon", [0, -1, float("inf"), float("nan"), 1e200, "5/h"])
def test_a_horizon_that_no_file_can_hold(horizon):
    with pytest.raises(gbdmp.ModelError, match="horizon"):
        export(scenario("two_pumps"), "yaml", horizon=horizon)


def test_the_merge_key_cannot_be_a_name():
    with pytest.raises(gbdmp.ModelError, match="merge key"):
        export(gbdmp.load({"components": {"<<": {}}}), "yaml")


def test_resolved_documents_are_short():
    lines = export(without_source(scenario("two_pumps")), "yaml").splitlines()
    assert "  spare: {failure_rate: 0.001, repair_rate: 0.1, demand_failure: 0.05}" in lines
    valves = yaml.safe_load(export(without_source(scenario("sticking_valves")), "yaml"))
    assert list(valves["processes"]) == ["valve", "mission"]
    assert "transfers" not in valves["processes"]["valve"]
    assert valves["components"]["V1"] == valves["components"]["V2"] == {"process": "valve"}
    laws = yaml.safe_load(export(without_source(gbdmp.load(LAWS)), "yaml"))
    assert list(laws["processes"]) == ["aging"]
    assert laws["components"]["one_clock"].keys() == {"time_to_failure", "time_to_repair"}
    assert laws["components"]["one_clock"]["time_to_repair"] == FIXED
