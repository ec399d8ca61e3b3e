"""What a plant delivers, and who is to blame. All figures are worked out by hand."""

import pytest

import gbdmp
from gbdmp.semantics.output import Output, nodes_that_limit, to_blame_for_shortfall
from gbdmp.semantics.stepper import Stepper

WEARING = {
    "states": ["new", "worn", "broken"],
    "failed": ["broken"],
    "transitions": {"new -> worn": 1, "worn -> broken": 1},
}


def unit(capacity=None, **keys):
    return {"mttf": 100, "mttr": 10, **keys} | ({} if capacity is None else {"capacity": capacity})


def output_of(demand, **storage):
    model = {"top": "A", "demand": demand, "components": {"A": unit(150)}}
    return Output(gbdmp.load(model | ({"storage": storage} if storage else {})))


def after(components, gates, *moves, **keys):
    """The core and the status once each component has gone to its state."""
    model = {"top": "plant", "demand": 100, "components": components, "gates": gates, **keys}
    if any("process" in each for each in components.values()):
        model["processes"] = {"wearing": WEARING}
    stepper = Stepper(gbdmp.load(model))
    last = stepper.settle(stepper.start())[-1]
    for move in moves:
        name, _, state = move.partition(" ")
        events = (event for event, _ in stepper.enabled(last.after))
        event = next(e for e in events if e.component == name and state in ("", e.target))
        last = stepper.settle(stepper.fire(last.after, event))[-1]
    return stepper.core, last.status


def test_without_storage_the_output_is_the_lesser_of_capacity_and_demand():
    output = output_of(100)
    assert list(output.spells(0, 3, 150)) == [(0, 3, 100, 100, 0)]
    [spell] = output.spells(3, 5, 40)
    assert (spell, spell.deficit) == ((3, 5, 100, 40, 0), 60)
    assert list(output.spells(5, 5, 0)) == []


def test_storage_empties_refills_and_stops_at_its_size():
    output = output_of(100, size=500, initial=300)
    assert list(output.spells(0, 2, 50)) == [(0, 2, 100, 100, 200)]
    assert list(output.spells(2, 10, 50)) == [(2, 6, 100, 100, 0), (6, 10, 100, 50, 0)]
    assert list(output.spells(10, 12, 100)) == [(10, 12, 100, 100, 0)]
    assert list(output.spells(12, 30, 150)) == [(12, 22, 100, 100, 500), (22, 30, 100, 100, 500)]


def test_storage_that_lasts_to_the_very_end_leaves_no_shortfall():
    output = output_of(0.1, size=0.3)
    assert [spell.deficit for spell in output.spells(0, 3, 0)] == [0]  # though 0.3 / 0.1 < 3
    assert output.stored == 0


def test_an_unlimited_capacity_fills_the_storage_at_once():
    output = output_of(100, size=500, initial=0)
    assert list(output.spells(0, 1, float("inf"))) == [(0, 0, 100, 100, 500), (0, 1, 100, 100, 500)]


def test_a_profile_repeats_and_a_call_may_begin_within_a_value():
    output = output_of({"every": 2, "values": [10, 0, 30]})
    assert list(output.spells(0, 1, 20)) == [(0, 1, 10, 10, 0)]
    assert [spell[:4] for spell in output.spells(1, 7, 20)] == [
        (1, 2, 10, 10),
        (2, 4, 0, 0),
        (4, 6, 30, 20),
        (6, 7, 10, 10),
    ]


def test_storage_carries_a_surplus_over_to_the_peak():
    output = output_of({"every": 4, "values": [40, 160]}, size=200, initial=0)
    assert list(output.spells(0, 8, 80)) == [(0, 4, 40, 40, 160), (4, 6, 160, 160, 0), (6, 8, 160, 80, 0)]


def test_rounding_does_not_decide_whether_the_demand_is_met():
    assert [spell.deficit for spell in output_of(0.1 + 0.2).spells(0, 1, 0.3)] == [0]


LINE = (
    {
        "A": unit(60),
        "B": unit(90),
        "valve": unit(),
        "C": {"process": "wearing", "capacity": {"new": 200, "worn": 60}},
    },
    {"feed": {"parallel": ["A", "B"]}, "plant": {"series": ["feed", "valve", "C"]}},
)


@pytest.mark.parametrize(
    ("moves", "capacity", "limiting", "blamed"),
    [
        ((), 150, "", ""),
        (("A",), 90, "plant feed A", "A"),
        (("C worn",), 60, "plant C", "C"),
        (("A", "C worn"), 60, "plant C", "C"),  # only the least of a series
        (("B", "C worn"), 60, "plant feed C B", "C B"),  # a tie
        (("A", "valve"), 0, "plant valve", "valve"),
        (("A", "B", "C worn"), 0, "plant feed A B", "A B"),
    ],
)
def test_blame_in_a_series_of_sums(moves, capacity, limiting, blamed):
    core, status = after(*LINE, *moves)
    assert status.capacities["plant"] == capacity
    assert list(nodes_that_limit(core, status)) == limiting.split()
    assert to_blame_for_shortfall(core, status) == blamed.split()


def test_a_failure_that_a_cap_hides_is_not_to_blame():
    parts = {"A": unit(50, count=3)}, {"plant": {"parallel": ["A"], "capacity": 100}}
    assert to_blame_for_shortfall(*after(*parts, "A.1")) == []
    assert to_blame_for_shortfall(*after(*parts, "A.1", "A.3")) == ["A.1", "A.3"]


def test_a_vote_adds_up_until_it_is_lost():
    parts = {"A": unit(50, count=3)}, {"plant": {"need": 2, "of": ["A"]}}
    assert after(*parts, "A.1")[1].capacities["plant"] == 100
    core, status = after(*parts, "A.1", "A.2")
    assert (status.capacities["plant"], to_blame_for_shortfall(core, status)) == (0, ["A.1", "A.2"])


def test_blame_in_a_network():
    links = ["s -- A -- a", "s -- B -- b", "a -- E -- b", "a -- C -- t", "b -- D -- t"]
    parts = (
        {"A": unit(70), "B": unit(30), "C": unit(40), "D": unit(60), "E": unit(20)},
        {"plant": {"network": links, "junctions": ["s", "a", "b", "t"], "from": "s", "to": "t"}},
    )
    for moves, flow in (((), 90), (("E",), 70), (("C",), 50), (("B", "C"), 20)):
        core, status = after(*parts, *moves)
        assert status.capacities["plant"] == flow
        assert to_blame_for_shortfall(core, status) == list(moves)


@pytest.mark.parametrize(
    ("gate", "keys"),
    [
        ("parallel", {"switches": {"S": {"strategy": "earliest", "units": ["A", "B"]}}}),
        ("spare", {}),
    ],
)
def test_a_unit_that_stands_by_limits_but_is_not_to_blame(gate, keys):
    parts = {"A": unit(100), "B": unit(60, standby_failure_rate=0.1)}, {"plant": {gate: ["A", "B"]}}
    core, status = after(*parts, **keys)
    assert dict(status.capacities) == {"A": 100, "B": 0, "plant": 100}
    assert (list(nodes_that_limit(core, status)), to_blame_for_shortfall(core, status)) == (
        ["plant", "B"],
        [],
    )
    core, status = after(*parts, "A", **keys)
    assert (status.capacities["plant"], to_blame_for_shortfall(core, status)) == (60, ["A"])
