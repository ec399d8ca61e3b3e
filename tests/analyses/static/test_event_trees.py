import json
import math
import os
import pickle
import shutil
from pathlib import Path

import pytest

import gbdmp
from gbdmp.analyses.static.bdd_builder import SharedDiagrams
from gbdmp.analyses.static.bdd_table import TooLarge
from tests.support.data import SCENARIOS, close
from tests.support.event_trees import (
    ByEnumeration,
    by_scram,
    collect,
    end,
    event,
    event_tree,
    fork,
    gate,
    model,
    number,
    random_model,
    ref,
    tag,
    times,
)

TANK = SCENARIOS / "static/tank_overfill.xml"
A, B, G = ref("A"), ref("B"), ref("G")
P = tag("parameter", name="p")
DATA = (
    event("A", 0.1)
    + event("B", P)
    + gate("G", tag("or", A, tag("and", B, ref("H"))))
    + tag("define-house-event", name="H")
    + tag("define-parameter", number(0.2), name="p")
)


def setting(kind, name, value, direction="forward"):
    return tag(f"set-{kind}", value, name=name, direction=direction)


def house(direction="forward"):
    return setting("house-event", "H", tag("constant", value="true"), direction)


def analysed(write, text, **options):
    return gbdmp.static(gbdmp.load(write(text, "t.xml")), event_trees=True, **options)


@pytest.mark.parametrize("is_shared", [True, False])
def test_random_trees_against_enumeration(write, monkeypatch, is_shared):
    def outgrown(*_):
        raise TooLarge

    if not is_shared:
        monkeypatch.setattr(SharedDiagrams, "of", outgrown)
    for seed in range(30):
        result = analysed(write, text := random_model(seed), cut_sets=True)
        plain = ByEnumeration(text)
        certain = {name for name, chance in plain.chances.items() if chance == 1}
        for start in "IJ":
            outcomes = plain.outcomes(start)
            assert result.event_trees[start] == close({n: sum(sets.values()) for n, sets in outcomes.items()})
            for name, sets in outcomes.items():
                least = {each - certain for each in sets if not any(other < each for other in sets)}
                assert set(map(frozenset, result.cut_sets[start][name].sets)) == least


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
@pytest.mark.parametrize("with_formulas", [True, False])
def test_random_trees_against_scram(write, with_formulas):
    for seed in range(8):
        path = write(random_model(seed, with_formulas, with_votes=False), "t.xml")
        found = gbdmp.static(gbdmp.load(path), event_trees=True).event_trees
        assert found == {start: close(values, 1e-5) for start, values in by_scram(path).items()}


@pytest.mark.parametrize(
    ("start", "expected"),
    [
        (collect(G) + house() + end("S"), 0.1),
        (house() + collect(G) + end("S"), 0.28),
        (collect(G) + house("backward") + collect(tag("not", G)) + end("S"), 0.18),
        (collect(G) + house("both") + collect(G) + end("S"), 0.28),
        (setting("gate", "G", tag("and", A, B)) + collect(G) + end("S"), 0.02),
        (setting("basic-event", "A", number(0.7)) + collect(G) + end("S"), 0.7),
        (setting("parameter", "p", number(0.5)) + times(P) + collect(B) + end("S"), 0.25),
        (fork("F", a=setting("parameter", "p", number(0.5)) + end("T"), b=collect(B) + end("S")), 0.2),
        (times(0.5) + fork("F", a=collect(A) + end("S"), b=collect(B) + end("S")), 0.5 * 0.28),
        (fork("F", a=times(0.5) + collect(A) + end("S"), b=times(0.5) + collect(B) + end("S")), 0.15),
        (times(tag("exponential", number(1e-4), tag("system-mission-time"))) + end("S"), -math.expm1(-0.876)),
    ],
    ids=range(11),
)
def test_what_scram_does_not_read(write, start, expected):
    assert analysed(write, model(event_tree(start), DATA)).event_trees["I"]["S"] == close(expected)


def test_what_an_initiating_event_may_hold(write):
    tree = event_tree(collect(G) + end("S"))
    result = analysed(write, model(tree, DATA, start=tag("frequency", number(3))))
    assert (result.event_trees["I"]["S"], result.frequencies["I"]["S"]) == close((0.1, 0.3))
    assert analysed(write, model(tree, DATA, start=tag("basic-event", name="B"))).event_trees["I"][
        "S"
    ] == close(0.02)
    group = tag(
        "define-initiating-event-group", tag("initiating-event", name="K"), name="all", event_tree="T"
    )
    assert list(
        analysed(write, model(tree, DATA, group, tag("define-initiating-event", name="K"))).event_trees
    ) == ["I", "K"]


def test_paths_that_overlap_or_collect_nothing_are_warned_of(write):
    start = fork("F", a=end("S"), b=collect(A) + end("S"), c=collect(B) + end("T"))
    result = analysed(write, model(event_tree(start), DATA))
    assert result.event_trees["I"] == close({"S": 1, "T": 0.2})
    assert "collects nothing ends in S" in result.notes[0]
    assert "add up to 1.2" in result.notes[1]


def test_linked_trees_may_use_one_name_for_two_sequences(write):
    link = tag("define-sequence", tag("event-tree", name="U"), name="L")
    first = event_tree(fork("F", a=times(0.9) + end("S"), b=times(0.1) + end("L")), link)
    result = analysed(write, model(first, event_tree(end("S"), name="U")))
    assert result.event_trees["I"] == close({"T.S": 0.9, "U.S": 0.1})


def test_cut_sets_need_no_data(write):
    text = model(
        event_tree(fork("F", a=collect(A) + end("S"), b=collect(B) + end("T"))), event("A"), event("B", 0.2)
    )
    result = analysed(write, text, cut_sets=True)
    assert result.event_trees["I"] == {"S": None, "T": 0.2}
    assert result.cut_sets["I"]["S"].sets == (("A",),)
    with pytest.raises(gbdmp.ModelError, match="'A' has no data"):
        analysed(write, text)


def loop(kind, name, inside):
    return tag(f"define-{kind}", inside, name=name)


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        (event_tree(end("X")), "the sequence 'X' is not defined"),
        (event_tree(collect(ref("X")) + end("S")), "the event 'X' is not defined"),
        (event_tree(collect(A)), "must end in"),
        (event_tree(end("S"), tag("fork")), "does not belong"),
        (event_tree(fork("F", a=fork("F", a=end("S")))), "already forked at 'F'"),
        (event_tree(fork("F", a=end("S"), b=end("S")).replace('"b"', '"a"')), "two paths for the state 'a'"),
        (event_tree(tag("event-tree", name="T") + end("S")), "belongs in the definition of a sequence"),
        (event_tree(end("L"), loop("sequence", "L", tag("event-tree", name="T"))), "links to itself"),
        (
            event_tree(tag("branch", name="N"), loop("branch", "N", tag("branch", name="N"))),
            "leads to itself",
        ),
        (
            event_tree(tag("rule", name="R") + end("S")) + loop("rule", "R", tag("rule", name="R")),
            "use itself",
        ),
        (event_tree(times(-1) + end("S")), "cannot be negative"),
        (event_tree(setting("gate", "G", tag("not", G)) + collect(G) + end("S")), "a formula that holds it"),
        (
            event_tree(collect(A) + setting("basic-event", "A", number(0.3)) + collect(G) + end("S")),
            "'A' with two probabilities",
        ),
    ],
    ids=range(13),
)
def test_a_bad_event_tree_refuses_only_itself(write, tree, message):
    loaded = gbdmp.load(write(model(tree, DATA), "t.xml"))
    assert gbdmp.static(loaded, target="G").probability == close(0.1)
    with pytest.raises(gbdmp.ModelError, match=rf"t\.xml:\d+:\d+: .*{message}"):
        gbdmp.static(loaded, event_trees=True)


def test_a_tree_that_unfolds_without_end_is_refused(write, monkeypatch):
    monkeypatch.setattr("gbdmp.readers.openpsa.instructions.MAX_STEPS", 2000)
    rules = (loop("rule", f"R{n}", 2 * tag("rule", name=f"R{n + 1}")) for n in range(60))
    text = model(event_tree(tag("rule", name="R0") + end("S")), *rules, loop("rule", "R60", tag("block")))
    with pytest.raises(gbdmp.ModelError, match="unfold past the limit of 2,000"):
        analysed(write, text)


def test_a_tree_of_many_forks(write):
    names, start = [f"F{n}" for n in range(150)], end("S")
    for name in reversed(names):
        start = fork(name, a=times(0.01) + end("T"), b=times(0.99) + start)
    loaded = pickle.loads(pickle.dumps(gbdmp.load(write(model(event_tree(start, forks=names)), "t.xml"))))
    assert gbdmp.static(loaded, event_trees=True).event_trees["I"]["S"] == close(0.99**150)


def test_the_example_in_json_csv_and_a_plot(run, tmp_path):
    options = ["--event-trees", "--cut-sets", "--set", "human-error=0.2", "--times", "1,2"]
    files = ["--csv", tmp_path / "out.csv", "--plot", tmp_path / "out.svg"]
    answer = json.loads(run("static", TANK, *options, *files, "--json").stdout)
    spilt = 0.001 + 0.999 * (1 - 0.98 * 0.995) * 0.2
    expected = {"safe": 1 - spilt, "spill": 0.95 * spilt, "fire": 0.05 * spilt}
    assert answer["event_trees"] == {"overfill": close(expected)}
    assert answer["frequencies"]["overfill"]["fire"] == close(0.025 * spilt)
    assert answer["probabilities"]["overfill"]["fire"] == close([0.05 * spilt] * 2)
    assert "cut_sets,overfill,spill,0.001,,supply,1" in (tmp_path / "out.csv").read_text()
    frame = gbdmp.static(TANK, event_trees=True, target="fire").to_frame()
    assert (list(frame.index), list(frame.sequence)) == (["overfill"], ["fire"])
    assert "--importance is for a fault tree" in run("static", TANK, "--event-trees", "--importance").output


def test_other_commands_say_that_they_leave_event_trees_aside(run, caplog):
    assert "event trees (barriers) play no part" in run("static", TANK, "--target", "no-trip").output
    assert "static --event-trees" in run("static", TANK).output
    exported = run("export", TANK, "--to", "yaml", "--set", "human-error=0.2")
    assert "alarm-missed: {probability: 0.2}" in exported.stdout
    assert "play no part in the yaml export" in exported.output + caplog.text


def test_solve_leaves_out_the_events_of_other_fault_trees(write):
    others = [f"E{n}" for n in range(40)]  # too many random starts for one chain
    tree = event_tree(collect(tag("or", G, *map(ref, others))) + end("S"))
    solved = gbdmp.solve(
        write(model(tree, DATA, *(event(name, 0.1) for name in others)), "t.xml"), target="G"
    )
    assert solved.unavailability.value[-1] == close(0.1)


def test_the_drawing_has_a_row_for_each_path():
    items = [item for group in gbdmp.draw(TANK)._scene.groups for item in group.items]
    rows = sorted((item.at.imag, item.text) for item in items if item.role == "sequence")
    assert [name for _, name in rows] == ["safe", "safe", "spill", "fire"]
    columns = {item.text: item.at.real for item in items if hasattr(item, "text")}
    assert columns["trip"] < columns["acts"] < columns["operator"] < columns["yes"] < columns["ignition"]
    assert "event-tree" not in gbdmp.draw(TANK, as_="tree").to_svg()


@pytest.mark.skipif("GBDMP_CORPUS" not in os.environ, reason="GBDMP_CORPUS is not set")
def test_plant_models():
    folder = Path(os.environ["GBDMP_CORPUS"], "plants")
    for case in json.loads((folder / "cases.json").read_text()):
        if "--event-trees" in case["args"] or "FT134" in case["args"]:
            files = [case["file"]] if isinstance(case["file"], str) else case["file"]
            options = {"target": "FT134.TOP"} if "FT134" in case["args"] else {"event_trees": True}
            answer = gbdmp.static(gbdmp.load([folder / name for name in files]), **options).to_dict()
            for keys, expected in case["expect"].items():
                found = answer
                for key in keys.split("/"):
                    found = found[key]
                assert found == close(expected, case["tolerance"]), keys
