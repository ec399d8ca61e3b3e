"""What a reader cannot honour is warned of, and a warning can be acknowledged."""

import pytest
import yaml

import gbdmp
from tests.support.data import ROOT, SCENARIOS, close

FAULTS = ROOT / "tests/data/faults"
BASE = "{components: {A: {mttf: 9}, B: {mttf: 8}}, gates: {T: {and: [A, B]}}, top: T}"
PUMP = "modes: {0: [S, F0], 1: [W, F]}, failed: [F0, F]"
OWN = "components: {B: {process: p}}, processes: "
SWITCH = "switches: {s: {machine: m, inputs: [A], outputs: [B]}}, machines: {m: {inputs: [a], "
TWO_STATES = SWITCH + "states: {x: [0], y: [1]}, transitions: "


def model_with(changes, **options):
    document = yaml.safe_load(BASE)
    for key, value in yaml.safe_load("{" + changes + "}").items():
        document[key] = document.get(key, {}) | value if isinstance(value, dict) else value
    return gbdmp.load(document, **options)


def assert_warns(model, words):
    messages = [warning.message for warning in model.warnings]
    assert any(words in message for message in messages) if words else not messages, messages


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ("components: {B: {mttf: 1, demand_failure: 0.1}}", "demand_failure has no effect on 'B'"),
        ("components: {B: {mttf: 1, standby_repair_rate: 1}}", "'B', which is never in standby"),
        ("components: {B: {mttf: 1, demand_failure: 0, standby_failure_rate: 0}}", None),
        ("components: {B: {demand_failure: 0.1, mttr: 1}}, triggers: [A -> B]", None),
        ("components: {A: &u {mttf: 1, demand_failure: 0.1}}, triggers: [A -> B]", "on 'A'"),
        ("components: {A: {mttf: 1, demand_failure: 0.1}}, gates: {T: {spare: [A, B]}}", "on 'A'"),
        ("components: {B: {demand_failure: 0.1}}, gates: {T: {spare: [A, B]}}", None),
        ("components: {B: {demand_failure: 0.1}}, switches: {s: {strategy: latest, units: [A, B]}}", None),
        ("components: {B: {demand_failure: 0.1}}, switches: {s: {strategy: latest, units: [B]}}", "on 'B'"),
        ("gates: {T: {and: {A: 1, B: 0}}}", "mttf has no effect on 'B', which is never active"),
        ("components: {B: {mttr: 1}}", "mttr has no effect on 'B', which never fails"),
        ("components: {B: {mttr: 1}}, gates: {d: {fdep: A, dependents: [B]}}", None),
        ("components: {B: {mttf: 1, initial: F1}}", "'initial' has no effect on 'B', which starts in mode 1"),
        ("components: {B: {mttf: 1, initial: W}}, triggers: [A -> B]", "which starts in mode 0"),
        ("components: {B: {time_to_failure: {law: fixed, value: 1, clock: c}}}", "the clock 'c'"),
        ("components: {B: {mttf: 1, time_to_repair: {law: fixed, value: 1, clock: c}}}", None),
        (
            "gates: {G: {or: [B]}, T: {and: [A, B, G]}}, triggers: [A -> G]",
            "the trigger on 'G' has no effect",
        ),
        ("gates: {G: {or: [B]}, T: {or: [A]}}", "nothing reads the gate 'G'"),
        ("gates: {G: {or: [B]}, T: {or: [A]}}, targets: {t: failed(G)}", None),
        ("parameters: {e: 1, x: 2}, horizon: 1e3 * x", "nothing uses the parameter 'e'"),
        ("processes: {p: {states: [a]}}", "no component uses the process 'p'"),
        ("machines: {m: {states: {a: [1]}}}", "no switch uses the machine 'm'"),
        (OWN + "{p: {states: [a], parameters: {x: 1}}}", "nothing in process 'p' uses its parameter 'x'"),
        (
            OWN + "{p: {states: [a, b], parameters: {x: 1}, transitions: {a -> b: x}}}, parameters: {x: 2}",
            "nothing uses the parameter 'x'",
        ),
        (OWN + "{p: {states: [a, b], transitions: {b -> a: 1}}}", "reaches the state 'b'"),
        (OWN + "{p: {states: [a], transitions: {a -> a: 1}}}", "from 'a' to itself"),
        (OWN + "{p: {modes: {0: [a], 1: [b], 2: [c]}}}", "mode 2 of process 'p' has no effect"),
        (OWN + "{p: {" + PUMP + ", transitions: {W -> F: 1, S -> F0: 1}}}", "mode 0 of process 'p'"),
        (OWN + "{p: {" + PUMP + ", transitions: {W -> F: 1}, transfers: {S -> F: 0.1}}}", "mode 0 of"),
        (OWN + "{p: {" + PUMP + ", transitions: {W -> F: 1, F -> W: 2, F0 -> S: 2}}}", None),
        (OWN + "{p: {" + PUMP + ", transitions: {W -> F: 1}, initial: F0}}", "the 'initial' of process 'p'"),
        (TWO_STATES + "[x -> y: failed(a)]}}", None),
        (TWO_STATES + "[y -> x: failed(a)]}}", "never reaches the state 'y'"),
        (TWO_STATES + "[x -> y: true]}}", "tests the input 'a'"),
        (TWO_STATES + "[any -> y: failed(a), y -> x: failed(a)]}}", "never takes y -> x"),
    ],
)
def test_data_without_effect(changes, words):
    assert_warns(model_with(changes), words)


def test_overrides_raise_no_false_alarm():
    assert_warns(model_with("parameters: {x: 1, y: 2 * x}, horizon: y", parameters={"y": 3}), None)
    assert_warns(model_with("components: {B: {mttr: 1}}", initial={"B": "F2"}), None)


def test_the_bundled_models_raise_no_false_alarm():
    paths = [p for p in SCENARIOS.rglob("*.*") if p.suffix in (".yaml", ".dft", ".xml", ".csv")]
    warned = [p.name for p in paths if p.parent.name != "replay" and gbdmp.load(p).warnings]
    assert warned == ["sticking_valves.yaml"]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("T wsp A B; B lambda=1;", "taken as 1, a hot spare, as in Storm; DFTCalc takes it as 0"),
        ("T spare A B; B lambda=1;", "has no dorm for 'B'"),
        ("T wsp A B; B lambda=1 dorm=0.5;", None),
        ("T wsp A B; B lambda=1 dorm=0;", "taken as cold"),
        ("T hsp A B; B lambda=1 dorm=0.5;", "taken as warm; write dorm=1"),
        ("T hsp A B; B lambda=1;", None),
        ("T hsp A G; G csp B C; B lambda=1; C lambda=1 dorm=0;", None),
        ("T and A B; B lambda=1 dorm=0.5;", "'dorm' has no effect on 'B'"),
        ("T and A B; B lambda=1 dorm=0;", None),
        ("T and G B; G csp A B; B lambda=1 dorm=0;", "'dorm' has no effect on 'B'"),
        ("T and A B; B lambda=0 repair=1;", "'repair' has no effect"),
        ("T and A B S; S seq A B; B lambda=1;", "the seq 'S' is left out of the children of 'T'"),
        ("T and A B D; D fdep A B; B lambda=1;", "the fdep 'D' is left out"),
        ("T or A B D; D fdep A B; B lambda=0 repair=1;", None),
        ("T and A A;", "lists 'A' twice"),
    ],
)
def test_galileo(write, text, words):
    assert_warns(gbdmp.load(write(f"toplevel T; A lambda=1; {text}", "t.dft")), words)


XML = """<opsa-mef xmlns:x="urn:x" x:note="n"><label>Text <b>here</b></label>
<define-gate name="top"><atleast min="1"><basic-event name="A"/></atleast></define-gate>
<define-basic-event name="A"><float value="0.1"/></define-basic-event></opsa-mef>"""
END = "</opsa-mef>"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("", "", None),
        ('min="1"', 'min="1" max="1"', "in <atleast>, gbdmp does not read the attribute 'max'"),
        ('"0.1"/>', '"0.1">0.2</float>', "the text inside 'float'"),
        ('"A"/>', '"A"><float value="1"/></basic-event>', "does not read the element 'float'"),
        ('"0.1"', '"0.1" unit="bar"', "the unit 'bar'"),
        ('"0.1"', '"0.1" unit="years-1"', "this is a rate"),
        (END, '<define-house-event name="H"/>' + END, "no gate reads 'H'"),
        (END, '<define-parameter name="p"><pi/></define-parameter>' + END, "nothing uses the parameter 'p'"),
    ],
)
def test_open_psa(write, old, new, words):
    model = gbdmp.load(write(XML.replace(old, new), "t.xml"))
    assert_warns(model, words)
    assert gbdmp.static(model).probability == close(0.1)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("way,A,B|r1,1,-|#2,-,1", "'#2' counts as a condition"),
        ("#,A,B|#1,1,-|#2,-,1", "'#1' counts as a condition"),
        ("# pumps, old, new|# way,A,B|1,1,-|2,-,1", None),
        ("# pumps, old, new|way,A,B|r1,1,-|# a note, with a comma|r2,-,1|#reliability,0.5,0.5", None),
        ("way,A,B|r1,1,-|r2,-,1|#3,1,x", "'#3' is taken as a comment"),
        ("r0,1,,,x|way,A,B|r1,1,-|r2,-,1", "'r0' is taken as a title"),
        ("#,A,B|r0,x,1|r1,1,-|r2,-,1", "'r0' is taken as the header"),
    ],
)
@pytest.mark.parametrize("separator", [",", ",,", ";;;"])
def test_comments_and_blank_columns_in_a_matrix(write, rows, words, separator):
    text = f"{rows}|reliability,0.9,0.8".replace("|", "\n").replace(",", separator)
    model = gbdmp.load(write(text, "m.csv"))
    assert_warns(model, words)
    assert gbdmp.static(model).probability == close(0.1 * 0.2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("way,A,,B\nr,1,1,1\nreliability,0.9,,0.8", "2:3: .*column that has no name"),
        ("way,A,,B\nr,1,,1\nreliability,0.9,0.5,0.8", "2:1: .*no header"),
        ("reliability,0.9,0.8\nr,1,1", "1:1: .*no header"),
    ],
)
def test_a_column_without_a_name_is_refused(write, text, message):
    with pytest.raises(gbdmp.ModelError, match=message):
        gbdmp.load(write(text, "m.csv"))


@pytest.mark.parametrize(
    ("name", "addition"),
    [
        ("demand_failure_ignored.yaml", "acknowledge:\n  - no effect on diesel"),
        ("demand_failure_ignored.yaml", "acknowledge: [\"on 'diesel', which is never in standby\"]"),
        ("wsp_no_dorm.dft", "// acknowledge: no dorm for 'B'"),
        ("seq_under_or.dft", "/* Acknowledge: the seq S\n is left out */"),
        ("histogram_spec.xml", "<!-- acknowledge: this <histogram> is read -->"),
        ("hash_row.csv", "# acknowledge: pumps counts as a condition, and not as a comment"),
    ],
)
def test_an_acknowledged_warning_is_gone_and_stays_gone_in_an_export(write, run, name, addition):
    assert "warning" in run("check", FAULTS / name).stderr
    path = write(f"{(FAULTS / name).read_text()}\n{addition}\n", name)
    result = run("check", path)
    assert result.exit_code == 0
    assert "warning" not in result.stderr + result.stdout
    assert_warns(gbdmp.load(write(gbdmp.export(gbdmp.load(path), "yaml"), "again.yaml")), None)


@pytest.mark.parametrize(
    ("words", "left"),
    [
        ("uses the parameter x", ["nothing uses the parameter 'xy', 'z'"]),
        ("uses the parameter xy", ["nothing uses the parameter 'x', 'z'"]),
        ("parameter x xy", ["nothing uses the parameter 'z'"]),
        ("nothing uses", []),
        (
            "parameter y",
            [
                "nothing uses the parameter 'x', 'xy', 'z'",
                "no warning has the words 'parameter y', so this acknowledges nothing",
            ],
        ),
    ],
)
def test_an_acknowledgement_covers_only_what_it_names(words, left):
    model = model_with("parameters: {x: 1, xy: 1, z: 1}, acknowledge: " + words)
    assert [warning.message for warning in model.warnings] == left


def test_an_acknowledgement_without_words_is_refused():
    with pytest.raises(gbdmp.ModelError, match="needs some words"):
        model_with("acknowledge: ['*']")
