"""The orders that fixed times rule out, and that no order which can happen is among them."""

import json
import random

import pytest

import gbdmp
from gbdmp.analyses.sequences.timing import Step, Timing
from gbdmp.analyses.simulation.kernel_engine import KernelEngine
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.lowering.core import AUTOMATIC
from gbdmp.model.lowering.dates import can_lie_apart
from gbdmp.model.maintenance import Calendar
from gbdmp.model.mission import define_mission
from gbdmp.semantics.history import play
from gbdmp.semantics.livelock import Livelock
from tests.support.data import SCENARIOS
from tests.support.random_plants import random_plants


def marks(model, **options):
    return {", ".join(s.events): s.ruled_out for s in gbdmp.sequences(model, **options).sequences}


def pair(a, b):
    return {"components": {"A": a, "B": b}, "gates": {"both": {"and": ["A", "B"]}}}


def uniform(low, high):
    return {"law": "uniform", "low": low, "high": high}


A_THEN_B, B_THEN_A = "A: W -> F2, B: W -> F2", "B: W -> F2, A: W -> F2"


@pytest.mark.parametrize(
    ("life", "is_ruled_out"),
    [
        (200, True),
        (100, False),
        (uniform(101, 300), True),
        (uniform(99, 300), False),
        ({"law": "triangular", "low": 101, "mode": 150, "high": 300}, True),
        ({"law": "weibull", "shape": 2, "scale": 1, "location": 101}, True),
        ({"law": "weibull", "shape": 50, "scale": 1e6}, False),
    ],
)
def test_a_life_cannot_end_before_one_that_is_always_shorter(life, is_ruled_out):
    model = pair({"time_to_failure": uniform(50, 100)}, {"time_to_failure": life})
    assert marks(model) == {A_THEN_B: False, B_THEN_A: is_ruled_out}


@pytest.mark.parametrize("renewal", [{"mttr": 1}, {"maintenance": {"every": 60}}])
def test_a_longer_life_can_end_first_if_the_other_is_renewed(renewal):
    model = pair({"time_to_failure": 100, **renewal}, {"time_to_failure": 200})
    assert marks(model)[B_THEN_A] is False


def test_nothing_random_happens_in_a_time_of_0():
    model = pair({"mttf": 100, "time_to_repair": 0}, {"mttf": 100, "mttr": 1})
    assert marks(model) == {A_THEN_B: True, B_THEN_A: False}


@pytest.mark.parametrize(("repair", "is_ruled_out"), [(4.9, True), (5.1, False)])
def test_times_in_a_row_add_up(repair, is_ruled_out):
    model = {
        "components": {"A": {"mttf": 100, "time_to_repair": repair}},
        "gates": {"warm": {"grace": 2, "of": "A"}, "hot": {"grace": 3, "of": "warm"}},
    }
    assert marks(model) == {"A: W -> F2, grace of warm runs out, grace of hot runs out": is_ruled_out}


@pytest.mark.parametrize(("delay", "is_ruled_out"), [(0.9, True), (1.1, False)])
def test_a_crews_delay_counts_though_it_is_not_listed(delay, is_ruled_out):
    model = {
        "crews": {"team": {"size": 1, "delay": delay}},
        "components": {"A": {"mttf": 100, "time_to_repair": 2, "crew": "team"}},
        "gates": {"late": {"grace": 3, "of": "A"}},
    }
    assert marks(model) == {"A: W -> F2, grace of late runs out": is_ruled_out}


@pytest.mark.parametrize(("takes", "is_ruled_out"), [(49, True), (51, False)])
def test_staggered_tasks_overlap_only_if_they_are_long(takes, is_ruled_out):
    unit = {
        "count": 2,
        "mttf": 1e4,
        "mttr": 1,
        "maintenance": {"every": 100, "stagger": True, "takes": takes},
    }
    found = marks({"components": {"P": unit}, "gates": {"both": {"and": ["P"]}}})
    assert found["maintenance of P.1 falls due, maintenance of P.2 falls due"] is is_ruled_out
    assert found["maintenance of P.1 falls due, P.2: W -> F2"] is False


def test_a_life_that_adds_up_is_listed_again_where_it_can_end():
    grid, battery = {"mttf": 500, "time_to_repair": 0.1}, {"time_to_failure": 0.15, "mttr": 8}
    once, twice = gbdmp.sequences(pair(grid, battery) | {"triggers": ["A -> B"]}).sequences
    assert once.reason == "'A: F2 -> W' comes first, until the uses of B add up"
    assert twice.events == ("A: W -> F2", "A: F2 -> W", "A: W -> F2", "B: W -> F2") and not twice.ruled_out


def test_the_battery_outlasts_the_transfer_and_hides_no_real_sequence():
    result = gbdmp.sequences(SCENARIOS / "data_centre.yaml", max_length=3)
    grid, grace = "common cause grid strikes", "grace of blackout runs out"
    first, *longer = json.loads(json.dumps(result.to_dict()))["sequences"]
    assert first["events"] == [grid, grace] and first["ruled_out"]
    assert first["reason"] == "'delay of transfer ends' comes first"
    possible = [each["events"] for each in longer if not each["ruled_out"]]
    assert [grid, "common cause fuel strikes on demand", grace] in possible
    assert len(possible) == 4 and all("fuel" in "".join(events) for events in possible)
    assert [each["ruled_out"] for each in longer] == [False] * 4 + [True] * 2
    assert "1     ruled out" in str(result) and result.to_frame()["ruled_out"][1] == first["reason"]


def test_the_distances_between_dates_against_a_count():
    rng = random.Random(1)
    for _ in range(300):
        one, other = ((rng.randint(0, 9), rng.choice([4, 6, 9, 12])) for _ in range(2))
        least = rng.randint(0, 20)
        most = least + rng.choice([0, 0, 1, 3])
        gaps = {other[0] + i * other[1] - one[0] - j * one[1] for i in range(40) for j in range(40)}
        calendars = (Calendar(first / 10, every / 10) for first, every in (one, other))
        assert can_lie_apart(*calendars, least / 10, most / 10) == any(least <= gap <= most for gap in gaps)


def first_steps(model, history, most):
    """Without those that change nothing, which no sequence has."""
    states, events = [], []
    for played in play(model, history):
        if isinstance(played.rounds, Livelock) or len(events) > 3 * most:
            break
        event = played.event
        exits = core_of(model).components[event.component].process.exits[event.source] if event else ()
        if any(t.target == event.target and t.law == AUTOMATIC for t in exits):
            states[-1] = played.rounds[-1].after
        else:
            states.append(played.rounds[-1].after)
            events.append(event)
    steps = [Step(n - 1, events[n], n) for n in range(1, len(events) - 1) if states[n] != states[n - 1]]
    return states, steps[:most]


@pytest.mark.parametrize("times", ["fixed", "mixed"])
def test_no_history_that_was_simulated_is_ruled_out(times, count=15):
    objections = 0
    for seed, model in enumerate(random_plants(count, times)):
        history = KernelEngine.build(model, define_mission(model), seed).history(0)
        states, steps = first_steps(model, history, 10)
        timing = Timing(model, states.__getitem__)
        assert timing.objection(steps) is None, seed
        for n, step in enumerate(steps):  # the check can object: put the next event in this one's place
            later = steps[min(n + 1, len(steps) - 1)].event
            if states[step.source].components[later.component] == later.source:
                objections += bool(timing.objection([*steps[:n], step._replace(event=later)]))
    assert objections
