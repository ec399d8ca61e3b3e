"""Guards, delays and maintenance: what is read, what is refused, and what is warned of."""

from dataclasses import replace
from functools import partial

import pytest
import yaml

import gbdmp
from gbdmp.model.conditions import Failed, Not
from gbdmp.model.fingerprint import fingerprint
from gbdmp.model.laws import Law
from gbdmp.model.maintenance import Calendar, Crew, Duration, Stock, Task, Upkeep
from gbdmp.model.model import Origin
from gbdmp.model.possibility import never_holds
from gbdmp.readers.own_data import data_of, with_scaled
from tests.readers.test_warnings import assert_warns, model_with
from tests.support.data import ROOT, close

EVERY_KEY = ROOT / "tests/data/every_key.yaml"
WEAR = "time_to_failure: {law: weibull, shape: 2, scale: 9}, mttr: 1"
PAIR = "components: {A: &u {mttf: 9, mttr: 1%s}, B: *u}, common_causes: {c: {of: [A, B], %s}}"
GUARDED = "components: {B: {process: p%s}}, processes: {p: {states: [a, b], failed: [b], %s}}"
HIDING = "components: {A: {mttf: 9, mttr: 1, hidden: 50%, test: {every: 5}}}"
BATTERY = "components: {A: {mttf: 9, mttr: 1}, B: {time_to_failure: 2}}"
EARLIEST = "switches: {s: {strategy: earliest, units: [A, B]}}"


def unit(keys):
    return f"components: {{B: {{{keys}}}}}"


def test_defaults_and_units():
    model = model_with(
        "crews: {team: {}, far: {size: 2, delay: 30 min}}, stocks: {seals: {count: 2, lead_time: 0}}, "
        + unit(
            f"{WEAR}, crew: team, part: seals, hidden: 40%, test: {{every: 1 month, takes: 0}}, "
            "maintenance: {every: 1 year, restores: 70%, crew: far, unless: failed(A)}"
        )
    )
    assert list(model.crews.values()) == [Crew("team"), Crew("far", 2, Duration(law=Law("fixed", (0.5,))))]
    assert model.stocks["seals"] == Stock("seals", 2, 1, 1, Duration(law=Law("fixed", (0.0,))))
    task = Task(Calendar(8760, 8760), restores=0.7, coverage=0.7, crew="far", unless=Failed("A"))
    assert model.components["B"].upkeep == Upkeep(
        "team", "seals", hidden=0.4, standby_hidden=0.4, maintenance=(task,), test=(Task(Calendar(730, 730)),)
    )
    assert model_with(unit("mttf: 1, hidden: 0, priority: 0, kijima: 2")).plant_keys == ()


def test_a_subsystem_has_its_own_names_dates_and_common_causes(write):
    model = gbdmp.load(
        write("""
        processes:
          hot: {inputs: [x], states: [a, b], failed: [b], transitions: {a -> b: {rate: 1, when: failed(x)}}}
        subsystems:
          train:
            inputs: [power]
            top: lost
            components:
              P: {count: 2, mttf: 9, stops_when: failed(power),
                  maintenance: {every: 12, takes: 1, stagger: true}}
              V: {mttf: 9, maintenance: {every: 12, takes: 1, stagger: true, unless: not failed(lost)}}
              H: {process: hot, inputs: {x: V}}
            gates: {lost: {or: [P, V, H]}}
            common_causes: {both: {of: [P], beta: 0.1}}
        components: {bus: {mttf: 9}, T: {subsystem: train, count: 3, inputs: {power: bus}}}
        gates: {plant: {and: [T]}}
        """)
    )
    parts = model.components
    firsts = {name: each.upkeep.maintenance[0].calendar.first for name, each in parts.items() if each.upkeep}
    assert [firsts[name] for name in ("T.3.P.1", "T.3.P.2", "T.1.V", "T.2.V", "T.3.V")] == [6, 12, 4, 8, 12]
    assert [parts[name].conditions for name in ("T.2.P.1", "T.2.V", "T.2.H")] == [
        [Failed("bus")],
        [Not(Failed("T.2"))],
        [Failed("T.2.V")],
    ]
    assert model.common_causes["T.2.both"].members == ("T.2.P.1", "T.2.P.2")
    assert_warns(model, None)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        (unit("mttf: 1, crew: teem") + ", crews: {team: {}}", "unknown crew 'teem'; did you mean 'team'"),
        (unit("mttf: 1, maintenance: {every: 1, part: seals}"), "unknown stock 'seals'; declare it"),
        (unit("mttf: 1, test: {every: 1}"), "a test finds hidden failures"),
        (unit("mttf: 1, hidden: 140%"), "'hidden' lies between 0 and 1"),
        (unit("mttf: 1, hidden: 1, test: {at_age: 1}"), "unknown key 'at_age' in a test"),
        (unit("mttf: 1, maintenance: {at_age: 1, restores: 0}"), "must take some age off"),
        (unit("mttf: 1, maintenance: {at_age: 1, every: 1}"), "has no dates"),
        (unit("mttf: 1, maintenance: {takes: 1}"), "needs 'every' or 'at_age'"),
        (unit("mttf: 1, maintenance: {every: 0}"), "'every' must be more than 0"),
        (unit("mttf: 1, maintenance: {every: 2/year}"), "rate"),
        (unit("mttf: 1, maintenance: {every: 1, stagger: true}"), "is in neither"),
        (unit("count: 2, mttf: 1, maintenance: {every: 1, first: 1, stagger: true}"), "either 'first' or"),
        (unit("mttf: 1, maintenance: [" + "{every: 1}, " * 9 + "]"), "at most 8 tasks"),
        (unit("mttf: 1, maintenance: {every: 1, unless: failed(C)}"), "unknown name 'C'"),
        (unit("mttf: 1, stops_when: state(A) == up"), "has no state 'up'"),
        (unit("mttf: 1, kijima: 3"), "'kijima'"),
        (unit("mttf: 1, when: failed(A)"), "write 'stops_when'"),
        ("gates: {g: {grace: 2}}", "a 'grace' needs 'of'"),
        (unit("time_to_failure: {law: fixed, value: 1, when: failed(A)}"), "has 'stops_when'"),
        (
            unit("time_to_failure: &c {law: fixed, value: 1, clock: c}, time_to_repair: *c, hidden: 1"),
            "share the clock 'c'",
        ),
        (GUARDED % (", hidden: 1", "transitions: {a -> b: 1}"), "takes no 'hidden'"),
        (GUARDED % ("", "inputs: [x], transitions: {a -> b: {rate: 1, when: failed(x)}}"), "does not wire"),
        (GUARDED % ("", "transitions: {a -> b: {rate: 1, when: failed(x)}}"), "unknown name 'x'"),
        ("crews: {team: {size: 0}}", "the size of crew 'team'"),
        ("stocks: {seals: {lead_time: 1}}", "needs a 'count'"),
        ("gates: {T: {grace: 1, of: [A, B]}}", "of one node"),
        ("common_causes: {c: {of: [A, B], beta: 0.1}}", "need the same failure rate"),
        ("common_causes: {c: {of: [A], beta: 0.1}}", "at least 2 members"),
        ("common_causes: {c: {of: [A, T], rate: 1}}", "'T' is a gate"),
        (f"components: {{A: &u {{{WEAR}}}, B: *u}}, common_causes: {{c: {{of: [A, B], beta: 0.1}}}}", "law"),
        (PAIR % ("", "beta: 0.1, rate: 1"), "either 'beta' or 'rate'"),
        (PAIR % ("", "alpha: [0.9, 0.1]"), "needs 'staggered"),
        (PAIR % ("", "alpha: [0.9, 0.2], staggered: true"), "sum to 1.1"),
        (PAIR % ("", "mgl: [0.1, 0.1]"), "from 1 to 1 entries"),
        (PAIR % ("", "beta: 0.6}, d: {of: [A, B], beta: 0.6"), "more than all of them"),
        (unit("count: 9, mttf: 1") + ", common_causes: {c: {of: [B], mgl: [0.1]}}", "up to 8 members"),
        (PAIR % ("", "beta: 0.1") + ", gates: {m: {mutex: [A, B]}}", r"with 'common_causes' \(c\)"),
        (unit("mttf: 1, hidden: 1") + ", gates: {q: {seq: [A, B]}}", r"with 'hidden' \(B\)"),
        ("gates: {G: {grace: 1, of: A}, m: {mutex: [G, B]}}", r"with 'grace' \(G\)"),
        (
            "components: {A: {mttf: 1}, B: {mttf: 1}, C: {mttf: 1, hidden: 1}}, gates: {m: {mutex: [A, B]}}",
            r"with 'hidden' \(C\)",
        ),
        (
            "processes: {p: {states: [a, b], failed: [b], "
            "transitions: {a -> b: {rate: 1, when: failed(A)}}}}, "
            "components: {A: {mttf: 1}, B: {process: p}}, gates: {q: {seq: [A, B]}}",
            r"with 'when' \(B\)",
        ),
    ],
)
def test_errors(changes, words):
    with pytest.raises(gbdmp.ModelError, match=words):
        model_with(changes)


@pytest.mark.parametrize("analysis", [gbdmp.simulate, partial(gbdmp.replay, run=0), gbdmp.validate])
@pytest.mark.parametrize(
    "work",
    ["test: {every: 1e-9}", "maintenance: {at_age: 1e-9}", "maintenance: {at_age: 1, restores: 1e-9}"],
)
def test_work_that_falls_due_without_end_is_refused(write, analysis, work):
    path = write(f"horizon: 10\ncomponents:\n  A: {{{WEAR}, hidden: 1, {work}}}")
    with pytest.raises(gbdmp.ModelError, match=r"model.yaml:3:\d+: work on 'A' .* limit of 100,000,000"):
        analysis(path)


def test_work_that_takes_time_or_begins_late_is_within_the_limit(write):
    def unavailability(work):
        path = write(f"horizon: 10\ncomponents:\n  A: {{time_to_failure: 99, maintenance: {work}}}")
        return gbdmp.simulate(path, runs=2).mean_unavailability.value

    assert unavailability("{at_age: 4, restores: 1e-9, takes: 1}") == pytest.approx(0.6)
    assert unavailability("{every: 1e-9, first: 11, takes: 1}") == 0


def test_an_error_is_located_at_its_value(write):
    path = write("components:\n  A:\n    mttf: 1\n    maintenance:\n      - {every: 1, crew: team}")
    with pytest.raises(gbdmp.ModelError, match=r"model.yaml:5:26: unknown crew"):
        gbdmp.load(path)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ("crews: {team: {}}", "no component uses the crew 'team'"),
        ("stocks: {seals: {count: 1}}", "no component uses the stock 'seals'"),
        ("crews: {t: {}}, " + unit("mttf: 1, maintenance: {every: 9, takes: 1, crew: t}, priority: 1"), None),
        ("crews: {t: {}}, " + unit("mttf: 1, crew: t"), "'crew' has no effect on 'B', which has no repair"),
        ("crews: {t: {preemptive: true}}, " + unit(f"{WEAR}, crew: t"), "all have the same priority"),
        ("stocks: {s: {count: 1, order_size: 2}}, " + unit(f"{WEAR}, part: s"), "has no 'lead_time'"),
        ("stocks: {s: {count: 0}}, " + unit(f"{WEAR}, part: s"), "wait for ever"),
        (unit(f"{WEAR}, priority: 1"), "'priority' has no effect on 'B'"),
        (unit("mttf: 1, mttr: 1, repair_restores: 0"), "does not change with age"),
        (unit(f"{WEAR}, repair_restores: 0.5, kijima: 1"), None),
        (unit(f"{WEAR}, kijima: 1"), "'kijima' has no effect"),
        (unit(f"{WEAR}, kijima: 1, maintenance: {{every: 1, restores: 0.5}}"), None),
        (unit("stops_when: failed(A)"), "'stops_when' has no effect"),
        (unit("hidden: 1"), "'hidden' has no effect on 'B', which never fails in service"),
        (unit("standby_failure_rate: 1, hidden: 1") + ", triggers: [A -> B]", None),
        (unit("mttf: 1, standby_hidden: 1"), "never fails in standby"),
        (unit("mttf: 1, hidden: 1, mttr: 1"), "with no 'test' to find them"),
        (unit("mttf: 1, hidden: 1, test: {every: 1}"), "write 'time_to_repair: 0'"),
        (unit("mttf: 1, hidden: 1, time_to_repair: 0, test: {every: 1}"), None),
        (unit("mttf: 1, hidden: 0, test: {every: 1}"), "'test' has no effect"),
        (unit("mttf: 1, maintenance: {every: 1}"), "'maintenance' has no effect"),
        (unit("mttf: 1, maintenance: {every: 1, takes: 72}"), "dates are skipped"),
        (unit("maintenance: {every: 9, takes: 1}"), None),
        (unit("mttf: 1, maintenance: {every: 9, takes: 1, restores: 0.5}"), "'restores' has no effect"),
        (unit(f"{WEAR}, maintenance: {{every: 9, takes: 1, coverage: 0.5}}"), "'coverage' has no effect"),
        (unit(f"{WEAR}, maintenance: [{{every: 0.1}}, {{every: 0.3}}]"), "task 2 of 'B' is never done"),
        (unit(f"{WEAR}, maintenance: [{{every: 0.3}}, {{every: 0.1}}]"), None),
        (unit(f"{WEAR}, maintenance: [{{every: 1, restores: 0.5}}, {{every: 3}}]"), None),
        (unit(f"{WEAR}, maintenance: [{{every: 2}}, {{every: 4, first: 3}}]"), None),
        (unit(f"{WEAR}, maintenance: [{{every: 2}}, {{every: 4, first: 0}}]"), None),
        (unit(f"{WEAR}, maintenance: [{{at_age: 2}}, {{at_age: 3}}]"), "task 2 of 'B' is never done"),
        (unit(f"{WEAR}, hidden: 1, test: [{{every: 2, coverage: 0.5}}, {{every: 1}}]"), "test 1 of 'B' is"),
        (GUARDED % ("", "transitions: {a -> b: {rate: 1, when: failed(A), restart: true}}"), "no memory"),
        (GUARDED % ("", "transitions: {a -> b: {law: fixed, value: 1, restart: true}}"), "nothing pauses"),
        (GUARDED % (", inputs: {x: A}", "inputs: [x], transitions: {a -> b: 1}"), "tests the input 'x'"),
        # What only a guard names is read.
        ("components: {C: {mttf: 1}, B: {mttf: 1, stops_when: failed(C)}}", None),
        (
            "gates: {G: {or: [A]}}, " + GUARDED % ("", "transitions: {a -> b: {rate: 1, when: failed(G)}}"),
            None,
        ),
        (HIDING, None),
        (f"{HIDING}, {EARLIEST}", "a switch reacts to the hidden failures of 'A'"),
        (HIDING + ", gates: {G: {or: [A]}}, triggers: [G -> B]", "a trigger reacts to the hidden failures"),
        (HIDING + ", gates: {T: {spare: [A, B]}}", "a spare gate reacts"),
        (HIDING + ", triggers: [B -> A]", None),
        (unit("standby_failure_rate: 1, standby_hidden: 1") + f", {EARLIEST}", None),
        (BATTERY, None),
        (BATTERY + ", triggers: [A -> B]", "use a gate {grace:"),
        (f"{BATTERY}, {EARLIEST}", "the fixed life of 'B' adds up"),
        (BATTERY + ", gates: {T: {spare: [A, B]}}", "the fixed life of 'B' adds up"),
        (f"{BATTERY}, {EARLIEST.replace('earliest', 'latest')}", None),
        (f"{BATTERY}, {EARLIEST.replace('A, B', 'B, A')}", None),
        (unit("time_to_failure: 2") + ", triggers: [A -> B]", None),  # it is called on only once
        (PAIR % ("", "beta: 0.1"), None),
        (PAIR % ("", "beta: 0.1") + ", triggers: [A -> B]", "are ever sound and in service together"),
        (PAIR % ("", "beta: 0.1") + f", {EARLIEST}", "'c' has no effect"),
        (PAIR % ("", "beta: 0.1") + ", gates: {T: {spare: [A, B]}}", "'c' has no effect"),
        (PAIR % ("", "rate: 0.1") + f", {EARLIEST}", "fails only one member at a time"),
        (PAIR % (", standby_failure_rate: 1", "beta: 0.1") + f", {EARLIEST}", "or in standby together"),
        (PAIR % ("", "beta: 0.1, beta_detected: 0.05"), "has no use for its 'beta'"),
        (PAIR % (", probability: 0.1", "beta: 0.1"), "takes no share of 'probability'"),
        ("components: {A: {}, B: {}}, common_causes: {c: {of: [A, B], beta: 0.1}}", "have no failure rate"),
        ("components: {A: {mttr: 1}, B: {mttr: 2}}, common_causes: {c: {of: [A, B], rate: 0.1}}", None),
    ],
)
def test_warnings(changes, words):
    assert_warns(model_with(changes), words)


@pytest.mark.parametrize(
    ("data", "structure", "can_act"),
    [
        ("mttf: 9", "switches: {s: {strategy: latest, units: [P], need: 2}}", True),
        ("mttf: 9", "switches: {s: {strategy: latest, units: [P]}}", False),
        ("demand_failure: 0.1", "switches: {s: {strategy: latest, units: [P]}}", True),
        ("demand_failure: 0.1", "switches: {s: {strategy: latest, units: [P], need: 2}}", False),
        ("mttf: 9", "triggers: [P.1 -> P.2, P.2 -> P.3]", True),  # the first is repaired
        ("mttf: 9", "triggers: [P.1 -> P.2, G -> P.3]", False),
    ],
)
def test_a_common_cause_needs_two_members_that_can_fail_together(data, structure, can_act):
    model = model_with(
        f"components: {{P: {{count: 3, mttr: 1, {data}}}}}, common_causes: {{c: {{of: [P], beta: 0.1}}}}, "
        f"gates: {{G: {{and: [P.1, P.2]}}, T: {{and: [A, B, G, P.3]}}}}, {structure}"
    )
    assert any("'c' has no effect" in warning.message for warning in model.warnings) != can_act


def test_these_warnings_can_be_acknowledged():
    assert_warns(model_with(f"{HIDING}, {EARLIEST}, acknowledge: [hidden failures of A]"), None)


@pytest.mark.parametrize(
    ("changes", "can_fail"),
    [
        (unit("maintenance: {every: 9}"), False),
        (unit("maintenance: {every: 9, takes: 1}"), True),
        ("components: {B: {}}, common_causes: {c: {of: [A, B], rate: 1}}", True),
    ],
)
def test_work_and_shocks_bring_down_what_never_fails(changes, can_fail):
    assert never_holds(model_with(changes), Failed("B")) != can_fail


def test_every_datum_and_every_key_moves_the_fingerprint():
    model, text = gbdmp.load(EVERY_KEY), EVERY_KEY.read_text()
    data = data_of(model)
    assert {name for name in data if name.split(".")[0] in ("M", "late", "s1", "fitters", "seals")} == {
        *("M.time_to_failure.shape", "M.time_to_failure.scale", "M.mttr", "M.repair_restores", "M.hidden"),
        *(f"M.maintenance.1.{key}" for key in ("every", "takes", "restores", "coverage")),
        *(f"M.test.{key}" for key in ("every", "first", "takes", "coverage")),
        *("M.maintenance.2.at_age", "late.grace", "s1.delay", "fitters.delay", "seals.lead_time"),
        *("M.repair_cost", "M.maintenance.2.cost", "M.test.cost", "fitters.cost"),
        *("seals.cost", "seals.holding_cost", "seals.order_cost"),
    }
    causes = ["design.beta", "design.beta_detected", "site.mgl.1", "site.mgl.2", "batch.alpha.2"]
    names = [name for name in data if name.split(".")[0] in ("M", "late", "s1", "fitters", "seals")]
    names += ["a.capacity", "a.capital_cost", "p.capacity.W", "T.capacity", "ring.capacity", "storage.size"]
    names += ["demand.every", "demand.values", "downtime_cost", "shortfall_cost", "discount_rate"]
    models = [
        with_scaled(model, data[name], 0.9) for name in (*names, *causes, "flood.rate", "b.standby_hidden")
    ]
    for old, new in [
        ("when: not failed(supply)", "when: failed(supply)"),
        (", restart: true", ""),
        ("{supply: a}", "{supply: c}"),
        ("    crew: fitters\n", ""),
        ("    part: seals\n", ""),
        ("priority: 1", "priority: 2"),
        ("stops_when: failed(a)", "stops_when: required(a)"),
        ("kijima: 1", "kijima: 2"),
        ("initial: 50%", "initial: 40%"),
        ("{series: [motor, power]}", "{need: 2, of: [motor, power]}"),
        ("stagger: true", "stagger: false"),
        ("unless: failed(b)", "unless: failed(c)"),
        ("size: 2, delay", "size: 3, delay"),
        (", preemptive: true", ""),
        ("count: 2, reorder_at", "count: 3, reorder_at"),
        ("reorder_at: 0", "reorder_at: 1"),
        ("order_size: 2", "order_size: 3"),
        ("staggered: true", "staggered: false"),
        ("of: [M], rate", "of: [M.2, M.1], rate"),
    ]:
        models.append(gbdmp.load(yaml.safe_load(text.replace(old, new))))
    assert len(set(map(fingerprint, [model, *models]))) == len(models) + 1
    assert fingerprint(gbdmp.load(yaml.safe_load(text.replace("15 min", "900 s")))) == fingerprint(model)


def test_data_that_are_tied_move_together():
    model = model_with(PAIR % ("", "alpha: [0.9, 0.1], staggered: true"))
    data = data_of(model)
    assert list(data) == ["c.mttf", "A.mttr", "B.mttr", "c.alpha.2"]
    parts = with_scaled(model, data["c.mttf"], 2).components.values()
    assert [each.data["mttf"].value for each in parts] == [18, 18]
    assert with_scaled(model, data["c.alpha.2"], 2).common_causes["c"].alpha == close((0.8, 0.2))


def test_the_yaml_export_keeps_every_key_and_the_others_refuse_them(write):
    model = gbdmp.load(EVERY_KEY)
    again = gbdmp.load(write(gbdmp.export(model, "yaml")))
    assert (again, fingerprint(again)) == (model, fingerprint(model))
    for language in ("jani", "altarica"):
        with pytest.raises(gbdmp.ModelError, match=rf"the {language} export cannot take 'hidden' \(A\)"):
            gbdmp.export(model_with(HIDING), language)


@pytest.mark.parametrize("initial", [{}, {"M.1": "F2"}])
def test_a_model_without_its_source_is_exported_with_every_key(write, initial):
    document = yaml.safe_load(EVERY_KEY.read_text())
    document["components"]["M"]["probability"] = 0.1
    for name in ("few", "never", "order", "shock"):  # these go only as they were loaded
        del document["gates"][name]
    model = replace(gbdmp.load(document, initial=initial), origin=Origin())
    again = gbdmp.load(write(gbdmp.export(model, "yaml")))
    assert fingerprint(again) == fingerprint(model)
    assert ["probability" in again.components[name].data for name in ("M.1", "M.2")] == [not initial, True]


def test_the_columns_of_an_equipment_table(write):
    rest = {"crews": {"team": {}}, "stocks": {"seals": {"count": 1}}, "gates": {"top": {"and": ["A", "B"]}}}
    table = write(
        "Tag;MTTF (h);MTTR (h);Crew;Part;Priority;Hidden (%);Test interval (months);Test coverage (%);"
        "test.crew;Stops when;Maintenance\n"
        "A;90;2,5;team;seals;2;40;6;90;team;failed(B);\n"
        "B;90;2,5;;;;;;;;;[{every: 1 year, takes: 8}, {at_age: 50, takes: 1}]\n",
        "list.csv",
    )
    components = yaml.safe_load("""
        A: {mttf: 90 h, mttr: 2.5, crew: team, part: seals, priority: 2, hidden: 0.4, stops_when: failed(B),
            test: {every: 4380, coverage: 0.9, crew: team}}
        B: {mttf: 90, mttr: 2.5, maintenance: [{every: 8760, takes: 8}, {at_age: 50, takes: 1}]}
    """)
    model = gbdmp.load({"equipment": table, **rest})
    assert model.components == gbdmp.load({"components": components, **rest}).components
    assert_warns(model, None)
    with pytest.raises(gbdmp.ModelError, match=r"list\.csv:2:4: this row has its 'test' in one cell"):
        gbdmp.load({"equipment": write("tag;hidden;test;test takes\nA;1;{every: 9};1", "list.csv")})
