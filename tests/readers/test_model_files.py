import json
import unicodedata

import pytest
import yaml

import gbdmp
from gbdmp.common import files
from gbdmp.model.expressions.parser import evaluate
from gbdmp.model.units import Quantity
from gbdmp.readers import decoding
from tests.support.data import SCENARIOS, close

CLEAN = """\
name: Pompes à eau
horizon: 100
parameters: {lam: 1e-3}
components:
  générateur: &unit {failure_rate: lam, mttr: 10}
  B: {<<: *unit, failure_rate: 2 * lam}
gates:
  top: {and: [générateur, B]}
triggers: [générateur -> B]
"""


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("utf-32"),
        CLEAN.encode("cp1252"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", " \t\n"),
        CLEAN.replace("and:", "AND:").replace("->", "→"),
        CLEAN.replace("  ", "\xa0\xa0").replace("1e-3", "1E−3"),
        unicodedata.normalize("NFD", CLEAN).replace(unicodedata.normalize("NFD", "[géné"), "[géné"),
        f"---\n{CLEAN}---\n",
        json.dumps(yaml.safe_load(CLEAN), indent="\t"),
    ],
    ids=range(12),
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(write, saved):
    assert gbdmp.load(write(saved)) == gbdmp.load(write(CLEAN, "clean.yaml"))


def test_a_dict_reads_like_its_file(monkeypatch):
    monkeypatch.chdir(SCENARIOS)  # the paths in a dict are relative to the working folder
    for path in SCENARIOS.glob("*.yaml"):
        assert gbdmp.load(yaml.safe_load(path.read_text(encoding="utf-8"))) == gbdmp.load(path)


def test_names_stay_text(write):
    model = gbdmp.load(write("components: {011: {}, on: {}, no: {}, 1e3: {}, null: {}, 1.50: {}, 泵: {}}"))
    assert list(model.components) == ["011", "on", "no", "1e3", "null", "1.50", "泵"]


def test_the_standard_component(write):
    process = gbdmp.load(write(CLEAN), {"lam": "1/200"}).components["B"].process
    assert {(t.source, t.target): t.rate for t in process.transitions} == close(
        {("W", "F2"): 0.01, ("F2", "W"): 0.1, ("F1", "S"): 0.1}
    )


def test_parameters_of_processes_and_leftover_probability(write):
    text = """
    parameters: {base: 0.1}
    processes:
      p:
        parameters: {slip: base, stall: 2 * slip}
        modes: {0: [s, f0], 1: [w, f1]}
        initial: {w: 0.9, f1: 0.1}
        transfers: {s -> f1: stall}
    components: {a: {process: p}, b: {process: p, parameters: {slip: base / 2}, initial: f0}}
    """
    a, b = (component.process for component in gbdmp.load(write(text)).components.values())
    assert dict(a.transfers["s", 1]) == close({"f1": 0.2, "w": 0.8})
    assert dict(b.transfers["s", 1]) == close({"f1": 0.1, "w": 0.9})
    assert (dict(a.initial[1]), dict(b.initial[1]), dict(b.initial[0])) == (
        {"w": 0.9, "f1": 0.1},
        {"w": 1},
        {"f0": 1},
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [("-2**2", -4), ("2**3**2", 512), ("2**-1", 0.5), ("8/2/2", 2), ("1-2-3", -4), ("(1+x)*.5", 2)],
)
def test_arithmetic(text, value):
    assert evaluate(text, {"x": Quantity(3.0)}).value == value


TWO = "components: {A: {}, B: {}}\n"
MACHINE = TWO + "machines: {m: {inputs: [x], states: {u: [1]}, transitions: [{u -> u: GUARD}]}}\n"
WIRED = MACHINE + "switches: {S: {machine: m, inputs: [A], outputs: [B]}}\n"
PROCESS = "components: {A: {process: p}}\nprocesses:\n  p: "


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("", "1:1", "empty"),
        ("- a", "1:1", "expected a model"),
        ("format: 2\nnovelty: 1", "1:9", "format 2.*upgrade"),
        (TWO + "horizn: 1", "2:1", "did you mean 'horizon'"),
        (TWO + "horizon: 1\nhorizon: 2", "3:1", "repeated from line 2"),
        (TWO + "---\n" + TWO, "3:1", "second YAML document"),
        ("components:\n\tA: {}", "2:1", "tab"),
        ("components: {A: {failure_rate: 0,5}}", "1:32", "decimal point"),
        ("components:\n  A:\n    mttf: 1,5", "3:11", "decimal point"),
        ("components: {A: {failure_rate: -1}}", "1:32", "negative"),
        ("components: {A: {failure_rate: .nan}}", "1:32", "not a finite"),
        ("components: {A: {failure_rate: 9**9**9}}", "1:32", "not a finite"),
        ("components: {A: {failure_rate: 1e-999}}", "1:32", "too small"),
        ("components: {A: {failure_rate: 1/0}}", "1:32", "divides by zero"),
        ("components: {A: {failure_rate: 5 by h}}", "1:32", "unknown unit 'by'"),
        ("components: {A: {failure_rate: }}", "1:3.", "found nothing"),
        ("components: {A: {failure_rate: 1, mttf: 1}}", "1:41", "not both"),
        ("components: {A: {demand_failure: 1.5}}", "1:34", "between 0 and 1"),
        ("components: {A: !!python/object/apply:os.getcwd []}", "1:17", "tag"),
        ("components: &c {A: *c}", "1:20", "no anchor"),
        ("parameters: {lam: 1}\ncomponents: {A: {mttf: lamb}}", "2:24", "did you mean 'lam'"),
        (TWO + "gates: {A: {or: [B]}}", "2:9", "already used"),
        (TWO + "gates: {G: {or: [A, b]}}", "2:21", "did you mean 'B'"),
        (TWO + "gates: {G: {or: [A, A]}}", "2:21", "twice"),
        (TWO + "gates: {G: {at_least: 3, of: [A, B]}}", "2:23", "from 1 to 2"),
        (TWO + "gates: {G: {or: [A], and: [B]}}", "2:12", "is one of"),
        (TWO + "gates: {G: {or: [H]}, H: {or: [G]}}", "2:9", "G has the child H, H has the child G"),
        (TWO + "gates: {G: {or: {A: 2}}}", "1:14", "'G' can ask 'A' for mode 2"),
        (TWO + "triggers: [A -> B, B -> B]", "2:20", "already points"),
        (TWO + "targets: {t: state(A) == w}", "2:14", "did you mean 'W'"),
        (
            TWO + "switches: {S: {strategy: latest, units: [A]}, T: {strategy: latest, units: [A]}}",
            "2:47",
            "both",
        ),
        (TWO + "switches: {S: {strategy: lastest, units: [A]}}", "2:26", "did you mean 'latest'"),
        (
            TWO + "gates: {G: {or: [A]}}\nswitches: {S: {strategy: latest, units: [A], controller: G}}",
            r"\d:\d+",
            "switch S reads G",
        ),
        (MACHINE.replace("GUARD", "failed(y)"), "2:70", "unknown port 'y'"),
        (MACHINE.replace("GUARD", "required(x)"), "2:70", "a guard tests only"),
        (WIRED.replace("GUARD", "state(x) == open"), "2:70", "in switch 'S': 'A' has no state 'open'"),
        (WIRED.replace("GUARD", "true").replace("[A]", "[A, B]"), "3:36", "2 inputs"),
        ("components: {A: {time_to_failure: [5]}}", "1:35", "expected a law"),
        ("components: {A: {time_to_failure: {law: weibul}}}", "1:41", "did you mean 'weibull'"),
        ("components: {A: {time_to_failure: {law: gamma, shape: 2}}}", "1:35", "needs 'scale'"),
        ("components: {A: {time_to_failure: {law: gamma, shape: 0, scale: 1}}}", "1:55", "more than 0"),
        ("components: {A: {time_to_failure: {law: uniform, low: 2, high: 1}}}", "1:55", "cannot be more"),
        ("components: {A: {mttr: 1, time_to_repair: {law: fixed, value: 1}}}", "1:43", "not both"),
        (
            PROCESS + "{states: [a, b], transitions: {a -> b: &x {law: fixed, value: 1, clock: c}, "
            "b -> a: {<<: *x, value: 2}}}",
            "3:90",
            "need the same law",
        ),
        (PROCESS + "{modes: {1: [a], 2: [b]}}", "3:14", "without gaps"),
        (PROCESS + "{modes: {0: [a], 1: [b]}, transitions: {a -> b: 1}}", "3:46", "under 'transfers'"),
        (PROCESS + "{modes: {0: [a], 1: [b, c]}}", "3:6", "no state at the same position"),
        (
            PROCESS + "{modes: {0: [a, z], 1: [b, c]}, transfers: {a -> b: .6, a -> c: .6}}",
            "3:49",
            "more than 1",
        ),
        (PROCESS + "{states: [a, b], initial: {a: 0.5}}", "3:32", "sum to 0.5"),
        (PROCESS + "{states: [a, b], transitions: {a -> b: 1, a->b: 2}}", "3:48", "repeated"),
    ],
)
def test_errors_are_located_and_helpful(write, text, place, message):
    with pytest.raises(gbdmp.ModelError, match=rf"model\.yaml:{place}: .*{message}") as caught:
        gbdmp.load(write(text))
    assert len(caught.value.problems) == 1


def test_one_run_reports_every_error_and_no_echo_of_one(write):
    text = (
        "parameters: {p: 1/0}\ncomponents: {A: {mttf: p}, B: {mtff: 1}}\ngates: {G: {or: [A, B, C]}}\ntop: H"
    )
    with pytest.raises(gbdmp.ModelError) as caught:
        gbdmp.load(write(text))
    assert [problem.where.line for problem in caught.value.problems] == [1, 2, 3, 4]


def test_overriding_an_unknown_parameter(write):
    with pytest.raises(gbdmp.ModelError, match="did you mean 'lam'"):
        gbdmp.load(write(CLEAN), {"lamb": 1})


def test_a_transfer_that_heals_is_a_warning():
    (warning,) = gbdmp.load(SCENARIOS / "sticking_valves.yaml").warnings
    assert "stuck_open0 -> stuck_open1" in warning.message


@pytest.mark.parametrize(
    "text",
    [
        "a0: &a0 [x, x]\n" + "".join(f"a{i}: &a{i} [*a{i - 1}, *a{i - 1}]\n" for i in range(1, 60)),
        "[" * 100_000,
        "components: {A: {mttf: " + "(" * 5000 + "1" + ")" * 5000 + "}}",
        "components: {A: {mttf: " + "1+" * 600_000 + "1}}",
    ],
    ids=["aliases", "nesting", "parentheses", "length"],
)
def test_past_a_limit_the_refusal_names_it(write, text):
    with pytest.raises(gbdmp.ModelError, match="limit of"):
        gbdmp.load(write(text))


def test_a_file_that_is_too_large(write):
    with pytest.raises(gbdmp.ModelError, match="limit of 64 MiB"):
        gbdmp.load(write(b"#" * (decoding.MAX_BYTES + 1)))


def test_gates_ten_thousand_deep():
    gates = {f"g{i}": {"or": [f"g{i + 1}"]} for i in range(10_000)}
    model = gbdmp.load({"horizon": 1, "gates": gates, "components": {"g10000": {"failure_rate": 2}}})
    assert gbdmp.solve(model).mttf.value == close(0.5)
    assert gbdmp.simulate(model, runs=300).unreliability.value[-1] == pytest.approx(0.865, abs=0.07)


def test_a_failed_write_leaves_the_old_file(write, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    path = write("old", "out.csv")
    monkeypatch.setattr(files.os, "fsync", full_disk)
    with pytest.raises(gbdmp.ModelError, match="No space"):
        files.write_atomically(path, "new")
    assert [(p, p.read_text()) for p in path.parent.iterdir()] == [(path, "old")]


def test_a_component_that_nothing_reads_gets_a_warning(write):
    text = "components: {A: {}, B: {}, C: {}, D: {}}\ngates: {top: {or: [A]}}\ntargets: {d: failed(D)}"
    [warning] = gbdmp.load(write(text)).warnings
    assert str(warning).endswith(":1:21: no gate, switch, trigger or target reads 'B', 'C'")
