"""Replays of models with a demand. All figures are worked out by hand."""

import csv
import json
import pickle

import numpy as np
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import gbdmp
from gbdmp.analyses.replay import production
from gbdmp.views.plots.figures import image_of
from tests.support.data import SCENARIOS

TANK = SCENARIOS / "replay/empty_tank.yaml"
WORKS = SCENARIOS / "water_works.yaml"


def trains(capacity=50, **keys):
    units = {"T": {"count": 3, "mttf": 100, "mttr": 10, "capacity": capacity}}
    return {"components": units, "gates": {"plant": {"parallel": ["T"]}}, **keys}


@pytest.fixture
def played(write):
    def played(model, *steps, **keys):
        steps = [{"at": step[0], "event": step[1]} if isinstance(step, tuple) else step for step in steps]
        return gbdmp.replay({"model": str(write(json.dumps(model), "plant.json")), "steps": steps, **keys})

    return played


def spans(replay):
    return [(s.start, s.end, s.lost_production, s.onset) for s in replay.production.shortfalls]


def lines(causes):
    return ["  " * cause.depth + cause.text for cause in causes]


def test_the_empty_tank():
    """From 24 h, 70 is missing: the 600 last 60/7 h. The night is 10 short; the next day 70, then 20."""
    replay = gbdmp.replay(TANK)
    [shortfall] = replay.production.shortfalls
    assert replay.passed and not replay.warnings
    assert (shortfall.start, shortfall.end) == (pytest.approx(24 + 60 / 7), 60)
    assert (shortfall.onset, shortfall.first_step, shortfall.last_step) == ("storage", 2, 3)
    assert (shortfall.lost_production, shortfall.greatest_deficit) == (
        pytest.approx(240 + 120 + 420 + 120),
        70,
    )
    assert dict(shortfall.to_blame) == pytest.approx({"P.2": 390 + 120, "P.1": 390})
    assert lines(shortfall.causes) == [
        "supply has a capacity of 50 of 140: the least of pumps, filter",
        "  pumps has a capacity of 50 of 150: the sum of P.1, P.2, P.3",
        "    P.1 is failed, since step 1 (W -> F2): under repair",
        "    P.2 is failed, since step 2 (W -> F2): waiting for seals",
        "      seals: none left, next due at 86 h (2 on order); waiting: P.2",
    ]
    assert [step.capacities["supply"] for step in replay.steps] == [140, 100, 50, 100, 100, 140, 140, 80]
    assert [step.demand for step in replay.steps] == [120, 60, 120, 120, 60, 60, 120, 120]
    assert [step.output for step in replay.steps] == [120, 60, 120, 100, 60, 60, 120, 120]
    assert [step.stored for step in replay.steps] == [600, 600, 600, 0, 320, 560, 600, 600]
    assert [step.lost_production for step in replay.steps] == pytest.approx([0, 0, 780, 120, 0, 0, 0, 0])
    assert replay.production.demanded == 144 * 90
    assert replay.production.production_availability == pytest.approx(1 - 900 / 12960)
    assert replay.production.shortfall_time == pytest.approx(36 - 60 / 7)
    assert replay.production.periods[-1].stored_at_end == 600 - 12 * 40 + 12 * 20
    assert "P.2 (waiting for seals), P.1 (under repair)" in repr(replay)
    assert "Below their full capacity: filter." in replay.explain()


def test_a_simulated_history_with_storage():
    """Down 20-28 and 48-56: each outage empties the store in 5 h, and it refills in 10."""
    unit = {"capacity": 150, "time_to_failure": 20, "time_to_repair": 8}
    model = {"horizon": 60, "top": "T", "demand": 100, "storage": {"size": 500}, "components": {"T": unit}}
    replay = gbdmp.replay(gbdmp.load(model), run=0)
    assert spans(replay) == [(25, 28, 300, "storage"), (53, 56, 300, "storage")]
    assert "Up to 60, 90.00% of the demand was met. 2 shortfalls lasted 6 and lost 600 of 6,000." in repr(
        replay
    )
    assert "The storage covers a deficit of 100, for the same causes." in replay.explain()
    _, output, storage = replay.plot().figure.axes
    corners = {(0, 500), (20, 500), (25, 0), (28, 0), (38, 500), (48, 500), (53, 0), (56, 0), (60, 200)}
    assert set(map(tuple, storage.lines[0].get_xydata())) == corners
    lost = [path.get_extents().extents.tolist() for path in output.collections[-1].get_paths()]
    assert lost == [[25, 0, 28, 100], [53, 0, 56, 100]]
    pyplot.close("all")


def test_each_way_in_which_a_shortfall_begins(played):
    model = trains(demand={"every": 10, "values": [160, 40, 120, 90]})
    replay = played(model, (12, "fail T.1"), (33, "fail T.2"), (36, "repair T.1"), horizon=45)
    assert spans(replay) == [
        (0, 10, 100, "start"),
        (20, 30, 200, "demand"),
        (33, 36, 120, "event"),
        (40, 45, 300, "demand"),
    ]
    first, second, third, _ = replay.production.shortfalls
    assert (dict(first.to_blame), lines(first.causes)) == ({}, ["plant has its full capacity of 150"])
    assert second.reason == "the demand rose to 120, above the capacity of 100"
    assert (third.reason, dict(third.to_blame)) == ("T.2: W -> F2 (step 2)", {"T.1": 60, "T.2": 60})
    assert "no component" in repr(replay)
    assert "A shortfall from 40 to the end loses 300: the demand rose to 160" in replay.explain()


def test_events_at_one_instant_neither_split_a_shortfall_nor_make_one(played):
    steps = (1, "fail T.1"), (2, "fail T.2"), (2, "repair T.2"), (4, "fail T.2"), (4, "fail T.3")
    replay = played(
        trains(demand=100), *steps, (5, "repair T.1"), (6, "repair T.2"), (6, "fail T.1"), horizon=8
    )
    assert spans(replay) == [(4, 8, 100 + 3 * 50, "event")]
    assert replay.production.shortfalls[0].reason == "T.2: W -> F2 (step 4)"


def test_rounding_makes_no_shortfall(played):
    """3 * 0.1 is later than 0.3, when the demand falls."""
    model = trains(demand={"every": 0.1, "values": [150, 150, 150, 10]})
    replay = played(model, (0.3, "fail T.1"), horizon=0.4)
    assert (spans(replay), replay.steps[1].demand, replay.steps[1].output) == ([], 10, 10)
    assert "all the demand was met" in repr(replay)


def test_shares_are_shown_as_written(played):
    replay = played(trains("50%", time_unit="h"), (1, "fail T.1"), (2, "fail T.2"), horizon=5)
    assert "SHORT by 50%, because:\n    plant has a capacity of 50% of 150%" in replay.explain()
    assert "lost 1.5 of 5 h at 100%." in repr(replay)


@pytest.mark.parametrize(
    ("keys", "output", "words"),
    [
        ({"demand": 120}, [120, 100], "The output is SHORT by 20, because"),
        (
            {"demand": 120, "storage": {"size": 9}},
            [120, None],
            "short by 20 once the storage is empty, because",
        ),
        ({"demand": {"every": 1, "values": [1, 120]}}, [None, None], "below the peak demand of 120, because"),
    ],
)
def test_without_times_nothing_is_counted(keys, output, words):
    replay = gbdmp.replay(gbdmp.load(trains(**keys)), events="fail T.1")
    assert replay.production is None and [step.output for step in replay.steps] == output
    assert words in replay.explain() and replay.steps[1].to_blame == ("T.1",)
    assert "No amounts are counted, since the steps have no times." in repr(replay)
    assert image_of(replay, "png")
    with pytest.raises(gbdmp.ModelError, match="no shortfalls, since the steps have no times"):
        replay.to_frame("shortfalls")


def test_what_keeps_amounts_from_being_counted_is_said(played):
    model = trains(demand={"every": 1, "values": [1, 120]})
    assert "since step 2 has no time" in repr(played(model, (1, "fail T.1"), "fail T.2"))
    assert "since no time passes" in repr(played(model))
    assert "give a horizon to count beyond it" in repr(played(model, (1, "fail T.1")))
    replay = played(model, horizon=production.MOST_CHANGES_OF_DEMAND + 1)
    assert replay.production is None and "more than the limit of 500,000 times" in replay.warnings[0]


def test_a_long_profile_stays_readable(played):
    """Hour n of each 1,000 asks for 100 + n / 10 if n is odd, so with 100 it loses n / 10."""
    values = [100 + n / 10 if n % 2 else 0 for n in range(1000)]
    model = trains(100, demand={"every": 1, "values": values}, storage={"size": 0})
    replay = played(model, (0, "fail T.1"), (0, "fail T.2"), horizon=8000)
    assert len(replay.production.shortfalls) == 4000
    assert replay.production.lost_production == pytest.approx(8 * 500**2 / 10)
    assert "The 50 largest follow" in repr(replay) and "In 3,997 more shortfalls" in replay.explain()
    assert len(replay.explain().splitlines()) < 100
    output = replay.plot(Figure().add_axes((0.1, 0.1, 0.7, 0.8))).figure.axes[1]
    band = output.patches[0].get_data()
    assert (len(band.values), band.values.max(), band.baseline.max()) == (360, max(values), 0)


def test_a_storage_that_swings_often_is_drawn_as_its_range(played):
    model = trains(demand={"every": 1, "values": [160, 100]}, storage={"size": 30})
    storage = played(model, horizon=2000).plot(Figure().subplots()).figure.axes[2]
    band = storage.patches[1].get_data()
    assert (set(band.baseline), set(band.values)) == ({20}, {30})


def test_an_unlimited_top(played):
    model = {"top": "A", "demand": 10, "storage": {"size": 20, "initial": 0}}
    model["components"] = {"A": {"mttf": 1, "mttr": 1}}
    replay = played(model, (1, "fail A"), (5, "repair A"), horizon=6)
    assert spans(replay) == [(3, 5, 20, "storage")]
    assert replay.production.periods[0].stored_at_start == 20
    assert replay.to_dict()["steps"][0]["capacities"] == {"A": "inf"} and "unlimited" in repr(replay)
    assert image_of(replay, "png")


def test_a_capacity_as_a_target_is_explained_and_pinned(tmp_path):
    replay = gbdmp.replay(
        WORKS, events="fail P.1, filter: clean -> clogged", target="capacity(supply) < 2 * 45"
    )
    assert [step.down for step in replay.steps] == [False, False, True]
    assert lines(replay.steps[2].causes) == [
        "supply has a capacity of 80 of 140: the least of pumps, filter",
        "  filter has a capacity of 80 of 140 in clogged, since step 2 (clean -> clogged)",
    ]
    replay.save(tmp_path / "saved.yaml")
    again = gbdmp.replay(tmp_path / "saved.yaml")
    assert again.passed and again.steps[2].expectations[0].condition == "capacity(supply) < 90"
    [cause] = gbdmp.replay(WORKS, events="", target="capacity(pumps) > 100").steps[0].causes
    assert cause.text == "pumps has its full capacity of 150"


def test_an_expected_capacity_says_what_it_found(played):
    replay = played(trains(demand=100), {"event": "fail T.1", "expect": "capacity(plant) >= 150"})
    assert not replay.passed
    assert "expected `capacity(plant) >= 150`, but plant has a capacity of 100 of 150" in repr(replay)


def test_units_that_stand_by_are_explained_and_not_blamed():
    units = {
        n: {"mttf": 9, "standby_failure_rate": 0.1, "capacity": c}
        for n, c in zip("ABC", (9, 5, 5), strict=True)
    }
    model = {"demand": 9, "components": units, "gates": {"plant": {"spare": list("ABC")}}}
    step = gbdmp.replay(gbdmp.load(model), events="fail A").steps[1]
    assert (step.to_blame, step.limits[-1].text) == (
        ("A",),
        "C is inactive, and so has no capacity, from the start",
    )
    model["gates"] = {"plant": {"parallel": list("ABC")}}
    model["switches"] = {"S": {"strategy": "earliest", "units": list("ABC")}}
    step = gbdmp.replay(gbdmp.load(model), events="fail A").steps[1]
    assert step.to_blame == ("A",)
    assert step.limits[-2].text == "C is sound but not required: switch S requires B, since step 1"


def test_json_csv_frames_and_pickles(run, tmp_path):
    result = run("replay", TANK, "--json", "--csv", tmp_path / "steps.csv", "--plot", tmp_path / "tank.svg")
    printed = json.loads(result.stdout)
    assert printed["production"]["shortfalls"][0]["to_blame"] == pytest.approx({"P.1": 390, "P.2": 510})
    assert printed["steps"][3]["capacities"] == {
        "P.1": 50,
        "P.2": 0,
        "P.3": 50,
        "filter": 140,
        "pumps": 100,
        "supply": 100,
    }
    row = list(csv.DictReader((tmp_path / "steps.csv").read_text().splitlines()))[3]
    expected = {"capacity(supply)": 100, "demand": 120, "output": 100, "stored": 0, "lost_production": 120}
    assert ({key: float(row[key]) for key in expected}, row["to_blame"]) == (expected, "P.2")
    replay = pickle.loads(pickle.dumps(gbdmp.replay(TANK)))
    periods = replay.to_frame("periods")
    assert np.dot(periods.demand - periods.output, periods.end - periods.index) == pytest.approx(900)
    assert list(replay.to_frame("shortfalls").end) == [60]
    with pytest.raises(gbdmp.ModelError, match="did you mean 'shortfalls'"):
        replay.to_frame("shortfall")


def test_a_model_without_a_demand_shows_none_of_it():
    replay = gbdmp.replay(SCENARIOS / "replay/out_of_seals.yaml")
    assert replay.production is None and "output" not in replay.to_frame()
    assert "capacity" not in repr(replay) + replay.explain()
    assert len(replay.plot(Figure().subplots()).figure.axes) == 1


def test_a_search_finds_the_shortest_way_below_a_capacity(run):
    result = run("check", WORKS, "--explore", "--never", "capacity(supply) < 60", "--json")
    [finding] = (
        each for each in json.loads(result.stdout)["exploration"]["findings"] if each["kind"] == "invariant"
    )
    replay = gbdmp.replay(WORKS, events=finding["events"])
    assert [step.capacities["supply"] for step in replay.steps] == [140, 100, 50]


def test_a_simulated_history_is_down_while_its_capacity_is_low():
    unit = {"capacity": 50, "time_to_repair": 5}
    units = {"A": unit | {"time_to_failure": 10}, "B": unit | {"time_to_failure": 12}}
    model = {"horizon": 20, "demand": 80, "components": units, "gates": {"plant": {"parallel": ["A", "B"]}}}
    replay = gbdmp.replay(gbdmp.load(model), run=0, target="capacity(plant) < 80")
    assert [(step.time, step.down) for step in replay.steps] == [
        (0, False),
        (10, True),
        (12, True),
        (15, True),
        (17, False),
    ]
    assert spans(replay) == [(10, 17, 2 * 30 + 3 * 80 + 2 * 30, "event")]
    assert dict(replay.production.shortfalls[0].to_blame) == {"A": 180, "B": 180}


def test_the_replays_of_a_simulation_add_up_to_it():
    model = gbdmp.load(WORKS)
    simulated = gbdmp.simulate(model, runs=10, seed=2)
    replayed = [gbdmp.replay(model, seed=2, run=run).production for run in range(10)]
    for measure in ("lost_production", "shortfall_time"):
        mean = np.mean([getattr(each, measure) for each in replayed])
        assert 0 < mean == pytest.approx(getattr(simulated, measure).value, rel=1e-9)
