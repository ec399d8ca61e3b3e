"""Exports keep capacities and prices, or say that they do not."""

import json
from dataclasses import replace

import pytest

import gbdmp
from gbdmp.model.fingerprint import fingerprint
from gbdmp.model.model import Origin
from gbdmp.model.production.capacities import capacities_of

PLANT = """
horizon: 1 year
demand: {every: 12 h, values: load.csv}
storage: {size: 50%*1 day, initial: 25%}
downtime_cost: 1000/day
shortfall_cost: 2
discount_rate: 5%
processes:
  usual: {modes: {0: [S, F1], 1: [W, F2]}, failed: [F1, F2],
          transitions: {W -> F2: 0.01, F2 -> W: 1, F1 -> S: 1}}
components:
  A: {count: 2, mttf: 90, mttr: 1, capacity: 30%, capital_cost: 900, repair_cost: 20}
  B: {process: usual, capacity: {W: 45%}, repair_cost: 5}
  idle: {mttf: 90, capacity: 0}
gates:
  both: {need: 2, of: [A]}
  top: {parallel: [both, B, idle], capacity: 100%}
targets: {low: capacity(top) < 70% and not capacity(B) == 0}
"""


@pytest.fixture
def model(write):
    write("Load (%)\n80\n0\n62.5\n", "load.csv")
    return gbdmp.load(write(PLANT))


@pytest.mark.parametrize("has_its_source", [True, False])
def test_yaml_keeps_every_key_and_needs_no_other_file(model, write, tmp_path, has_its_source):
    text = gbdmp.export(model if has_its_source else replace(model, origin=Origin()), "yaml")
    (tmp_path / "load.csv").unlink()
    again = gbdmp.load(write(text, "again.yaml"))
    assert (fingerprint(again), again.targets, again.warnings) == (fingerprint(model), model.targets, ())
    assert (again.demand.values, again.storage.initial) == ((0.8, 0, 0.625), 3)
    assert capacities_of(again).full["both"] == pytest.approx(0.6)
    assert again.components["B"].process.under_repair == {"F1", "F2"}
    assert ("30%" in text) == has_its_source


def test_another_target_does_not_move_the_demand(model, write):
    again = gbdmp.load(write(gbdmp.export(model, "yaml", target="both"), "again.yaml"))
    assert (again.top, str(again.targets["exported"])) == ("top", "failed(both)")


@pytest.mark.parametrize("language", ["jani", "altarica"])
def test_other_languages_name_what_they_leave_out(model, caplog, language):
    keys = "'capacity', 'capital_cost', 'repair_cost', 'downtime_cost', 'shortfall_cost', 'discount_rate'"
    text = gbdmp.export(model, language)
    header = json.loads(text)["metadata"]["description"] if language == "jani" else text.split("\n\n")[0]
    assert f"These keys play no part in this file: {keys}, 'demand', 'storage'." in header
    assert f"These keys play no part in the {language} export: {keys}" in caplog.text
    with pytest.raises(gbdmp.ModelError, match=r"cannot take capacity\(top\) < 0.7"):
        gbdmp.export(model, language, target="low")
