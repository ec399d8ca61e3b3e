"""`sweep --sensitivity` in a model that has no parameters. The values are those of closed forms."""

import math

import pytest

import gbdmp
from gbdmp.analyses.studies import sensitivity


def elasticities(model, measure):
    result = gbdmp.sweep(model, sensitivity=True, measure=measure)
    assert list(result.to_frame().index) == list(result.elasticities)
    return pytest.approx({name: each.value for name, each in result.elasticities.items()}, abs=1e-4)


def test_rows_have_the_names_and_signs_of_the_keys_as_written():
    train = {"components": {"pump": {"mttf": "99 h", "mttr": "60 min"}}}
    components = {
        "T": {"subsystem": "train", "count": 2},
        "P": {"count": 3, "failure_rate": 1, "repair_rate": 9},
    }
    model = {"subsystems": {"train": train}, "components": components, "gates": {"top": {"and": ["T", "P"]}}}
    expected = {
        "train.pump.mttf": -1.98,
        "train.pump.mttr": 1.98,
        "P.failure_rate": 2.7,
        "P.repair_rate": -2.7,
    }
    assert expected == elasticities(model, "steady_unavailability")


def test_what_an_alias_shares_moves_alone(write):
    path = write("components: {a: &unit {mttf: 10}, b: *unit}\ngates: {top: {or: [a, b]}}")
    assert elasticities(path, "mttf") == {"a.mttf": 0.5, "b.mttf": 0.5}


def test_galileo(write):
    path = write("toplevel T; T wsp A B; A lambda=1; B lambda=2 dorm=0.5;", "tree.dft")
    # The MTTF is 1/a + a / (a + d b) / b = 1.25.
    assert elasticities(path, "mttf") == {"A.lambda": -0.7, "B.lambda": -0.3, "B.dorm": -0.1}
    path = write("toplevel T; T and A B; A prob=0.25; B prob=0.5;", "tree.dft")
    assert elasticities(path, "unavailability") == {"A.prob": 1, "B.prob": 1}


def test_a_reliability_near_1(write):
    path = write("row,A,B\nfirst,1,-\nsecond,-,1\nreliability,0.999,0.9\n", "matrix.csv")
    found = gbdmp.sweep(path, sensitivity=True).elasticities
    assert {n: e.value for n, e in found.items()} == pytest.approx(
        {"A.reliability": -999, "B.reliability": -9}, 1e-4
    )


def test_a_simulated_law():
    model = {"components": {"a": {"time_to_failure": {"law": "weibull", "shape": 2, "scale": math.pi}}}}
    found = gbdmp.sweep(model, sensitivity=True, measure="mttf", runs=2000).elasticities
    assert found["a.time_to_failure.scale"].value == pytest.approx(1)


def test_a_study_that_would_take_too_long_says_so(monkeypatch):
    monkeypatch.setattr(sensitivity, "MOST_MINUTES", 0)
    model = {"horizon": 1, "components": {"a": {"mttf": 1, "mttr": 1}}}
    with pytest.raises(gbdmp.ModelError, match="each of its 2 data"):
        gbdmp.sweep(model, sensitivity=True)
    assert len(gbdmp.sweep(model, sensitivity=True, max_seconds=5).elasticities) == 2


def test_the_rows_of_an_equipment_table_and_of_an_included_file(write):
    write("tag,MTTF (days)\nP-1,1\n", "list.csv")
    write("components: {bus: {mttf: 72 h}}", "more.yaml")
    path = write("include: [more.yaml]\nequipment: list.csv\ngates: {top: {series: [P-1, bus]}}")
    assert elasticities(path, "mttf") == {"P-1.mttf": 0.75, "bus.mttf": 0.25}
