import json
import math

import pytest

import gbdmp
from tests.support.data import CORPUS, EXPECTED, SCENARIOS, close

CASES = json.loads((CORPUS / "openpsa/expected.json").read_text()) if CORPUS else []


@pytest.mark.parametrize("entry", EXPECTED["static"], ids=lambda entry: entry["model"])
def test_independent_implementation(entry):
    model = gbdmp.load(SCENARIOS / entry["model"])
    result = gbdmp.static(model, cut_sets=True, frequency="frequency" in entry)
    assert result.probability == close(entry["probability"], 5e-6)
    assert result.to_dict()["cut_sets"]["by_order"] == entry.get(
        "by_order", result.to_dict()["cut_sets"]["by_order"]
    )
    if "frequency" in entry:
        by_set = dict(zip(map(" ".join, result.cut_sets.sets), result.frequency.cut_sets, strict=True))
        assert {"system": result.frequency.system, **by_set} == close(entry["frequency"])
    if "rows_after_absorption" in entry:
        assert len(result.matrix.rows) == entry["rows_after_absorption"]
    for name, value in entry.get("truncation", {}).items():
        assert getattr(gbdmp.static(model, max_order=entry["max_order"]).truncation, name) == close(
            value, 1e-6
        )


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["files"][0])
def test_scram(case):
    model = gbdmp.load([CORPUS / "openpsa" / file for file in case["files"]])
    wanted = {
        "cut_sets": "cut_sets" in case and case["cut_sets"] is not None,
        "importance": "importance" in case,
    }
    result = gbdmp.static(model, target=case["top"], horizon=case["time"], **wanted).to_dict()
    assert result["probability"] == close(case["probability"], 5e-6)
    if wanted["cut_sets"]:
        assert result["cut_sets"]["count"] == case["cut_sets"]
        assert "by_order" not in case or result["cut_sets"]["by_order"] == case["by_order"]
    for event, measures in case.get("importance", {}).items():
        assert {name: result["importance"][event][name] for name in measures} == close(measures, 5e-6)


def test_a_chain_of_gates_ten_thousand_deep():
    kinds = ["or", "and"] * 5000
    gates = {f"g{i}": {kind: [f"g{i + 1}", f"e{i}"]} for i, kind in enumerate(kinds)}
    components = {name: {"probability": 0.5} for name in ["g10000", *(f"e{i}" for i in range(10_000))]}
    result = gbdmp.static(gbdmp.load({"horizon": 1, "gates": gates, "components": components}), limit=2)
    assert (result.probability, result.cut_sets.count) == (close(2 / 3), 5001)
    assert result.cut_sets.sets == (("e0",), ("e1", "e2"))


def wide(count, at_least):
    components = {f"e{i}": {"probability": 0.1} for i in range(count)}
    return gbdmp.load(
        {
            "horizon": 1,
            "components": components,
            "gates": {"t": {"at_least": at_least, "of": list(components)}},
        }
    )


def test_at_least_counts_failures_and_counts_are_exact():
    assert gbdmp.static(wide(4, 2)).probability == close(1 - 0.9**4 - 4 * 0.1 * 0.9**3)
    assert gbdmp.static(wide(200, 100), limit=1).cut_sets.by_order == {100: math.comb(200, 100)}


def test_a_diagram_past_its_budget_is_refused():
    with pytest.raises(gbdmp.ModelError, match="outgrew the budget"):
        gbdmp.static(wide(400, 200), max_memory=1e-4)


def test_pivots_tighten_the_estimate_of_what_is_neglected():
    components = {"big": {"probability": 0.3}} | {name: {"probability": 1e-3} for name in "abcd"}
    gates = {"t": {"or": ["x", "y"]}, "x": {"or": ["big"]}, "y": {"and": list("bcd")}}
    cut = gbdmp.static(
        gbdmp.load({"horizon": 1, "components": components, "gates": gates}), max_order=2, pivots="big"
    ).truncation
    assert cut.neglected == close(1e-9 * 0.7)
    assert (cut.decomposed, cut.improved) == close((1e-9 * 0.7, 2 * 0.3 * 1e-6))


def test_switches_are_ignored_under_a_warning_and_dynamic_gates_are_refused():
    result = gbdmp.static(gbdmp.load(SCENARIOS / "standby_latest.yaml"), times=[5, 200])
    assert result.probabilities == close([(1e-3 / 0.101 * -math.expm1(-0.101 * t)) ** 2 for t in (5, 200)])
    assert "everything is taken as required and active" in result.notes[0]
    with pytest.raises(gbdmp.ModelError, match="is dynamic"):
        gbdmp.static(gbdmp.load(SCENARIOS / "computer.dft"))
