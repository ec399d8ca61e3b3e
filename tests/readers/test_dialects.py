"""DFTCalc's dialect of Galileo, and where it differs from Storm's."""

import json
import math
import random
import re
from itertools import product

import numpy as np
import pytest
import yaml
from scipy import linalg, stats

import gbdmp
from tests.support.cases import check_case
from tests.support.data import CORPUS, close, corpus_cases, digits
from tests.support.laws import within

PAIR = "B lambda=0.1 dorm=1 interval=1; C lambda=0.1 dorm=1 interval=1;"
WORN = "T and A B; I 2insp3 A B; A lambda=2 phases=3 interval=2; B lambda=1 phases=2 interval=1;"


@pytest.fixture
def tree(write):
    return lambda text, dialect=None: gbdmp.load(write("toplevel T;\n" + text, "t.dft"), dialect=dialect)


def failing(model):
    return gbdmp.solve(model, times=[1]).unreliability.value[0]


@pytest.mark.parametrize(
    "case", [c for c in corpus_cases("dialects/cases.json") if not (c.id or "").endswith((".xml", ".opsa"))]
)
def test_published_values(run, case):
    check_case(run, case | {"file": CORPUS / "dialects" / case["file"]})


@pytest.mark.parametrize(("gate", "expected"), [("and", 446 / 53361), ("pand", 223 / 53361)])
def test_inspections_give_dftcalcs_reference_values(tree, gate, expected):
    model = tree(f"T {gate} B C; I 2insp2 B C;" + PAIR)
    assert gbdmp.solve(model).steady_unavailability.value == close(expected)


def test_periodic_inspections_give_dftcalcs_reference_value(tree):
    model = tree("T and B C; I insp3 B; J insp2 C;" + PAIR)
    result = gbdmp.simulate(model, times=[5], runs=200_000, confidence=0.9999)
    assert within(result.unreliability, 0.0839488543)


def test_a_visit_that_notices_one_event_renews_all(tree):
    states = list(product(range(4), range(3), range(2)))
    rates = np.zeros((len(states),) * 2)
    for a, b, phase in states:
        visited = (0, 0, 0) if a >= 2 or b >= 1 else (a, b, 0)
        steps = [((a + 1, b, phase), 2), ((a, b + 1, phase), 1), (visited if phase else (a, b, 1), 3)]
        for target, rate in (step for step in steps if step[0] in states):
            rates[states.index((a, b, phase)), states.index(target)] += rate
    law = linalg.expm(2 * (rates - np.diag(rates.sum(axis=1))))[0]
    expected = sum(p for (a, b, _), p in zip(states, law, strict=True) if (a, b) == (3, 2))
    model = tree(WORN)
    assert gbdmp.solve(model, times=[2]).unavailability.value[0] == close(expected)
    for engine, runs in (("kernel", 100_000), ("simpy", 300)):
        result = gbdmp.simulate(model, times=[2], runs=runs, engine=engine, confidence=0.9999)
        assert within(result.unavailability, expected)
    exported = gbdmp.load(yaml.safe_load(gbdmp.export(model, "yaml")))
    assert digits(gbdmp.solve(exported, horizon=1)) == digits(gbdmp.solve(model, horizon=1))


SEQ = "T or S C; S seq A B; A lambda=1; B lambda=1 phases=2; C lambda=0;"


@pytest.mark.parametrize(
    ("text", "dialect", "expected", "warning"),
    [
        ("T wsp A B; A lambda=1; B lambda=1;", None, stats.expon.cdf(1) ** 2, "as in Storm.*--dialect"),
        ("T wsp A B; A lambda=1; B lambda=1;", "storm", stats.expon.cdf(1) ** 2, None),
        ("T wsp A B; A lambda=1; B lambda=1;", "dftcalc", stats.gamma(2).cdf(1), None),
        ("T wsp A B; A lambda=2 res=0.5; B lambda=1;", None, stats.gamma(2).cdf(1), "as in DFTCalc"),
        ("T lambda=1 res=0.5 cov=0.3;", "storm", stats.expon.cdf(1), "has no effect on 'T'"),
        ("T lambda=1 cov=1 res=0 repl=1 maintain=0;", None, stats.expon.cdf(1), None),
        ("T lambda=1 interval=1;", None, stats.expon.cdf(1), "no inspection lists"),
        ("T lambda=1; I 2insp2 T;", None, stats.expon.cdf(1), "no effect of the inspection 'I'"),
        ("T lambda=1 phases=2 prob=0.4;", None, 0.4 * stats.gamma(2).cdf(1), None),
        ("T hsp A B; A prob=1; B lambda=1 dorm=2;", None, stats.expon.cdf(1), None),
        ("T hsp A B; A lambda=1; B lambda=1 dorm=2;", None, 1 - 1.5 / math.e + 0.5 / math.e**3, None),
        ("T or A G; G or F; F fdep B A A; A lambda=1; B lambda=1;", None, stats.expon.cdf(2), None),
        (SEQ, None, 0, "DFTCalc takes it as a gate"),
        (SEQ, "dftcalc", stats.gamma(3).cdf(1), None),
        (SEQ.replace("C lambda=0", "C lambda=0 res=1"), None, stats.gamma(3).cdf(1), "Storm leaves it out"),
        (
            "T or G; G and A B; F fdep C G; A lambda=1; B lambda=1; C lambda=2;",
            None,
            1 - (1 - stats.expon.cdf(1) ** 2) * math.exp(-2),
            None,
        ),
    ],
)
def test_meanings(tree, text, dialect, expected, warning):
    model = tree(text, dialect)
    assert failing(model) == close(expected)
    assert bool(model.warnings) == bool(warning), model.warnings
    assert not warning or all(re.search(warning, each.message) for each in model.warnings)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("T lambda=1 repl=2;", "write each copy"),
        ('T aph="life.bcg";', "phase-type law"),
        ("T lambda=1 phases=2 res=0.5;", "needs a plain 'lambda'"),
        ("T lambda=1 dorm=-1;", "cannot be negative"),
        ("T lambda=1 repair=1; R ru_f T;", "repair unit"),
        ("T lambda=1; R 2rep3 T;", "replacement"),
        ("T lambda=1 interval=1; I 2insp0 T;", "rate of an inspection"),
        ("T lambda=1 interval=1; I insp1 T U;", "unknown node 'U'"),
        ("T lambda=1 interval=1 repair=1; I insp1 T;", "cannot have a 'repair' too"),
        ("T prob=0.5 interval=1; I insp1 T;", "needs a 'lambda'"),
        ("T or B; I insp1 B; F fdep C B;" + PAIR, "is a dependent too"),
        ("T and B C; I insp1 B; S seq C B;" + PAIR, "tree with inspections"),
        (WORN + "J insp1 B;", "but it sees 'B'"),
        ("T seq G C; G or B;" + PAIR, "only basic events"),
        ("T fdep B C;" + PAIR, "cannot be the top"),
        ("T or G; G or B; F fdep C G; I insp1 C;" + PAIR, "never repaired"),
    ],
)
def test_refusals(tree, text, message):
    with pytest.raises(gbdmp.ModelError, match=rf"t\.dft:\d+:\d+: .*{message}"):
        tree(text)


def test_the_dialect_goes_wherever_the_model_does(run, write, tmp_path):
    path = write("toplevel T; T wsp A B; A lambda=1; B lambda=1;", "t.dft")
    solved = json.loads(run("solve", path, "--dialect", "DFTCalc", "--json").stdout)
    assert solved["unreliability"]["value"][-1] == close(stats.gamma(2).cdf(1))
    assert "warning" not in run("compare", path, path, "--dialect", "dftcalc").output
    saved = tmp_path / "saved.yaml"
    assert run("replay", path, "--events", "fail A", "--dialect", "dftcalc", "--save", saved).exit_code == 0
    assert "warning" not in run("replay", saved).output
    saved.write_text(saved.read_text().replace("fail A", "fail B"))
    assert run("replay", saved).exit_code == 2  # a cold spare cannot fail first
    assert "a scenario has the key" in run("replay", saved, "--dialect", "storm").output
    with pytest.raises(gbdmp.ModelError, match="unknown dialect 'dftcalk'; did you mean"):
        gbdmp.load(path, dialect="dftcalk")
    assert "no effect" in str(gbdmp.load({"components": {"a": {"mttf": 1}}}, dialect="storm").warnings)


@pytest.mark.parametrize("command", ["solve", "simulate", "static"])
def test_a_time_of_0_alone(run, write, command):
    result = run(command, write("components: {a: {probability: 0.25}}"), "--times", 0)
    assert (result.exit_code, "0.25" in result.output or "0.24" in result.output) == (0, True), result.output


@pytest.mark.parametrize(
    ("transitions", "gates"),
    [("a -> b: {at_once: true}, b -> a: {at_once: true}", ""), ("b -> a: {at_once: true}", "fdep")],
)
def test_steps_at_once_that_might_never_end_are_refused(write, transitions, gates):
    text = f"processes: {{p: {{states: [a, b], failed: [b], transitions: {{{transitions}}}}}}}\ntop: x\n"
    text += "components: {x: {process: p}, y: {mttf: 1}}\n" + "gates: {d: {fdep: y, dependents: [x]}}" * bool(
        gates
    )
    with pytest.raises(gbdmp.ModelError, match=r"yaml:\d+:\d+: .*'at_once'.* again"):
        gbdmp.load(write(text))


def test_damaged_text_ends_in_a_located_error(write):
    words = f"toplevel T; {WORN} S seq C D; F fdep S T; C lambda=1 res=0.5; D lambda=1 prob=0.5;"
    words, rng, refused = words.replace(";", " ;").replace("=", " = ").split(), random.Random(1), 0
    for _ in range(300):
        damaged = words.copy()
        for _ in range(rng.randint(1, 2)):
            damaged[rng.randrange(len(words))] = rng.choice(
                [*words, "", "0", "1e999", "insp1e", "wsp", "0insp1"]
            )
        try:
            gbdmp.load(write(" ".join(damaged), "t.dft"), dialect=rng.choice([None, "storm", "dftcalc"]))
        except gbdmp.ModelError as error:
            refused += 1
            assert error.problems and all(problem.where.line for problem in error.problems), damaged
    assert 200 < refused < 300
