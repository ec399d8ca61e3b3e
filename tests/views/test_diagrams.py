import itertools
import pickle
import re
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from matplotlib import image
from pygraphviz import AGraph

import gbdmp
from gbdmp.model.parts import StrategySwitch
from gbdmp.semantics import switching
from gbdmp.semantics.state import Status, switch_state_name
from gbdmp.views.diagrams import graphviz
from gbdmp.views.diagrams.graphs.machines import strategy_moves
from gbdmp.views.plots.figures import image_of
from tests.support.data import SCENARIOS, scenario
from tests.support.hostile import HOSTILE, NAMES, QUOTES, STATE, TAG
from tests.support.pictures import SVG, groups, links, plate, vertices, words
from tests.support.random_models import any_random_models


def chain(length):
    gates = {f"g{i}": {"or": [f"c{i}", *[f"g{i + 1}"] * (i < length - 1)]} for i in range(length)}
    return gbdmp.load({"components": {f"c{i}": {} for i in range(length)}, "gates": gates})


def test_factors_triggers_and_the_dashed_links_of_switches():
    sharing = gbdmp.draw(scenario("load_sharing"))
    assert {link for link, label in links(sharing, "child").items() if label == "×2"} == {
        ("overloaded", "P1"),
        ("overloaded", "P2"),
    }
    assert links(sharing, "trigger").keys() == {("P0", "pair"), ("nominal", "overloaded")}
    standby = gbdmp.draw(scenario("standby_fallible_trigger"))
    assert links(standby, "input").keys() == {("C", "S"), ("A", "S")}
    assert links(standby, "output").keys() == {("S", "B")}
    for kind, dashed in (("child", False), ("input", True), ("output", True)):
        assert {"stroke-dasharray" in group[0].attrib for group in groups(standby, kind)} == {dashed}


def test_each_kind_of_gate_has_its_own_symbol():
    kinds = {
        word: {word: [f"{word}1", f"{word}2"]} for word in ("and", "or", "xor", "nand", "nor", "pand", "por")
    }
    kinds |= {word: {word: [f"{word}1", f"{word}2"]} for word in ("spare", "seq", "mutex")}
    kinds |= {"not": {"not": ["n"]}, "vote": {"at_least": 2, "of": ["x", "y", "z"]}}
    leaves = {child: {"mttf": 1} for gate in kinds.values() for child in list(gate.values())[-1]}
    drawn = vertices(gbdmp.draw(gbdmp.load({"top": "or", "components": leaves, "gates": kinds})))

    def symbol(vertex):
        left, top, right, _ = plate(vertex)
        outline = " ".join(path.get("d") for path in vertex if path.get("class") in ("symbol", "detail"))
        points = re.findall(r"(-?[\d.]+),(-?[\d.]+)", outline)
        marks = [text.text for text in vertex if text.get("class") == "mark"]
        return (*marks, *((round(float(x) - (left + right) / 2), round(float(y) - top)) for x, y in points))

    assert len({symbol(drawn[name]) for name in (*kinds, "n")}) == len(kinds) + 1
    assert words(drawn["vote"]) == "2/3 vote"


def test_order_and_dependencies_are_shown():
    diagram = gbdmp.draw(gbdmp.load(SCENARIOS / "computer.dft"))
    children = links(diagram, "child")
    assert (children["overheating", "sensor"], children["overheating", "fan"]) == ("1", "2")
    assert (children["slot2", "cpu2"], children["slot2", "spare_cpu"]) == ("1", "2")
    assert (*links(diagram, "cause"), *links(diagram, "forces")) == (("power", "supply"), ("supply", "cpu1"))


@settings(max_examples=25)
@given(any_random_models())
def test_every_part_is_drawn_apart_from_the_others_and_below_its_gates(model):
    plates = {name: plate(vertex) for name, vertex in vertices(gbdmp.draw(model)).items()}
    assert plates.keys() == {*model.order, *model.dependencies}
    for a, b in itertools.combinations(plates.values(), 2):
        assert a[2] < b[0] or b[2] < a[0] or a[3] < b[1] or b[3] < a[1]
    assert all(
        plates[gate][3] < plates[child][1] for gate, below in model.children.items() for child in below
    )
    for name, component in model.components.items():
        if component.process.switched:
            assert tuple(vertices(gbdmp.draw(model, process=name))) == component.process.states


def test_a_process_shows_rates_laws_and_transfers():
    diagram = gbdmp.draw(scenario("two_pumps"), process="spare")
    assert links(diagram, "transition") == {
        ("W", "F2"): "mttf 1000",
        ("F2", "W"): "mttr 10",
        ("F1", "S"): "mttr 10",
    }
    assert links(diagram, "transfer") == {
        ("S", "F2"): "0.05",
        ("S", "W"): "0.95",
        ("W", "S"): "",
        ("F1", "F2"): "",
    }
    aged = gbdmp.load(
        {"components": {"A": {"time_to_failure": {"law": "weibull", "shape": 2, "scale": 900}}}}
    )
    assert links(gbdmp.draw(aged, process="A"), "transition") == {("W", "F2"): "weibull(shape 2, scale 900)"}


def test_a_machine_is_drawn_on_its_ports_and_a_switch_on_its_wires():
    model = scenario("standby_fallible_trigger")
    guard = links(gbdmp.draw(model, machine="fallible_trigger"), "transition")["idle", "backup"]
    assert guard == "not failed(ctl) and failed(main)"
    wired = gbdmp.draw(model, machine="S")
    assert links(wired, "transition")["idle", "backup"] == "not failed(C) and failed(A)"
    assert words(vertices(wired)["backup"]) == "backup requires B"


@pytest.mark.parametrize("strategy", ["earliest", "latest"])
@pytest.mark.parametrize(("count", "need"), [(1, 1), (2, 1), (2, 2), (3, 1), (3, 2), (4, 2), (5, 3)])
def test_the_machine_drawn_for_a_strategy_does_what_the_stepper_does(strategy, count, need):
    units = tuple("abcde"[:count])
    switch = StrategySwitch("S", strategy, units, need, "ctl")
    moves = list(strategy_moves(switch))
    for choice in itertools.combinations(units, need):
        for failures in itertools.product((False, True), repeat=count + 1):
            status = Status({}, {"S": choice}, dict(zip((*units, "ctl"), failures, strict=True)), {}, {})
            here = switch_state_name(choice)
            taken = [m.target for m in moves if m.source in (None, here) and status.holds(m.guard)]
            assert (taken or [here]) == [switch_state_name(switching.step(switch, status)[0])]


def test_a_target_keeps_its_branch_and_a_depth_cuts():
    drawn = vertices(gbdmp.draw(scenario("two_redundancies"), target="group2"))
    assert drawn.keys() == {"group2", "C2a", "C2b", "S2", "D2"}
    top = gbdmp.draw(scenario("two_redundancies"), depth=1)
    assert vertices(top).keys() == {"G1", "group1", "group2"}
    assert "left out" in top.to_svg()


def test_a_diagram_that_is_too_large_is_refused_and_a_notebook_shows_its_top():
    model = chain(3000)
    with pytest.raises(gbdmp.ModelError, match=r"the limit is 10,000; draw a part, with --target or --depth"):
        gbdmp.draw(model)
    assert "25 of the model&#x27;s 6,000 parts" in model._repr_html_()
    assert gbdmp.export(model, "dot").count("->") == 5999


def test_a_model_and_a_diagram_show_themselves_in_a_notebook():
    model = scenario("two_pumps")
    assert 'data-name="changeover"' in model._repr_html_()
    assert pickle.loads(pickle.dumps(gbdmp.draw(model)))._repr_svg_() == gbdmp.draw(model).to_svg()


def test_a_failure_of_graphviz_is_a_message():
    with pytest.raises(gbdmp.ModelError, match="Graphviz could not lay this diagram out"):
        graphviz.laid_out("digraph {")


def test_the_three_formats(run, tmp_path):
    for name in ("a.svg", "a.PNG", "a.pdf"):
        result = run("draw", SCENARIOS / "two_pumps.yaml", "-o", tmp_path / name)
        assert (result.exit_code, result.stdout) == (0, "")
    drawn, pixels = ElementTree.parse(tmp_path / "a.svg").getroot(), image.imread(tmp_path / "a.PNG")
    assert pixels.shape[:2] == pytest.approx(
        [2 * int(drawn.get(side)) for side in ("height", "width")], abs=2
    )
    assert 0.01 < (pixels[..., 0] < 0.5).mean() < 0.2
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--process", "motor_valves"], "did you mean 'motor_valve'"),
        (["--machine", "S55a"], "did you mean 'S5a'"),
        (["--process", "Plant", "--depth", 2], "one thing at a time"),
        (["--depth", -1], "--depth"),
        (["-o", "tree.jpg"], ".png, .svg or .pdf"),
    ],
)
def test_a_refusal_leaves_the_old_picture(run, write, options, message):
    old = write("old", "old.svg")
    result = run("draw", SCENARIOS / "nuclear_cooling.yaml", "-o", old, *options)
    assert (result.exit_code, old.read_text()) == (2, "old")
    assert message in result.stderr


def test_a_process_with_different_data_goes_by_its_component():
    process = {"states": ["a", "b"], "parameters": {"r": 1}, "transitions": {"a -> b": "r"}}
    components = {"X": {"process": "p"}, "Y": {"process": "p", "parameters": {"r": 2}}}
    model = gbdmp.load({"processes": {"p": process}, "components": components})
    with pytest.raises(gbdmp.ModelError, match="name one of X, Y"):
        gbdmp.draw(model, process="p")
    assert links(gbdmp.draw(model, process="Y"), "transition") == {("a", "b"): "2"}


def test_names_stay_text_in_svg_and_pictures(tmp_path):
    model = gbdmp.load(HOSTILE)
    tree, process = gbdmp.draw(model), gbdmp.draw(model, process="<p>")
    for name in NAMES:
        assert name.replace(" ", "") in words(vertices(tree)[name]).replace(" ", "")
    assert words(vertices(process)[STATE]) == STATE
    for diagram in (tree, process, gbdmp.draw(model, machine=NAMES[-1])):
        tags = {element.tag.removeprefix(SVG) for element in ElementTree.fromstring(diagram.to_svg()).iter()}
        assert tags == {"svg", "rect", "g", "title", "path", "text"}
        diagram.save(tmp_path / "a.png")


def test_names_stay_text_in_dot():
    drawn = ElementTree.fromstring(
        AGraph(string=gbdmp.export(gbdmp.load(HOSTILE), "dot")).draw(None, "svg", "dot")
    )
    nodes = [group for group in drawn.iter(f"{SVG}g") if group.get("class") == "node"]
    shown = [[text.text for text in node.iter(f"{SVG}text")] for node in nodes]
    assert sorted(lines[0] for lines in shown) == sorted(NAMES)
    assert ["]]><!--", "&"] in shown


def test_names_stay_text_in_plots():
    model = gbdmp.load(HOSTILE)
    failure = f"fail '{TAG}'"
    for result in (
        gbdmp.sequences(model),
        gbdmp.replay(model, events=[failure]),
        gbdmp.static(model, importance=True),
    ):
        ax = result.plot()
        assert any(
            QUOTES in label.get_text() and not label.get_parse_math() for label in ax.get_yticklabels()
        )
        assert not list(ElementTree.fromstring(image_of(result, "svg")).iter(f"{SVG}img"))


def test_dot_has_every_part_and_link():
    graph = AGraph(string=gbdmp.export(scenario("nuclear_cooling"), "dot"))
    assert len(graph.nodes()) == 22 + 24 + 13
    assert sorted(edge.attr["label"] for edge in graph.edges() if edge.attr["label"]) == ["×2", "×2"]
    wires = sum(
        len({*switch.inputs, *switch.outputs}) for switch in scenario("nuclear_cooling").switches.values()
    )
    assert sum(edge.attr["style"] == "dashed" for edge in graph.edges()) == wires
    assert "PAND" in gbdmp.export(gbdmp.load(SCENARIOS / "computer.dft"), "dot")
