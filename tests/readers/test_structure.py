"""Counts, groups, subsystems and block diagrams, each against the same model written out in full."""

import itertools
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gbdmp
from gbdmp.model.fingerprint import fingerprint
from gbdmp.readers.load import with_parameters
from tests.support.data import close

UNIT = "{failure_rate: 1e-3, mttr: 10}"
TRAINS = """
horizon: 1000 h
parameters: {trains: 3}
subsystems:
  train:
    parameters: {lam: 1e-4}
    inputs: [power]
    top: lost
    components:
      pump: {failure_rate: lam, mttr: 24 h}
      valve: {mttf: 5 years, mttr: 8 h}
    gates:
      lost: {series: [pump, valve, power]}
components:
  bus: {mttf: 10 years, mttr: 12 h, description: Main busbar}
  T: {subsystem: train, count: trains, inputs: {power: bus}, parameters: {lam: 2e-4}}
gates:
  plant: {need: 2, of: [T]}
"""


@pytest.fixture
def load(write):
    return lambda text, *overrides, **options: gbdmp.load(write(text), *overrides, **options)


@pytest.fixture
def errors(load):
    def errors(text, *overrides, **options):
        with pytest.raises(gbdmp.ModelError) as caught:
            load(text, *overrides, **options)
        return [(p.where and p.where.line, p.message) for p in caught.value.problems]

    return errors


def down(failure_rate, repair_time):
    return failure_rate / (failure_rate + 1 / repair_time)


@pytest.mark.parametrize("trains", [2, 3, 5])
def test_trains_against_the_closed_form(load, trains):
    up = (1 - down(2e-4, 24)) * (1 - down(1 / 43800, 8))
    too_few = (1 - up) ** trains + trains * up * (1 - up) ** (trains - 1)
    bus = down(1 / 87600, 12)
    result = gbdmp.solve(load(TRAINS, {"trains": trains}))
    assert result.steady_unavailability.value == close(bus + (1 - bus) * too_few)


def test_what_a_model_knows_of_its_structure(load):
    model = load(TRAINS)
    assert model.warnings == ()
    assert model.groups == {"T": ("T.1", "T.2", "T.3")}
    assert (model.instances["T.2"].subsystem, model.instances["T.2"].parts) == (
        "train",
        ("T.2.pump", "T.2.valve"),
    )
    assert model.children["T.2"] == ("T.2.pump", "T.2.valve", "bus")
    assert model.components["bus"].description == "Main busbar"
    assert pickle.loads(pickle.dumps(model)).instances == model.instances


@pytest.mark.parametrize(
    "rest",
    [
        *(
            f"gates: {{g: {{{kind}: [@]}}}}"
            for kind in ("and", "or", "nand", "nor", "xor", "pand", "por", "spare")
        ),
        "gates: {g: {at_least: 2, of: [A, @]}}",
        "gates: {g: {or: [A, @]}, s: {seq: [@]}, m: {mutex: [@]}}",
        "gates: {g: {or: [@]}, d: {fdep: A, dependents: [@], probability: 0.5}}",
        "gates: {g: {and: [@]}}\nswitches: {s: {strategy: latest, units: [@]}}",
        "gates: {g: {and: [@]}}\nswitches: {s: {machine: m, inputs: [@], outputs: [@]}}\n"
        "machines: {m: {inputs: [a, b], states: {x: [1, 0], y: [0, 1]}, transitions: {x -> y: failed(a)}}}",
        "gates: {g: {network: [P.1 -> A, P.2 -> A], from: [@], to: A}}",
    ],
)
def test_a_group_stands_for_its_members_in_any_list(load, rest):
    short = load(f"components: {{A: {UNIT}, P: {{count: 2, mttf: 9}}}}\n" + rest.replace("@", "P"))
    full = f"components: {{A: {UNIT}, P.1: {{mttf: 9}}, P.2: {{mttf: 9}}}}\n" + rest.replace("@", "P.1, P.2")
    assert short == load(full)


def test_a_group_takes_a_mode_factor(load):
    model = load("components: {A: {}, P: {count: 2}}\ngates: {g: {or: {P: 0, A: 1}}}")
    assert model.gates["g"].children == {"P.1": 0, "P.2": 0, "A": 1}


@pytest.mark.parametrize("need", [1, 2, 3, 4])
def test_block_diagrams_count_what_works(load, need):
    gates = f"gates: {{k: {{need: {need}, of: [P]}}, s: {{series: [P]}}, p: {{parallel: [P]}}}}"
    model = load("horizon: 1\ncomponents: {P: {count: 4, probability: 0.3}}\n" + gates)
    states = list(itertools.product((0, 1), repeat=4))
    for gate, least in (("k", need), ("s", 4), ("p", 1)):
        expected = sum(0.7 ** sum(up) * 0.3 ** (4 - sum(up)) for up in states if sum(up) < least)
        assert gbdmp.solve(model, target=gate).unreliability.value == close(expected)


@pytest.mark.parametrize(
    "rest",
    [
        "top: P",
        "triggers: [A -> P]",
        "triggers: [P -> A]",
        "targets: {t: failed(P)}",
        "gates: {d: {fdep: P, dependents: [A]}}",
        "switches: {s: {strategy: latest, units: [A], controller: P}}",
    ],
)
def test_a_group_where_one_node_is_needed(errors, rest):
    [(line, message)] = errors("components: {A: {}, P: {count: 2}}\n" + rest)
    assert line == 2
    assert "'P' is a group of 2, but one node is needed" in message


def test_dotted_names_in_commands_and_scenarios(load, write, run):
    path = write(TRAINS)
    pump = gbdmp.solve(gbdmp.load(path), target="T.2.pump").steady_unavailability.value
    assert pump == close(down(2e-4, 24))
    for target in ("T", "failed(T)"):
        assert "is a group of 3" in run("solve", path, "--target", target).output
    assert "is a group" in run("solve", path, "--initial", "T=F2").output
    scenario = write(
        "model: model.yaml\ninitial: {T.1.valve: F2}\nsteps:\n"
        "  - {event: fail T.3.pump, expect: failed(plant) and failed(T.3) and not failed(T.2.lost)}\n"
        "  - {event: T.1.valve -> W, expect: not failed(plant) and state(T.3.pump) == F2}\n"
        "  - 'T.3.pump: F2 -> W'\n",
        "scenario.yaml",
    )
    assert run("replay", scenario).exit_code == 0
    assert run("replay", path, "--events", "fail T.1.pump, repair T.1.pump").exit_code == 0


NESTED = """
parameters: {base: 1e-3}
processes:
  wear: {states: [ok, bad], failed: [bad], parameters: {r: base}, transitions: {ok -> bad: r}}
subsystems:
  pair:
    parameters: {lam: 1}
    inputs: [control]
    components:
      P: {count: 2, failure_rate: lam, mttr: 5}
      seal: {process: wear, parameters: {r: lam / 2}}
    gates:
      both: {parallel: [P]}
      lost: {series: [both, seal]}
      leak: {fdep: failed(seal) and failed(control), dependents: [P]}
    switches:
      S: {strategy: latest, units: [P], controller: control}
  line:
    parameters: {lam: base, twice: 2 * lam}
    inputs: [plc]
    processes:
      own: {states: [a, b], failed: [b], transitions: {a -> b: twice}}
    components:
      main: {subsystem: pair, inputs: {control: plc}, parameters: {lam: twice}}
      spare: {failure_rate: lam}
      pipe: {process: own}
    gates:
      out:
        network: [in -- main -- mid, in -- spare -- mid, mid -> pipe]
        junctions: [in, mid]
        from: in
        to: pipe
    triggers: [main.P.1 -> spare]
components:
  L: {subsystem: line, inputs: {plc: in}, parameters: {lam: 2 * base}}
  in: {failure_rate: base}
"""
FLAT = """
processes:
  wear: {states: [ok, bad], failed: [bad], transitions: {ok -> bad: 2e-3}}
  own: {states: [a, b], failed: [b], transitions: {a -> b: 4e-3}}
components:
  L.main.P.1: {failure_rate: 4e-3, mttr: 5}
  L.main.P.2: {failure_rate: 4e-3, mttr: 5}
  L.main.seal: {process: wear}
  L.spare: {failure_rate: 2e-3}
  L.pipe: {process: own}
  in: {failure_rate: 1e-3}
gates:
  L:
    network: [L.in -- L.main -- L.mid, L.in -- L.spare -- L.mid, L.mid -> L.pipe]
    junctions: [L.in, L.mid]
    from: L.in
    to: L.pipe
  L.main.both: {and: [L.main.P.1, L.main.P.2]}
  L.main: {or: [L.main.both, L.main.seal]}
  L.main.leak: {fdep: failed(L.main.seal) and failed(in), dependents: [L.main.P.1, L.main.P.2]}
switches:
  L.main.S: {strategy: latest, units: [L.main.P.1, L.main.P.2], controller: in}
triggers: [L.main.P.1 -> L.spare]
"""


def test_nested_subsystems_mean_the_flat_model(load):
    nested = load(NESTED)
    assert fingerprint(nested) == fingerprint(load(FLAT))
    assert (nested.top, nested.warnings) == ("L", ())
    assert nested.groups == {"L.main.P": ("L.main.P.1", "L.main.P.2")}
    assert {*nested.instances["L"].parts} == {*nested.parents, *nested.switches, "L.main.leak"} - {"L", "in"}


def test_inputs_may_be_groups_lists_or_the_same_node(load, errors):
    text = """
subsystems: {s: {inputs: [a, b], components: {c: {}}, gates: {g: %s}}}
components: {P: {count: 2}, Q: {}, X: {subsystem: s, inputs: %s}}
"""
    assert load(text % ("{or: [a, b, c]}", "{a: P, b: [Q]}")).children["X"] == ("P.1", "P.2", "Q", "X.c")
    assert load(text % ("{or: [a, b, c]}", "{a: Q, b: Q}")).children["X"] == ("Q", "X.c")
    assert "'Q' is listed twice" in errors(text % ("{need: 2, of: [a, b, c]}", "{a: Q, b: Q}"))[0][1]


def test_an_instance_is_a_gate_even_if_its_top_is_a_component(load):
    model = load("subsystems: {s: {components: {c: {mttf: 1}}}}\ncomponents: {X: {subsystem: s}}")
    assert (model.top, model.children) == ("X", {"X": ("X.c",)})


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        (
            "pump, valve, power",
            "pump, valv, power",
            13,
            "unknown component or gate 'valv'; did you mean 'valve'?",
        ),
        ("pump, valve, power", "pump, valve, bus", 13, "'bus' lies outside this subsystem"),
        ("mttr: 8 h", "mttr: -8 h", 11, "cannot be negative"),
        ("mttr: 8 h", "mttr: 8 h, crew: fitters", 11, "unknown crew 'fitters'"),
        ("{series: [pump, valve, power]}", "{or: {pump: 2, valve: 1, power: 1}}", 10, "highest mode is 1"),
        ("top: lost", "top: lots", 8, "did you mean 'lost'?"),
        ("subsystem: train", "subsystem: trian", 16, "did you mean 'train'?"),
        ("{power: bus}", "{power: buss}", 16, "did you mean 'bus'?"),
        ("{power: bus}", "{powr: bus}", 16, "has no input 'powr'"),
        ("inputs: {power: bus}, ", "", 16, "does not wire the input 'power'"),
        ("{lam: 2e-4}", "{lamb: 2e-4}", 16, "did you mean 'lam'?"),
        ("{lam: 2e-4}", "{lam: 2e-4}, mttr: 3", 16, "unknown key 'mttr'"),
        ("count: trains", "count: 2.5", 16, "the count of 'T' must be a whole number"),
        ("count: trains", "count: 0", 16, "from 1 to"),
        ("count: trains", "count: 1e12", 16, "1,000,000"),
        ("count: trains", "count: 400000", 16, "limit of 1,000,000 parts"),
        ("of: [T]", "of: [T, T.1]", 18, "'T.1' is listed twice"),
        ("of: [T]", "of: [T.1, T.999]", 18, "the count of 'T' is 200"),
        ("of: [T]", "of: [T.pump]", 18, "as in 'T.1.pump'"),
        ("need: 2", "need: 100%", 18, "not a percentage"),
        ("need: 2", "at_least: 200 %", 18, "not a percentage"),
        ("of: [T]", "of: [T, {series: [bus]}]", 18, "its own entry in `gates`"),
        ("{lam: 2e-4}", "{lam: -2e-4}", 10, "model.yaml:16:"),
        ("need: 2", "need: 201", 18, "from 1 to 200"),
        ("  plant:", "  T.7: {or: [bus]}\n  plant:", 18, "'T.7' is already used at"),
        ("      valve:", "      again: {subsystem: train}\n      valve:", 11, "train holds train"),
    ],
)
def test_an_error_is_said_once_where_it_was_written(errors, old, new, line, words):
    [(found, message)] = errors(TRAINS.replace(old, new), {"trains": 200})
    assert words in message
    assert found == line


def test_a_percentage_is_no_count_even_through_a_parameter(load, errors):
    assert "not a percentage" in errors(TRAINS, {"trains": "300%"})[0][1]
    assert load(TRAINS.replace("need: 2", "need: 25% * trains"), {"trains": 4}).gates["plant"].threshold == 4


def test_a_warning_is_said_once(load):
    text = TRAINS.replace("    gates:\n      lost", "    triggers: [pump -> plain]\n    gates:\n      lost")
    text = text.replace("      valve:", "      plain: {process: one}\n      valve:").replace(
        "power]}", "plain]}"
    )
    warnings = load(text + "processes: {one: {states: [a]}}").warnings
    assert sum("the trigger on 'T.1.plain' has no effect" in w.message for w in warnings) == 1
    assert sum("trigger on" in w.message for w in warnings) == 1
    assert sum("uses its input 'power'" in w.message for w in warnings) == 1


def test_an_unused_subsystem_is_checked_and_warned_of(load, errors):
    text = (
        "subsystems: {s: {inputs: [p], components: {c: {}}, gates: {g: {or: [c, %s]}}}}\ncomponents: {A: {}}"
    )
    assert [w.message for w in load(text % "p").warnings] == ["no component uses the subsystem 's'"]
    assert "unknown component or gate 'q'" in errors(text % "q")[0][1]


def tower(levels, entries):
    subsystems = {"s0": {"parameters": {"x": 1}, "components": {"a": {}}}}
    for level in range(1, levels):
        parts = {name: entry | {"subsystem": f"s{level - 1}"} for name, entry in entries.items()}
        subsystems[f"s{level}"] = {
            "parameters": {"x": 1},
            "components": parts,
            "gates": {"g": {"or": [*parts]}},
        }
    return {"subsystems": subsystems, "components": {"X": {"subsystem": f"s{levels - 1}"}}}


@pytest.mark.parametrize(
    ("levels", "entries", "words"),
    [
        (10, {"a": {"count": 1000}}, "limit of 1,000,000 parts"),
        (
            45,
            {"a": {"parameters": {"x": "2 * x"}}, "b": {"parameters": {"x": "2 * x + 1"}}},
            "1,000,000 parts",
        ),
        (2000, {"a": {}}, "limit of 50 levels"),
    ],
)
def test_nesting_past_the_limits(levels, entries, words):
    with pytest.raises(gbdmp.ModelError, match=words):
        gbdmp.load(tower(levels, entries))


def test_many_gates_over_a_large_group(load):
    with pytest.raises(gbdmp.ModelError, match=r":2:32: .* limit of 10,000,000 names"):
        load(
            "subsystems: {s: {inputs: [all], gates: {g: {and: [all]}}}}\n"
            "components: {P: {count: 4000}, X: {subsystem: s, count: 4000, inputs: {all: P}}}"
        )


def test_odd_names_keep_their_meaning(load):
    model = load(
        "components: {P: {mttf: 1}, P.1: {mttf: 2}, in: {mttf: 4}, count: {mttf: 8}}\n"
        "gates: {series: {and: [P, in]}, need: {or: [series, P.1, count]}}\n"
        "targets: {t: failed(P) or failed(P.1)}"
    )
    assert model.children == {"series": ("P", "in"), "need": ("series", "P.1", "count")}
    assert not model.groups


def test_a_count_follows_its_parameter_in_a_copy_and_an_export(load, write):
    model = with_parameters(load(TRAINS), {"trains": 5})
    again = gbdmp.load(write(gbdmp.export(model, "yaml"), "again.yaml"))
    assert (again, again.groups, again.instances) == (model, model.groups, model.instances)
    assert len(again.groups["T"]) == 5


def test_the_export_of_one_member_in_another_state(load, write):
    model = load(TRAINS, initial={"T.2.pump": "F2"})
    assert fingerprint(gbdmp.load(write(gbdmp.export(model, "yaml"), "again.yaml"))) == fingerprint(model)


@pytest.mark.parametrize(
    "listing", [(1, 2), range(1, 3), np.array([1, 2]), pd.Series(["1", "2"]), {1: 0, 2: 0}.keys()]
)
def test_any_sequence_or_number_in_a_dict(listing):
    model = gbdmp.load(
        {
            "name": Path("plant"),
            "horizon": np.array(5.0),
            "components": {np.int8(1): {"mttf": np.float32(0.5)}, np.str_("2"): {"mttf": np.int64(4)}},
            "gates": {"g": {"pand": listing, "exclusive": np.True_}},
        }
    )
    plain = {
        "components": {"1": {"mttf": 0.5}, "2": {"mttf": 4}},
        "gates": {"g": {"pand": [1, 2], "exclusive": True}},
    }
    assert model == gbdmp.load({"name": "plant", "horizon": 5, **plain})


@pytest.mark.parametrize("value", [range(10**30), np.timedelta64(3, "D"), {1, 2}, b"12"])
def test_what_a_dict_cannot_hold(value):
    with pytest.raises(gbdmp.ModelError, match=r"\['horizon'\]"):
        gbdmp.load({"horizon": value, "components": {"A": {}}})
