import json
import math

import pytest

import gbdmp
from tests.support.data import SCENARIOS, close
from tests.support.laws import within

TIME = "<system-mission-time/>"


def floats(*values):
    return "".join(f'<float value="{value}"/>' for value in values)


def event(name, expression, attributes=""):
    return f'<define-basic-event name="{name}" {attributes}>{expression}</define-basic-event>'


def tree(formula, more=""):
    top = f'<define-gate name="top">\n{formula}</define-gate>'
    return f'<opsa-mef>\n<define-fault-tree name="ft">{top}{more}</define-fault-tree></opsa-mef>'


A, B, C = (f'<basic-event name="{name}"/>' for name in "ABC")
DATA = event("A", floats(0.1)) + event("B", floats(0.2)) + event("C", floats(0.4))
HOUSE = '<define-house-event name="H"><constant value="true"/></define-house-event>'


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        (f"<imply>{A}{B}</imply>", 1 - 0.1 * 0.8),
        (f"<iff>{A}{B}</iff>", 0.02 + 0.72),
        (f"<xor>{A}{B}{C}</xor>", 0.26 * 0.6 + 0.74 * 0.4),
        (f'<cardinality min="1" max="2">{A}{B}{C}</cardinality>', 1 - 0.008 - 0.432),
        (f'<atleast min="2">{A}{A}{B}</atleast>', 0.1),
        (f'<and><house-event name="H"/><nor>{A}<not>{B}</not></nor></and>', 0.18),
        (f'<or><constant value="false"/>{A}</or>', 0.1),
    ],
)
def test_connectives_in_static_and_in_the_other_engines(write, formula, expected):
    model = gbdmp.load(write(tree(formula, DATA + HOUSE), "t.xml"))
    assert gbdmp.static(model).probability == close(expected)
    assert gbdmp.solve(model).unavailability.value[-1] == close(expected)
    assert within(gbdmp.simulate(model, runs=20_000, confidence=0.9999).unavailability[-1], expected)


def test_a_top_that_is_always_true(write):
    result = gbdmp.static(
        gbdmp.load(write(tree('<house-event name="H"/>', HOUSE), "t.xml")), importance=True, cut_sets=True
    )
    assert (result.probability, result.cut_sets.sets) == (1, ((),))


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (f"<exponential><mul>{floats(2, 1e-5)}</mul>{TIME}</exponential>", -math.expm1(-0.1752)),
        (f"<GLM>{floats(0.1, 1e-4, 1e-4)}{TIME}</GLM>", 0.5 - 0.4 * math.exp(-1.752)),
        (f"<Weibull>{floats(8760, 2, 0)}{TIME}</Weibull>", -math.expm1(-1)),
        (f"<Weibull>{floats(8760, 2, 4380)}{TIME}</Weibull>", -math.expm1(-0.25)),
        (f"<periodic-test>{floats(1e-3, 720, 100)}{TIME}</periodic-test>", -math.expm1(-0.02)),
        (f"<periodic-test>{floats(1e-3, 1e9, 720, 100)}{TIME}</periodic-test>", -math.expm1(-0.02)),
        (f"<periodic-test>{floats(1e-4, 0, 720, 100)}{TIME}</periodic-test>", -math.expm1(-0.876)),
        (f"<lognormal-deviate>{floats(-3, 1)}</lognormal-deviate>", math.exp(-2.5)),
        (f"<beta-deviate>{floats(1, 3)}</beta-deviate>", 0.25),
    ],
)
def test_expressions(write, expression, expected):
    assert gbdmp.static(gbdmp.load(write(tree(A, event("A", expression)), "t.xml"))).probability == close(
        expected
    )


TWICE_THE_TIME = f"<mul>{floats(2)}{TIME}</mul>"  # so that the law stays a formula


@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (f"<exponential>{floats(0.01)}{TWICE_THE_TIME}</exponential>", math.exp(-175.2)),
        (f"<exponential>{floats(1e-5)}{TWICE_THE_TIME}</exponential>", math.exp(-0.1752)),
        (f"<GLM>{floats(0.1, 0.01, 0)}{TWICE_THE_TIME}</GLM>", 0.9 * math.exp(-175.2)),
        (f"<GLM>{floats(0.1, 1, 1e-20)}{TWICE_THE_TIME}</GLM>", 1e-20),
        (f"<GLM>{floats(0.9, 3e-5, 1e-5)}{TWICE_THE_TIME}</GLM>", 0.25 - 0.15 * math.exp(-0.7008)),
        (f"<Weibull>{floats(438, 2, 4380)}{TIME}</Weibull>", math.exp(-100)),
    ],
)
def test_a_law_keeps_the_digits_of_a_small_chance_of_being_up(write, expression, expected):
    model = gbdmp.load(write(tree(f"<not>{A}</not>", event("A", expression)), "t.xml"))
    assert model.components["A"].formula
    assert gbdmp.static(model).probability == close(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("arguments", "time", "by_scram"),
    [
        ((1e-3, 0.05, 720, 100), 8760, 0.200407),
        ((1e-3, 1e-3, 500, 100), 8760, 0.552093),
        ((1e-3, 730, 0), 8760, 0.518091),
        ((6e-4, 6e-3, 0.03, 120, 480, 0.01, 20, 1, 0.9, 0.02), 300, 0.16473),
        ((6e-4, 6e-3, 0.03, 120, 480, 0.01, 20, 1, 0.9, 0.02), 970, 0.144395),
    ],
)
def test_periodic_tests(write, arguments, time, by_scram):
    path = write(tree(A, event("A", f"<periodic-test>{floats(*arguments)}{TIME}</periodic-test>")), "t.xml")
    assert gbdmp.static(gbdmp.load(path), horizon=time).probability == close(by_scram, 5e-6)


def test_simulate_names_the_events_that_it_cannot_run(write):
    path = write(tree(A, event("A", f"<exponential>{floats(1e-5)}{TWICE_THE_TIME}</exponential>")), "t.xml")
    with pytest.raises(gbdmp.ModelError, match=r"only `gbdmp static`.*A \(<exponential>\)"):
        gbdmp.simulate(gbdmp.load(path))


def test_roles_includes_and_several_files(write, run):
    own = f'<define-gate name="g">{A}</define-gate>{event("A", floats(0.5))}'
    inner = f'<define-component name="c" role="private">{own}</define-component>'
    include = (
        '<include xmlns="http://www.w3.org/2001/XInclude" href="b.xml" xpointer="xpointer(/opsa-mef/*)"/>'
    )
    write(f"<opsa-mef>{event('B', floats(0.2))}</opsa-mef>", "b.xml")
    data = write(
        f"<opsa-mef><model-data>{event('A', floats(0.1))}</model-data></opsa-mef>".encode("utf-16"), "a.xml"
    )
    main = write(tree(f'<and>{A}{B}<gate name="c.g"/></and>', inner + include), "t.xml")
    result = json.loads(run("static", main, data, "--cut-sets", "--json").stdout)
    assert (result["probability"], sorted(result["cut_sets"]["sets"][0])) == (
        close(0.01),
        ["A", "B", "ft.c.A"],
    )


def including(href):
    return tree(A, f'<include xmlns="http://www.w3.org/2001/XInclude" href="{href}"/>')


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (tree('<basic-event name="a"/>', DATA), "3:1: .*did you mean 'A'"),
        (tree('<gate name="A"/>', DATA), "3:1: 'A' is not a gate"),
        (tree(A, event("A", floats(1.5))), "3:.*between 0 and 1"),
        (tree("<and>"), "3:.*not valid XML"),
        ('<opsa-mef><define-event-tree name="e"/></opsa-mef>', "1:11: .*needs one <initial-state>"),
        ('<!DOCTYPE a [<!ENTITY x "y">]><opsa-mef/>', "1:.*entities are not supported"),
        (including("../outside.xml"), "3:.*only files under"),
        (including("t.xml"), "3:.*includes itself"),
        (
            tree(
                A,
                event("A", '<parameter name="p"/>')
                + '<define-parameter name="p"><parameter name="p"/></define-parameter>',
            ),
            "3:.*by itself",
        ),
    ],
)
def test_errors_in_xml(write, text, message):
    with pytest.raises(gbdmp.ModelError, match=rf"t\.xml:{message}"):
        gbdmp.load(write(text, "t.xml"))


MATRIX = "way,=A,é,C\nr1,1,1,-\nr2,1,-,1\nr3,1,1,1\nreliability,0.9,0.8,0.7\n"


@pytest.mark.parametrize(
    "saved",
    [
        MATRIX,
        ("Pompes;;;\n;;;\n" + MATRIX.replace(",", ";").replace(".", ",").replace("-", "–"))
        .replace("\n", "\r\n")
        .encode("cp1252"),
        MATRIX.replace(",", "\t").replace("-", "").replace("0.9", "90%").encode("utf-16"),
    ],
    ids=range(3),
)
def test_a_matrix_as_spreadsheets_save_it(write, saved):
    result = gbdmp.static(gbdmp.load(write(saved, "m.csv")))
    assert result.probability == close(1 - 0.9 * 0.94)
    assert (result.matrix.absorbed, result.matrix.single_failures) == (("r3",), ("=A",))
    assert result.matrix.double_failures == (("é", "C"),)
    assert result.matrix.sensitivities == close({"=A": 0.94, "é": 0.9 * 0.3, "C": 0.9 * 0.2})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (MATRIX.replace("r2,1", "r2,x"), "3:2: expected 1, 0 or a dash"),
        (MATRIX + ",-,-,-\n", "6:1: this row asks nothing"),
        (MATRIX.replace("0.8", "80"), "5:3: .*between 0 and 1"),
        (MATRIX.replace("reliability", "data"), "1:1: found no row"),
        (MATRIX.partition("\n")[2], "1:1: .*no header"),
    ],
)
def test_errors_in_a_matrix(write, text, message):
    with pytest.raises(gbdmp.ModelError, match=rf"m\.csv:{message}"):
        gbdmp.load(write(text, "m.csv"))


def test_tables_csv_and_plots(write, run, tmp_path):
    options = [
        "--cut-sets",
        "--path-sets",
        "--importance",
        "--csv",
        tmp_path / "out.csv",
        "--plot",
        tmp_path / "out.png",
    ]
    assert "Fussell-Vesely" in run("static", write(MATRIX, "m.csv"), *options).stdout
    assert "cut_sets,'=A," in (tmp_path / "out.csv").read_text(encoding="utf-8")
    frame = gbdmp.static(gbdmp.load(SCENARIOS / "static/frequency.yaml"), frequency=True).to_frame()
    assert list(frame.index) == ["C1, C4", "C1, C2, C3"]


def test_negation_above_a_switched_node_is_an_error():
    document = {
        "components": {"A": {}},
        "gates": {"t": {"not": "A"}},
        "switches": {"s": {"strategy": "latest", "units": ["A"]}},
    }
    with pytest.raises(gbdmp.ModelError, match="negation lies above 'A'"):
        gbdmp.load(document)
