"""Closed forms, chains written out by hand, and the Galileo reader."""

import json
import math

import pytest
from scipy import stats

import gbdmp
from tests.support.data import SCENARIOS, close
from tests.support.laws import within
from tests.support.models import one_process


@pytest.fixture
def tree(write):
    return lambda text: gbdmp.load(write("toplevel T;\n" + text, "tree.dft"))


def failed_by(model, time=1):
    value = gbdmp.solve(model, times=[time]).unreliability.value[0]
    for engine, runs in (("kernel", 100_000), ("simpy", 500)):
        assert within(
            gbdmp.simulate(model, times=[time], runs=runs, engine=engine, confidence=0.9999).unreliability,
            value,
        )
    return value


BOTH = "A or X; B or X; X lambda=1;"
ONE = stats.expon.cdf(1)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("T pand A B; A lambda=1; B lambda=1;", ONE**2 / 2),
        ("T por A B; A lambda=1; B lambda=3;", stats.expon.cdf(4) / 4),
        *[
            (f"T {gate} A B; {BOTH}", ONE)
            for gate in ("pand", "pand-incl", "pand<=", "por", "por-incl", "por<=")
        ],
        *[(f"T {gate} A B; {BOTH}", 0) for gate in ("pand-excl", "pand<", "por-excl", "por<")],
        ("T csp A B; A lambda=2; B lambda=2 phases=3 dorm=0;", stats.gamma(4).cdf(2)),
        ("T wsp A P Z; P pand X Y; A lambda=1; Z lambda=1; X lambda=0; Y lambda=9;", 0),
        # B is the spare too. Unless A comes first, P never fails and G needs none. Storm gives 0.2885.
        (
            "T and G B; G wsp P B; P por A B C; A lambda=1 dorm=0; B lambda=0.5 dorm=0.5; C lambda=1;",
            stats.expon.cdf(2.5) / 2.5 - math.exp(-0.5) * stats.expon.cdf(2) / 2,
        ),
        ("T hsp A B; A lambda=1; B lambda=1;", ONE**2),
        ("T or A; F fdep X A; X lambda=1; A lambda=2 phases=3;", 1 - math.exp(-1) * stats.gamma(3).sf(2)),
        ("T and A B; F pdep=0.3 X A B; X lambda=1; A lambda=0; B lambda=0;", 0.3 * ONE),
        ("T and A B; S seq A B; A lambda=1; B lambda=1;", stats.gamma(2).cdf(1)),
        ("T or B; S seq A B; F fdep X B; A lambda=1; B prob=0; X prob=0.5;", ONE / 2),
        ("T or A; M mutex A B; A lambda=1; B lambda=3;", stats.expon.cdf(4) / 4),
        ("T 2of3 A B C; A prob=1; B prob=0.25; C lambda=1;", 1 - 0.75 * (1 - ONE)),
    ],
)
def test_closed_forms(tree, text, expected):
    assert failed_by(tree(text)) == close(expected, 1e-9)


def assert_same_measures(model, states, failed, transitions):
    ours, by_hand = (
        gbdmp.solve(each, times=[0.5, 4]) for each in (model, one_process(states, failed, transitions))
    )
    for name in ("unavailability", "unreliability", "failures", "steady_unavailability", "mdt"):
        assert getattr(ours, name).value == close(getattr(by_hand, name).value, 1e-9), name


REPAIRED = "A lambda=1 repair=3; B lambda=2 repair=5 dorm=0;"
# By the children that are failed, in the order of their failures.
ORDERS = {"ok -> a": 1, "ok -> b": 2, "a -> ok": 3, "b -> ok": 5, "a -> ab": 2, "b -> ba": 1}
ORDERS |= {"ab -> b": 3, "ab -> a": 5, "ba -> b": 3, "ba -> a": 5}


@pytest.mark.parametrize(
    ("gate", "failed"), [("pand", ["ab"]), ("pand<", ["ab"]), ("por", ["a", "ab"]), ("por<", ["a", "ab"])]
)
def test_repaired_priority_gates_judge_the_present_failures(tree, gate, failed):
    assert_same_measures(tree(f"T {gate} A B; {REPAIRED}"), ["ok", "a", "b", "ab", "ba"], failed, ORDERS)


def test_a_repaired_primary_takes_over_again(tree):
    transitions = {
        "ok -> a": 1,
        "a -> ok": 3,
        "a -> ab": 2,
        "ab -> b": 3,
        "ab -> a": 5,
        "b -> ok": 5,
        "b -> ab": 1,
    }
    assert_same_measures(tree(f"T csp A B; {REPAIRED}"), ["ok", "a", "b", "ab"], ["ab"], transitions)


def test_a_released_spare_goes_to_the_gate_that_waits(tree):
    model = tree("T or G; G csp A S; H csp B S; A lambda=1 repair=3; B lambda=2 repair=5; S lambda=0 dorm=0;")
    assert_same_measures(model, ["ok", "a", "b", "ab", "ba"], ["ba"], ORDERS)


def test_a_dependent_stays_failed_while_its_trigger_is(tree):
    model = tree("T or B; F fdep A B; A lambda=1 repair=3; B lambda=0 repair=5;")
    assert_same_measures(
        model, ["ok", "ab", "b"], ["ab", "b"], {"ok -> ab": 1, "ab -> b": 3, "b -> ab": 1, "b -> ok": 5}
    )


def test_a_spare_gate_beside_a_switch():
    replay = gbdmp.replay(gbdmp.load(SCENARIOS / "backup_line.yaml"), events="fail grid, fail diesel")
    assert [(step.states["diesel"], step.states["battery"]) for step in replay.steps] == [
        ("S", "S"),
        ("W", "S"),
        ("F2", "W"),
    ]


def test_explanations_and_sequences_use_the_users_own_names(tree):
    model = tree(
        "T or G; G wsp A S; H wsp B S; F pdep=0.5 X A; A lambda=0; B lambda=1; S lambda=0; X lambda=1;"
    )
    (sequence,) = gbdmp.sequences(model).sequences
    assert sequence.events == ("B: W -> F2", "X: W -> F2", "A: W -> F2")
    text = gbdmp.replay(model, events="fail B, fail X, F => harmful").explain()
    assert "forced by F" in text and "S is sound, but taken by H" in text


CLEAN = 'toplevel "T";\n"T" wsp "pompe à eau" "B";\n"pompe à eau" lambda=0.5;\n"B" lambda=2e-1 dorm=0.5;\n'


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", " // note; with a semicolon\n").replace("wsp", "/* a\nb */ WSP").encode("cp1252"),
        CLEAN.replace('"T"', "T").replace("=", " = ").replace("\n", "").replace('"B"', "“B”"),
    ],
    ids=range(3),
)
def test_a_file_as_people_save_it(write, saved):
    assert gbdmp.load(write(saved, "tree.DFT")) == gbdmp.load(write(CLEAN, "tree.dft"))


@pytest.mark.parametrize(
    ("text", "place", "message"),
    [
        ("T lambda=1 cov=0.9;", "2:12", "'cov' is not supported"),
        ("T lambda=1", "2:1", "does not end with ';'"),
        ("T lambda=1\nU lambda=2;", "3:3", "';' missing"),
        ("T lambda=0,5;", "2:10", "decimal point"),
        ("T lambda=;", "2:3", "key=value"),
        ("T lambda=1 shape=0.5;", "2:1", "just one of"),
        ('T or "A;', "2:6", "never closed"),
        ("T pnad A B;", "2:3", "did you mean 'pand'"),
        ("T or A b; A lambda=1; B lambda=1;", "2:8", "did you mean 'B'"),
        ("T 2of3 A B; A lambda=1; B lambda=1;", "2:3", "has 2 children"),
        ("T lambda=1;\nT lambda=2;", "3:1", "already defined on line 2"),
        ("T wsp A B; A lambda=1; B shape=2 rate=1 dorm=0.5;", "2:46", "dorm of 0 or 1"),
        ("T and A B; S seq A B; A lambda=1 repair=1; B lambda=1;", "2:12", "only its last child"),
        ("T and A B; S seq A B; A lambda=1; B shape=2 rate=1;", "2:12", "law with a clock"),
    ],
)
def test_errors_are_located(tree, text, place, message):
    with pytest.raises(gbdmp.ModelError, match=rf"tree\.dft:{place}: .*{message}"):
        tree(text)


def test_a_csp_whose_spare_is_not_cold_gets_a_warning(tree):
    assert "write dorm=0" in tree("T csp A B; A lambda=1; B lambda=1;").warnings[0].message
    assert tree("T csp A B; A lambda=1; B lambda=1 dorm=0;").warnings == ()


@pytest.mark.parametrize("command", ["solve", "simulate", "validate"])
def test_the_assumed_mission_time_is_stated(run, command):
    assert "no mission time, so it is 1" in run(command, SCENARIOS / "computer.dft").stdout
    assert "no mission time" not in run(command, SCENARIOS / "computer.dft", "--horizon", 1).stdout


def test_export(run, tmp_path):
    run("export", SCENARIOS / "computer.dft", "--to", "yaml", "-o", tmp_path / "same.yaml")
    results = [
        json.loads(run("solve", path, "--json").stdout)
        for path in (SCENARIOS / "computer.dft", tmp_path / "same.yaml")
    ]
    assert results[0]["unreliability"] == results[1]["unreliability"]
    assert "no dynamic gates" in run("export", SCENARIOS / "computer.dft", "--to", "jani").stderr
