"""Where `check`, `draw` and `report` show capacities, the demand, the storage and prices."""

import re

import pytest

import gbdmp
from gbdmp.views.report.data import data_of

PLANT = """
horizon: 1 year
demand: {every: 12 h, values: [100, 70]}
storage: {size: 100 * 5 h, initial: 50%}
downtime_cost: 1000/day
parameters: {c: 45}
processes:
  p: {states: [full, part, out], failed: [out],
      transitions: {full -> part: 1e-3, part -> out: 1e-3, out -> full: 1}}
subsystems:
  train: {top: pump, components: {pump: {mttf: 900, mttr: 8, capacity: c, repair_cost: 500, crew: team}}}
components:
  T: {subsystem: train, count: 3}
  F: {count: 2, mttf: 900, mttr: 8, capacity: 60, maintenance: {every: 1 month, takes: 8 h, cost: 200}}
  pipe: {process: p, capacity: {full: 150, part: 80}}
gates:
  trains: {need: 2, of: [T], capacity: 110}
  filters: {need: 2, of: [F]}
  plant: {series: [trains, filters, pipe]}
crews: {team: {cost: 80/h}}
"""


def words_of(markup):
    return " ".join(re.sub(r"<[^>]*>", " ", markup).split())


@pytest.mark.parametrize("view", ["check", "report"])
def test_the_tables(run, write, view):
    path = write(PLANT)
    text = run("check", path).stdout if view == "check" else "".join(data_of(gbdmp.load(path), None))
    for row in (
        "demand 2 values, one every 12 h: 70 to 100, mean 85",
        "full capacity 110, of plant",
        "storage 500 (capacity × h), 250 at the start",
        "downtime_cost 1000/day",
        "T.1.pump to T.3.pump c = 45 500",
        "pipe 150 in full, 80 in part",
        "trains the sum 110 110",
        "filters the sum 120",
        "1 month 8 h 200",
        "team 1 80/h",
    ):
        assert row in words_of(text)


@pytest.mark.parametrize("form", ["tree", "blocks"])
def test_the_diagrams(write, form):
    text = words_of(gbdmp.draw(write(PLANT), as_=form).to_svg())
    for words in (
        "capacity 45 each",
        "capacity 60 each",
        "capacity 150 or 80",
        "capacity 110",
        "adds capacities",
    ):
        assert words in text
    assert "Demand on plant: 2 values" in text and "Storage: 500" in text


def test_the_states_of_a_process_have_their_capacities(write):
    text = words_of(gbdmp.draw(write(PLANT), process="pipe").to_svg())
    assert "full capacity 150" in text and "part capacity 80" in text


def test_members_with_other_capacities_are_not_drawn_as_one():
    components = {name: {"mttf": 9, "group": "G", "capacity": c} for name, c in (("A", "70%"), ("B", "50%"))}
    model = gbdmp.load({"components": components, "gates": {"top": {"parallel": ["G"]}}})
    text = words_of(gbdmp.draw(model, as_="tree").to_svg())
    assert "A capacity 70%" in text and "B capacity 50%" in text and "Demand on top: 100%." in text
