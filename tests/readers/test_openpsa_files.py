"""Open-PSA as other tools write it."""

import math
import random
import re

import pytest

import gbdmp
from tests.support.data import close
from tests.support.event_trees import (
    collect,
    end,
    event,
    event_tree,
    fork,
    gate,
    number,
    random_model,
    ref,
    tag,
)
from tests.support.laws import within

TIME = tag("system-mission-time")
A, B = ref("A"), ref("B")


def law(name, *arguments):
    return tag(name, *(each if isinstance(each, str) else number(each) for each in arguments), TIME)


def group(distribution):
    members = tag("members", *(tag("basic-event", name=name) for name in "AB"))
    parts = members, tag("distribution", distribution), tag("factor", number(0.2))
    return tag("define-CCF-group", *parts, name="both", model="beta-factor")


@pytest.fixture
def load(write):
    return lambda *parts, **options: gbdmp.load(write(tag("opsa-mef", *parts), "t.xml"), **options)


TESTS = [
    (1e-3, 120, 50),
    (1e-3, 120, 0),
    (1e-3, 0.03, 120, 50),
    (6e-4, 6e-3, 0.03, 120, 50, 0.01, 20, 1, 0.9, 0.02),
    (6e-4, 6e-3, 0.03, 120, 50, 0.01, 20, 0, 0.9, 0.02),
    (6e-4, 6e-3, 0.03, 120, 0, 0.05, 0, 1, 0.7, 0.1),
]


@pytest.mark.parametrize(
    "parts",
    [
        *(gate("top", A) + event("A", law("periodic-test", *each)) for each in TESTS),
        *(gate("top", tag("and", A, B)) + group(law("periodic-test", *each)) for each in TESTS[:4]),
        gate("top", tag("and", A, B)) + group(law("GLM", 0.1, 1e-3, 4e-3)),
    ],
    ids=range(11),
)
def test_tests_and_groups_have_the_unavailability_of_their_formulas(load, parts):
    model, times = load(parts), [30, 60, 100, 185, 400, 455]
    expected = gbdmp.static(model, times=times)
    assert (model.warnings, expected.notes) == ((), ())
    if not model.triggers:  # an imperfect test has a fixed length, which no Markov chain holds
        solved = gbdmp.solve(model, times=times).unavailability.value
        assert list(solved) == close(list(expected.probabilities), 1e-6)
    simulated = gbdmp.simulate(model, times=times, runs=40_000, confidence=0.99999).unavailability
    assert all(within(simulated[place], value) for place, value in enumerate(expected.probabilities))


def test_on_the_date_of_a_test_the_commands_agree_only_at_the_horizon(load):
    model, peak = (
        load(gate("top", A), event("A", law("periodic-test", 1e-4, 4380, 4380))),
        -math.expm1(-0.438),
    )
    assert list(gbdmp.static(model, times=[4380, 8760]).probabilities) == close([peak, peak])
    assert list(gbdmp.solve(model, times=[4380, 8760]).unavailability.value) == close([0, peak])


def test_sensitivity_has_the_users_numbers_under_the_target(load):
    rate = tag("define-parameter", number(1e-3), name="rate")
    tested = load(
        gate("top", A), event("A", law("periodic-test", tag("parameter", name="rate"), 90, 90)), rate
    )
    assert list(gbdmp.sweep(tested, sensitivity=True, horizon=100).elasticities) == ["rate"]
    two = load(gate("a", A), gate("b", tag("or", B, ref("C"))), event("A", 0.1), event("B", 0.2), event("C"))
    assert list(gbdmp.sweep(two, sensitivity=True, target="a").elasticities) == ["A.probability"]


def test_setting_the_only_parameter_with_a_unit_keeps_the_unit_of_time(load):
    rate = tag("define-parameter", number(2), name="rate", unit="years-1")
    parts = gate("top", A), event("A", law("exponential", tag("parameter", name="rate"))), rate
    assert load(*parts, parameters={"rate": 3}).time_unit == load(*parts).time_unit == "h"


def test_a_group_with_a_shifted_weibull_law_is_simulated(load):
    model, p = load(gate("top", tag("and", A, B)), group(law("Weibull", 500, 2, 100))), -math.expm1(-1)
    result = gbdmp.simulate(model, horizon=600, runs=5000, confidence=0.9999)
    assert within(result.unavailability[-1], 0.2 * p + (1 - 0.2 * p) * (0.8 * p) ** 2)
    assert any("splits probabilities" in note for note in result.notes)


@pytest.mark.parametrize("arguments", [TESTS[2], TESTS[3]])
def test_the_export_of_a_tested_group_means_the_same(load, write, arguments):
    model = load(gate("top", tag("not", A)), group(law("periodic-test", *arguments)))
    exported = gbdmp.simulate(write(gbdmp.export(model, "yaml")), horizon=300, runs=40_000, confidence=0.9999)
    assert within(exported.unavailability[-1], gbdmp.static(model, horizon=300).probability)


RATE = tag("define-parameter", number(0.02), name="pump-rate", unit="years-1")
PUMP = event("A", law("exponential", tag("parameter", name="pump-rate")))


@pytest.mark.parametrize("given", [0.5, "1/2", "0.5/year", f"{0.5 / 8760}/h"])
def test_a_parameter_is_set_in_its_own_unit(load, given):
    model = load(gate("top", A), PUMP, RATE, parameters={"pump-rate": given})
    assert gbdmp.static(model).probability == close(-math.expm1(-0.5))
    assert model.parameters == close({"pump-rate": 0.5})


def test_parameters_change_without_the_files(load, write):
    data = write(tag("model-data", RATE, tag("define-house-event", name="H")), "data.inc")
    model = load(gate("top", tag("and", A, ref("H"))), PUMP, 2 * tag("include", file="data.inc"))
    data.unlink()
    changed = model.with_parameters({"pump-rate": 1}).with_parameters(H="true")
    assert [gbdmp.static(each).probability for each in (model, changed)] == close([0, -math.expm1(-1)])
    swept = gbdmp.sweep(changed, {"pump-rate": [1, 2]})
    assert [each.unavailability.value[-1] for each in swept.results] == close(
        [-math.expm1(-1), -math.expm1(-2)], 1e-6
    )
    for bad, message in (({"pump": 1}, "did you mean 'pump-rate'"), ({"pump-rate": "3 h"}, "given a time")):
        with pytest.raises(gbdmp.ModelError, match=message):
            model.with_parameters(bad)


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (event("B"), "no data"),
        (event("B", 1.5), "between 0 and 1"),
        (event("B", tag("extern-function", name="f")), "runs no code"),
        (event("B", 0.1) + event("B", 0.2), "already defined"),
        (gate("B", ref("missing")), "'missing' is not defined"),
        (gate("B", tag("atleast", A, min=2)), "from 0 to 1"),
        (gate("B", tag("or", A, ref("C"))) + gate("C", B), "depends on itself"),
        (
            event("B", 0.1) + tag("define-substitution", tag("source", B), name="s"),
            "substitution 's' has a <source>",
        ),
    ],
    ids=range(8),
)
def test_a_part_refuses_only_the_targets_that_use_it(load, parts, message):
    model = load(gate("good", A), gate("bad", tag("or", A, B)), event("A", 0.1), parts)
    assert gbdmp.static(model, target="good").probability == close(0.1)
    assert gbdmp.solve(model, target="good").unavailability.value[-1] == close(0.1)
    assert "A: {probability: 0.1}" in gbdmp.export(model, "yaml", target="good")
    for command in (gbdmp.static, gbdmp.simulate, *[gbdmp.check] * (message != "no data")):
        with pytest.raises(gbdmp.ModelError, match=rf"t\.xml:\d+:\d+: .*{message}"):
            command(model, target="bad")


def test_substitutions_constrain_tops_and_sequences(load):
    def declared(name, hypothesis, target):
        return tag("define-substitution", tag("hypothesis", hypothesis), tag("target", target), name=name)

    rules = (
        declared("never both", tag("and", A, B), tag("constant", value="false")),
        declared("rescue", A, ref("R")),
    )
    tree = event_tree(
        fork("F", a=collect(ref("top")) + end("S"), b=collect(tag("not", ref("top"))) + end("T"))
    )
    model = load(
        gate("top", tag("or", A, B)), event("A", 0.1), event("B", 0.2), event("R", 0.5), *rules, tree
    )
    expected = 0.1 * 0.8 * 0.5 + 0.9 * 0.2
    assert gbdmp.static(model).probability == close(expected)
    assert gbdmp.static(model, event_trees=True).event_trees["T"] == close({"S": expected, "T": 0.72})


def test_an_alignment_is_left_aside_by_name(load):
    phases = tag("define-alignment", tag("define-phase", name="all", time_fraction=1), name="year")
    [warning] = load(gate("top", A), event("A", 0.1), phases).warnings
    assert "alignment 'year' is left aside" in warning.message


def test_sets_need_no_probabilities_whatever_the_format(load):
    shared = {"mttf": 100, "mttr": 5, "crew": "team"}
    document = {
        "horizon": 10,
        "crews": {"team": {}},
        "components": {"A": shared, "B": shared},
        "gates": {"top": {"and": ["A", "B"]}},
        "common_causes": {"both": {"of": ["A", "B"], "beta": 0.1}},
    }
    result = gbdmp.static(document, cut_sets=True)
    assert (result.probability, result.cut_sets.sets) == (None, (("both",), ("A", "B")))
    model = load(gate("top", tag("and", A, B)), event("A"), event("B", 0.1))
    assert gbdmp.static(model, path_sets=True).path_sets.sets == (("A",), ("B",))
    with pytest.raises(gbdmp.ModelError, match="'A' has no data"):
        gbdmp.static(model, cut_sets=True, importance=True)


def test_a_component_with_no_value_has_cut_sets_and_nothing_else(write):
    model = gbdmp.load(write("components:\n  A:\n  B: {initial: F2}\ngates: {T: {and: [A, B]}}\nhorizon: 1"))
    result = gbdmp.static(model, cut_sets=True)
    assert (result.probability, result.cut_sets.sets) == (None, (("A", "B"),))
    assert "no data for 'A'" in model.warnings[0].message
    assert gbdmp.report(model).cuts.cut_sets == result.cut_sets
    for command in (gbdmp.static, gbdmp.solve, gbdmp.simulate, gbdmp.sequences, gbdmp.markov_chain):
        with pytest.raises(gbdmp.ModelError, match=r":2:3: .*no data"):
            command(model)


def test_the_yaml_export_keeps_an_event_without_data(load, write):
    tree = gbdmp.load(write("toplevel top; top and A B; A; B prob=0.1;", "t.dft"))
    for model in tree, load(gate("top", tag("and", A, B)), event("A"), event("B", 0.1)):
        text = gbdmp.export(model, "yaml")
        assert "\n  A:\n  B:" in text
        result = gbdmp.static(write(text), cut_sets=True)
        assert (result.probability, result.cut_sets.sets) == (None, (("A", "B"),))
        with pytest.raises(gbdmp.ModelError, match="no data"):
            gbdmp.export(model, "jani")


def test_a_galileo_event_without_data_has_cut_sets_and_nothing_else(write):
    model = gbdmp.load(write('toplevel "T"; "T" and "A" "B"; "A"; "B" lambda=0;', "t.dft"))
    result = gbdmp.static(model, cut_sets=True)
    assert (result.probability, result.cut_sets.sets) == (None, (("A", "B"),))
    assert "no data for 'A'" in model.warnings[0].message
    assert gbdmp.static(model, target="B").probability == 0
    for command in (gbdmp.static, gbdmp.solve, gbdmp.simulate):
        with pytest.raises(gbdmp.ModelError, match=r"t\.dft:1:32: .*no data"):
            command(model)


@pytest.mark.parametrize(
    ("name", "message"), [("t.xml", "includes itself"), ("http://a.invalid/b", "there is no file")]
)
def test_bad_includes(load, name, message):
    with pytest.raises(gbdmp.ModelError, match=rf"t\.xml:1:11: .*{message}"):
        load(tag("include", file=name))


def damaged(text, draw):
    """Mostly still XML, so that the damage gets past the parser."""
    for _ in range(draw.randint(1, 3)):
        kind = draw.choice(
            [r'"[^"]*"', r"<([\w-]+)[^<]*</\1>", r"<([\w-]+)[ >].*?</\1>", r' [\w-]+="[^"]*"', r"(?s)."]
        )
        found = list(re.finditer(kind, text))
        old, other = draw.choice(found), draw.choice(found)[0]
        text = text[: old.start()] + draw.choice(["", other, other, old[0] + other]) + text[old.end() :]
    return text


def test_damaged_text_ends_in_a_located_error(write, seeds=range(150)):
    more = group(law("periodic-test", *TESTS[3])).replace('"A"', '"X"').replace('"B"', '"Y"')
    more += gate("Z", tag("or", ref("X"), ref("Y"))) + "</opsa-mef>"
    refused = 0
    for seed in seeds:
        text = damaged(random_model(seed % 7, seed % 2).replace("</opsa-mef>", more), random.Random(seed))
        try:
            model = gbdmp.load(write(text, "t.xml"))
            gbdmp.static(model, event_trees=True, cut_sets=True)
            gbdmp.draw(model)
            gbdmp.check(model)
        except gbdmp.ModelError as error:
            refused += 1
            assert all(problem.where and problem.where.line for problem in error.problems), seed
    assert len(seeds) / 4 < refused < len(seeds)
