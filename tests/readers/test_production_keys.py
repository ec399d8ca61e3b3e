"""Capacities, the demand, the storage and prices, as they are read and judged."""

import pickle

import pytest
import yaml

import gbdmp
from gbdmp.model.fingerprint import fingerprint
from gbdmp.model.mission import define_mission, find_target
from gbdmp.model.production.capacities import capacities_of
from gbdmp.readers.own_data import data_of, with_scaled

DEGRADING = "processes: {p: {states: [full, part, out], failed: [out],"
DEGRADING += " transitions: {full -> part: 1, part -> out: 1}}}"
RELAY = "machines: {m: {inputs: [x], states: {idle: [0], run: [1]}, transitions: [{idle -> run: %s}]}}"


def load(*lines, **parameters):
    return gbdmp.load(yaml.safe_load("\n".join(lines)), parameters)


def one(keys):
    return "components: {A: {mttf: 90, mttr: 1, " + keys + "}}"


def two(first="capacity: 60", second="capacity: 60", gates="top: {parallel: [A, B]}"):
    return f"components: {{A: {{mttf: 90, {first}}}, B: {{mttf: 90, {second}}}}}\ngates: {{{gates}}}"


def test_units_are_converted():
    model = load(
        "time_unit: days",
        "demand: {every: 12 h, values: [50/h, 600/day]}",
        "storage: {size: 50/h * 2 days, initial: 50/h * 6 h}",
        "downtime_cost: 10/h",
        "discount_rate: 5%/year",
        "crews: {team: {cost: 80/h}}",
        "stocks: {s: {count: 1, holding_cost: 730/year}}",
        one("capacity: 100/h, crew: team, part: s"),
    )
    assert (model.demand.every, model.demand.values) == (0.5, (1200, 600))
    assert (model.storage.size, model.storage.initial) == (2400, 300)
    assert (model.prices.downtime_cost, model.prices.discount_rate) == (240, 0.05)
    assert (model.components["A"].capacity, model.crews["team"].cost) == (2400, 1920)
    assert (model.stocks["s"].holding_cost, model.warnings) == (pytest.approx(2), ())


@pytest.mark.parametrize(("capacity", "value"), [("50%", 0.5), ("half", 0.5), ("100% / n", 0.25), ("0", 0)])
def test_shares_need_no_demand(capacity, value):
    model = load("parameters: {half: 50%, n: 4}", two(f"capacity: {capacity}", "capacity: 100%"))
    assert (model.demand.values, model.components["A"].capacity) == ((1,), value)


@pytest.mark.parametrize(("initial", "stored"), [("25%", 100), ("level", 100), ("30", 30), ("400 * 10%", 40)])
def test_a_share_at_the_start_is_of_the_size(initial, stored):
    storage = f"storage: {{size: 400, initial: {initial}}}"
    assert (
        load("parameters: {level: 25%}", "demand: 5", storage, one("capacity: 9")).storage.initial == stored
    )


def test_parameters_counts_subsystems_and_includes(write, tmp_path):
    write("Load\n80\n60\n", "load.csv")
    (tmp_path / "study").mkdir()
    write(
        "demand: {every: 1 h, values: load.csv}\nsubsystems:\n  train: {parameters: {c: 1}, top: P,"
        " components: {P: {mttf: 9, capacity: c, capital_cost: 10 * c}}}",
        "library.yaml",
    )
    path = write(
        "include: ../library.yaml\nparameters: {n: 2, c: 50}\ntargets: {low: capacity(all) < 2 * c}\n"
        "components: {T: {subsystem: train, count: n, parameters: {c: c}, capacity: 55}}\n"
        "gates: {all: {parallel: [T]}}",
        "study/model.yaml",
    )
    model = gbdmp.load(path)
    assert (model.demand.values, capacities_of(model).full["all"]) == ((80, 60), 100)
    (tmp_path / "load.csv").unlink()  # it is not read again
    changed = model.with_parameters(n=3, c=70)
    assert (capacities_of(changed).full["all"], changed.components["T.3.P"].capital_cost) == (165, 700)
    assert str(changed.targets["low"]) == str(find_target(changed, "capacity(all) < 2*c").condition)
    assert str(changed.targets["low"]) == "capacity(all) < 140"


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("demand: 1\n" + one("capacity: -1"), 2, "a capacity cannot be negative"),
        ("demand: 1\n" + one("capacity: .nan"), 2, "not a finite number"),
        ("demand: 1\n" + one("capacity: 1e101"), 2, "outside the limits"),
        ("demand: 1\n" + one("capacity: "), 2, "found nothing"),
        ("demand: 1\n" + one("capacity: 5 h"), 2, "is a time"),
        ("demand: 1\n" + one("capacity: 50 MW"), 2, "carries no unit but that of time"),
        ("demand: 1\n" + one("capacity: {W: 1}"), 2, "only a component with a 'process'"),
        (f"demand: 1\n{DEGRADING}\ncomponents: {{A: {{process: p, capacity: {{ful: 1}}}}}}", 3, "'full'"),
        (f"demand: 1\n{DEGRADING}\ncomponents: {{A: {{process: p, capacity: {{}}}}}}", 3, "names no state"),
        (one("capacity: 50"), 1, "needs a 'demand'"),
        (one("capacity: 50 * 90%"), 1, "needs a 'demand'"),
        (one("repair_cost: $100"), 1, "prices carry no currency"),
        (one("repair_cost: 5/h"), 1, "is a rate"),
        (one("") + "\ndemand: 0", 2, "more than 0"),
        (one("") + "\ndemand: [1, 2]", 2, "{every: 1 h, values: [...]}"),
        (one("") + "\ndemand: load.csv", 2, "{every: 1 h, values: load.csv}"),
        (one("") + "\ndemand: {every: 1, values: 5}", 2, "a list of numbers, or a CSV file"),
        (one("") + "\ndemand: {every: 1, values: []}", 2, "but this has 0"),
        (one("") + "\ndemand: {every: 0, values: [1]}", 2, "'every' must be more than 0"),
        (one("") + "\ndemand: {every: 1, values: none.csv}", 2, "there is no file"),
        (one("") + "\nstorage: {size: 5}", 2, "needs a 'demand'"),
        (one("") + "\ndemand: 1\nstorage: 5", 3, "{size: 5}"),
        (one("") + "\ndemand: 1\nstorage: {size: 5, initial: 6}", 3, "more than its size"),
        (one("") + "\nshortfall_cost: 5", 2, "needs a 'demand'"),
        (one("") + "\ndiscount_rate: 5", 2, "such as 5%"),
        (one("") + "\ndiscount_rate: 1%/month", 2, "is per year"),
        (one("") + "\ndiscount_rate: 5%\ntime_unit: cycles", 2, "has no years"),
        (one("") + "\ntargets: {t: capacity(A) < 1}", 2, "nothing in the model has a 'capacity'"),
        (one("capacity: 9") + "\ndemand: 8\ntargets: {t: capacity(A) < 50%}", 3, "write 50% * 8"),
        (one("capacity: 9") + "\ndemand: 8\ntargets: {t: capacity(A) < capacity(A)}", 3, "with a number"),
        ("demand: 1\n" + two(gates="top: {pand: [A, B]}"), 3, "cannot pass it on"),
        ("demand: 1\n" + two(gates="top: {and: [late, B]}, late: {grace: 1, of: A}"), 3, "cannot pass it on"),
        ("demand: 1\n" + two(gates="a: {and: [A, B]}, b: {or: [A, B]}"), 1, "has none"),
        ("demand: 1\n" + two(first="capacity: 1e30"), 2, "too small to add"),
        (RELAY % "capacity(x) < 1" + "\ndemand: 1\n" + one("capacity: 1"), 1, "not capacity(x) < 1"),
    ],
)
def test_errors_are_located(write, text, line, words):
    with pytest.raises(gbdmp.ModelError) as caught:
        gbdmp.load(write(text))
    assert [(p.where.line, words in p.message) for p in caught.value.problems][-1] == (line, True)


def test_conditions_on_the_command_line_are_checked_too():
    model = load("demand: 100", "top: top", two(gates="top: {and: [A, B]}, first: {pand: [A, B]}"))
    with pytest.raises(gbdmp.ModelError, match="cannot pass it on"):
        find_target(model, "capacity(first) < 9")
    with pytest.raises(gbdmp.ModelError, match=r"write 50% \* 100"):
        find_target(model, "capacity(top) < 50%")
    assert find_target(model, "capacity(top) < 50% * 100").condition.amount == 50
    assert (
        find_target(load(two("capacity: 60%", "capacity: 60%")), "capacity(top) < 50%").condition.amount
        == 0.5
    )


def test_a_demand_that_changes_without_end_is_refused():
    with pytest.raises(gbdmp.ModelError, match="the demand would change more than the limit"):
        define_mission(load("horizon: 10 years", "demand: {every: 1 s, values: [1, 2]}", one("capacity: 2")))


SHARED = "top: {parallel: [one, other]}, one: {series: [A, B]}, other: {series: [A]}"
MESH = "top: {network: [s -- A -- t, s -- B -- t], junctions: [s, t], from: s, to: t}"
SWITCHED = "switches: {s: {machine: m, inputs: [A], outputs: [B]}}"


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["demand: 100", two()], None),
        (["demand: 50", two(second="", gates="top: {series: [A, B]}")], None),
        (["demand: 100", two(second="")], "'top' adds up capacities, but B has none"),
        (["demand: 100", two(second="", gates=MESH)], "has a way through it without a capacity"),
        (["demand: 100", two(gates=SHARED)], "'top' counts the capacity of A more than once"),
        (["demand: 130", two()], "a capacity of 120, which is less than the demand of 130"),
        (["demand: {every: 1, values: [9, 130]}", two()], "less than the peak demand of 130"),
        ([two("capacity: 40%", "capacity: 50%")], "of 90%, which is less than the demand of 100%"),
        (["demand: 0.3", two("capacity: 0.1", "capacity: 0.2")], None),
        (["demand: 100", two(gates="top: {spare: [A, B]}")], "has a capacity of 60,"),
        (["demand: 100", two(), "switches: {s: {strategy: latest, units: [A, B]}}"], "has a capacity of 60,"),
        (["demand: 100", two(), "triggers: [A -> B]"], "has a capacity of 60,"),
        (["demand: 100", two(), RELAY % "failed(x)", SWITCHED], "has a capacity of 60,"),
        (["demand: 100", two(), RELAY % "not failed(x)", SWITCHED], None),
        (["demand: 50", two(second="capacity: 50%")], "100% counts as 1, and not as the demand"),
        (["demand: 80%", two()], "the demand is a share"),
        (["demand: 100", two("capacity: 2400/day", "capacity: 2400/day")], "so it is 100 per h"),
        (["demand: 100", two("capacity: 60/h", "capacity: 60/h")], None),
        (["demand: 100", "storage: {size: 5 h}", two()], "write 100 * 5 h"),
        (["demand: 100", "storage: {size: 50%}", two()], "read as the amount 0.5"),
        (["demand: 120", "storage: {size: 500}", two()], "never refills"),
        (["demand: 100", two(), "targets: {t: capacity(top) < 200}"], "never changes"),
        (["demand: 1", one(""), "targets: {t: capacity(A) < 2}"], "tells only whether 'A' is lost"),
        ([two("repair_cost: 5", "")], "the 'repair_cost' of 'A' is never paid"),
        (["discount_rate: 5%", one("capital_cost: 5")], "nothing is paid after time 0"),
        (["discount_rate: 5%", "horizon: 20", one("repair_cost: 5")], "the horizon is 20 hours"),
        (["discount_rate: 5%", "horizon: 20", "time_unit: years", one("repair_cost: 5")], None),
        (
            ["demand: 1", DEGRADING, "components: {A: {process: p, capacity: {full: 2, out: 1}}}"],
            "has no capacity in 'out'",
        ),
        (
            [
                *("demand: 1", DEGRADING, "gates: {top: {spare: [A, B]}}"),
                "components: {A: {mttf: 9, capacity: 1}, B: {process: p, capacity: 1}}",
            ],
            "the capacity of 'B' counts even in standby",
        ),
    ],
)
def test_warnings(lines, words):
    warnings = load(*lines).warnings
    assert [words in each.message and bool(each.where) for each in warnings] == [True] * bool(words), warnings


def test_a_bare_number_for_a_share_is_pointed_out():
    [warning] = load("parameters: {c: 100%}", one("capacity: c"), c=60).warnings
    assert "60 is 6000%" in warning.message


def test_shares_and_a_whole_demand_can_be_scaled():
    model = load(one("capacity: 100%"))
    scaled = with_scaled(model, data_of(model)["A.capacity"], 2)
    assert (scaled.components["A"].capacity, scaled.demand.values) == (2, (1,))
    model = load("demand: {every: 1, values: [3, 0, 5]}", one("capacity: 20"))
    assert data_of(model)["demand.values"].value == 5
    assert with_scaled(model, data_of(model)["demand.values"], 2).demand.values == (6, 0, 10)


def test_a_model_with_capacities_is_pickled_without_its_workings():
    model = load("demand: 100", two())
    capacities_of(model)
    again = pickle.loads(pickle.dumps(model))
    assert ("_capacities" in vars(model), "_capacities" in vars(again)) == (True, False)
    assert (again, capacities_of(again).full["top"]) == (model, 120)


def test_a_model_without_these_keys_keeps_its_fingerprint():
    """Checkpoints hold it. This one was made before there were prices."""
    model = load(
        "crews: {team: {}}",
        "stocks: {s: {count: 1}}",
        two(
            "mttr: 1, crew: team, part: s", "maintenance: {every: 9, takes: 1}", "top: {need: 2, of: [A, B]}"
        ),
    )
    assert fingerprint(model) == "24121bb75b8464dcfe48426a44542c6a0e214fd7573f24152e85d114c423b6cc"
