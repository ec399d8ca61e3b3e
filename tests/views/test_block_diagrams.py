"""Block diagrams and networks. Where it can be done, their logic is read back from the lines drawn."""

import itertools
import random
from xml.etree import ElementTree

import pytest
from pygraphviz import AGraph

import gbdmp
from gbdmp.common.graph_searches import closure
from gbdmp.views.diagrams.blocks import layout
from tests.support.data import SCENARIOS, scenario
from tests.support.hostile import HOSTILE, QUOTES, TAG
from tests.support.pictures import SVG, corners, groups, links, overlaps, points, size, vertices, words

UNIT = {"mttf": 10}


def model_of(gates, components="abcd", **sections):
    components = components if isinstance(components, dict) else dict.fromkeys(components, UNIT)
    return gbdmp.load(
        {"horizon": 1, "top": next(iter(gates)), "components": components, "gates": gates} | sections
    )


def blocks(model, **options):
    return gbdmp.draw(model, as_="blocks", **options)


def names(diagram, role):
    return [group.get("data-name") for group in groups(diagram, role)]


def network(lines, junctions, sources, sinks):
    return {"network": lines, "junctions": junctions, "from": sources, "to": sinks}


def meshed(pairs, source, sink, joints=None):
    """A member of the group L stands between each pair of junctions."""
    lines = [
        f"{a} {j} L.{n} {j} {b}"
        for n, ((a, b), j) in enumerate(zip(pairs, joints or ["--"] * len(pairs), strict=True), 1)
    ]
    gate = network(lines, sorted({end for pair in pairs for end in pair}), source, sink)
    return model_of({"net": gate}, {"L": {"count": len(pairs), **UNIT}})


def grid_pairs(width, height):
    cells = list(itertools.product(range(width), range(height)))
    steps = [((x, y), other) for x, y in cells for other in ((x + 1, y), (x, y + 1)) if other in cells]
    return [tuple(f"n{x}_{y}" for x, y in step) for step in steps]


def circuit(diagram):
    """Which lines touch. A block is a line from its left side to its right; the two ends are points."""
    lines = [
        (None, *ends)
        for wire in groups(diagram, "wire")
        for path in wire
        for ends in itertools.pairwise(points(path, wire))
    ]
    for vertex in groups(diagram, "vertex"):
        a, b = corners(vertex)
        lines.append(
            (vertex.get("data-name"), complex(a.real, (a + b).imag / 2), complex(b.real, (a + b).imag / 2))
        )
    dots = [sum(points(end[0], end)) / len(points(end[0], end)) for end in groups(diagram, "end")]
    lines += [(None, dot - 3.5, dot + 3.5) for dot in dots]

    def touches(point, line):
        return abs(point - line[1]) + abs(point - line[2]) - abs(line[1] - line[2]) < 0.5 and (
            line[1] == line[2]
            or abs(((point - line[1]) / (line[2] - line[1])).imag * abs(line[2] - line[1])) < 0.5
        )

    def meet(one, other):
        return any(touches(end, b) for a, b in ((one, other), (other, one)) for end in a[1:])

    return [name for name, *_ in lines], [[k for k, b in enumerate(lines) if meet(a, b)] for a in lines]


@pytest.mark.parametrize("seed", range(12))
def test_current_passes_the_drawn_wires_just_when_the_model_works(seed, monkeypatch):
    monkeypatch.setattr(layout, "PAGE_WIDTH", 300 if seed % 2 else 1400)
    rng, gates = random.Random(seed), {}

    def gate(depth):
        gates[name := f"g{len(gates)}"] = None
        below = [gate(depth - 1) for _ in range(rng.randint(1, 2) if depth else 0)]
        gates[name] = {rng.choice(["series", "parallel"]): [*below, *rng.sample("abcde", rng.randint(1, 3))]}
        return name

    def works(name, lost):
        if name not in gates:
            return name not in lost
        ((word, below),) = gates[name].items()
        return (all if word == "series" else any)(works(child, lost) for child in below)

    gate(2)
    diagram = blocks(model_of(gates, "abcde"))
    owners, touching = circuit(diagram)
    for lost in (some for count in range(6) for some in itertools.combinations("abcde", count)):
        live = closure([len(owners) - 2], {k: t for k, t in enumerate(touching) if owners[k] not in lost})
        assert (len(owners) - 1 in live) == works("g0", lost)
    drawn = names(diagram, "vertex")
    assert set(names(diagram, "repeated")) == {name for name in drawn if drawn.count(name) > 1}
    assert not overlaps(diagram)


def test_a_vote_counts_what_works():
    diagram = blocks(model_of({"g": {"at_least": 2, "of": list("abcd")}}))
    assert list(map(words, groups(diagram, "voter"))) == ["3/4"]


def test_a_study_with_every_kind_of_block():
    diagram = blocks(scenario("server_room"))
    drawn = vertices(diagram)
    assert words(drawn["server"]) == "server ×200 as separate branches"
    assert words(drawn["CH"]) == "CH ×3 chiller as separate branches uses mains"
    assert list(map(words, groups(diagram, "voter"))) == ["2/3", "195/200"]
    assert names(diagram, "frame") == ["mains", "feed (network)", "cooling", "computing"]
    assert names(diagram, "repeated") == ["mains"]
    assert (names(diagram, "closed"), names(diagram, "open")) == (["transfer"], ["transfer"])
    assert (names(diagram, "source"), names(diagram, "sink")) == (["inlet"], ["racks"])
    opened = blocks(scenario("server_room"), open="all")
    assert vertices(opened).keys() >= scenario("server_room").components.keys()
    assert not overlaps(opened) and max(size(opened)) < 2000


@pytest.mark.parametrize(
    ("gate", "sections", "heading"),
    [
        ("spare", {}, "spare 1"),
        ("parallel", {"triggers": ["a -> b"]}, "standby until a fails"),
        ("parallel", {"switches": {"S": {"strategy": "latest", "units": ["a", "b"]}}}, "standby"),
    ],
)
def test_standby_is_a_dashed_frame_around_the_waiting_block(gate, sections, heading):
    diagram = blocks(model_of({"g": {gate: ["a", "b"]}}, "ab", **sections))
    (frame,) = groups(diagram, "standby")
    heights = [point.imag for point in points(frame[1], frame)]
    inside = [n for n, v in vertices(diagram).items() if min(heights) < corners(v)[0].imag < max(heights)]
    assert (words(frame), inside) == (heading, ["b"])


def test_the_key_names_a_controller_and_a_group_its_waiting_members():
    switch = {"strategy": "earliest", "units": ["P"], "need": 3, "controller": "relay"}
    components = {"P": {"count": 5, **UNIT}, "relay": UNIT}
    diagram = blocks(model_of({"g": {"need": 3, "of": ["P"]}}, components, switches={"S": switch}))
    assert names(diagram, "standby") == ["2 on standby"]
    assert "also depends on relay" in words(groups(diagram, "key")[0])


def test_a_shared_gate_is_drawn_in_full_once():
    gates = {f"{g}{n}": {"and": [f"x{n + 1}", f"y{n + 1}"]} for n in range(30) for g in "xy"}
    diagram = blocks(model_of(gates, ["x30", "y30"]))
    assert len(groups(diagram, "vertex")) < 70 and "drawn in full elsewhere" in words(vertices(diagram)["x9"])


def test_a_condition_and_a_depth():
    model = model_of({"g": {"or": ["a", "h"]}, "h": {"pand": ["b", "c"]}})
    assert words(vertices(blocks(model, depth=1))["h"]) == "h inside left out"
    a, d = (corners(v) for v in vertices(blocks(model, target="failed(a) and failed(d)")).values())
    assert a[0].real == pytest.approx(d[0].real, abs=1) and a[1].imag < d[0].imag
    with pytest.raises(gbdmp.ModelError, match=r"has the term 'not failed\(d\)'"):
        blocks(model, target="failed(a) and not failed(d)")


@pytest.mark.parametrize(
    ("gates", "reason"),
    [
        ({"x": {"pand": ["b", "c"]}}, "the pand gate 'x' depends on the order"),
        ({"x": {"por": ["b", "c"]}}, "the por gate 'x'"),
        ({"x": {"xor": ["b", "c"]}}, "the gate 'x' (xor)"),
        ({"x": {"not": "b"}}, "the gate 'x' (not)"),
        ({"x": {"at_most": 1, "of": ["b", "c", "d"]}}, "the gate 'x' (vote 0–1)"),
        ({"x": {"and": ["b", "c"]}, "y": {"seq": ["b", "c"]}}, "the seq gate 'y'"),
        ({"x": {"and": ["b", "c"]}, "y": {"fdep": "d", "dependents": ["c"]}}, "the dependency 'y'"),
        (
            {"x": {"and": ["y", "z"]}, "y": {"spare": ["b", "d"]}, "z": {"spare": ["c", "d"]}},
            "y, z share the spare 'd'",
        ),
    ],
)
def test_a_model_without_a_block_diagram_is_refused_by_name(gates, reason):
    model = model_of({"g": {"or": ["a", "x"]}} | gates)
    with pytest.raises(gbdmp.ModelError, match="there is no block diagram") as refusal:
        blocks(model)
    assert reason in str(refusal.value)
    assert vertices(blocks(model, target="a")).keys() == {"a"}


def test_the_top_is_drawn_though_a_named_target_has_its_name():
    model = model_of({"g": {"or": ["a"]}}, "ab", targets={"g": "failed(b)"})
    assert [list(vertices(blocks(model, target=target))) for target in (None, "g")] == [["a"], ["b"]]


def test_limits():
    deep = model_of({f"g{n}": {"or": [f"g{n + 1}", "a"]} for n in range(2000)}, ["a", "g2000"])
    with pytest.raises(gbdmp.ModelError, match="nested more than 50 deep"):
        blocks(deep)
    with pytest.raises(gbdmp.ModelError, match="the limit is 10,000"):
        blocks(model_of({"g": {"or": ["P"]}}, {"P": {"count": 10_001, **UNIT}}), open="P")


def test_long_series_and_wide_parallels_fit_a_page():
    for word in ("series", "parallel"):
        parts = [f"pump{n}" for n in range(200)]
        diagram = blocks(model_of({"g": {word: parts}}, parts))
        assert list(vertices(diagram)) == parts and max(size(diagram)) < 1800 and not overlaps(diagram)


def assert_true_to(model, diagram):
    """Every link is drawn from its start to its end, through no other box, with an arrow if it needs one."""
    boxes = {name: corners(vertex) for name, vertex in vertices(diagram).items()}
    found = {(frozenset(ends), None) for ends in links(diagram, "two-way")}
    found |= {(frozenset(ends), ends[0]) for ends in links(diagram, "one-way")}
    wanted = model.gates["net"].network.links
    assert found == {(frozenset((k.start, k.end)), None if k.both_ways else k.start) for k in wanted}

    def holds(name, point, margin):
        a, b = boxes[name]
        return (
            a.real - margin < point.real < b.real + margin and a.imag - margin < point.imag < b.imag + margin
        )

    for link in groups(diagram, "link"):
        paths = [points(path, link) for path in link.iter(f"{SVG}path") if path.get("fill") == "none"]
        start, end = link.get("data-from"), link.get("data-to")
        assert holds(start, paths[0][0], 1) and holds(end, paths[-1][-1], 1)
        assert any(path.get("class") == "head" for path in link) == ("one-way" in link.get("class"))
        passed = [(a + b) / 2 for path in paths for a, b in itertools.pairwise(path)]
        assert not any(holds(name, point, 0) for name in boxes.keys() - {start, end} for point in passed)
    assert not overlaps(diagram)


@pytest.mark.parametrize("seed", range(6))
def test_a_random_network_is_drawn_as_it_is(seed):
    rng = random.Random(seed)
    pairs = {(rng.randrange(n), n) for n in range(1, 9)} | {
        tuple(sorted(rng.sample(range(9), 2))) for _ in range(6)
    }
    joints = [rng.choice(["--", "--", "->"]) for _ in pairs]
    model = meshed([(f"n{a}", f"n{b}") for a, b in sorted(pairs)], "n0", ["n7", "n8"], joints)
    diagram = gbdmp.draw(model)
    assert_true_to(model, diagram)
    assert (names(diagram, "source"), sorted(names(diagram, "sink"))) == (["n0"], ["n7", "n8"])


def test_a_grid_stands_in_rows_and_columns_however_it_is_written():
    pairs = grid_pairs(10, 10)
    random.Random(1).shuffle(pairs)
    model = meshed(pairs, "n0_0", "n9_9")
    diagram = gbdmp.draw(model)
    centres = [sum(corners(junction)) / 2 for junction in groups(diagram, "junction")]
    for places in ([c.real for c in centres], [c.imag for c in centres]):
        assert sum(b - a > 1 for a, b in itertools.pairwise(sorted(places))) == 9
    assert max(size(diagram)) < 1500
    assert_true_to(model, diagram)


def test_a_long_ladder_is_cut_into_strips():
    model = meshed(grid_pairs(100, 2), "n0_0", "n99_1")
    diagram = gbdmp.draw(model)
    assert max(size(diagram)) < 2100
    letters = [words(link).split() for link in groups(diagram, "link") if words(link)]
    assert all(one == other for one, other in letters) and len(dict(letters)) == len(letters) > 10
    assert_true_to(model, diagram)


def test_members_are_one_box_of_a_network_only_if_they_are_side_by_side():
    gate = network(["s -- P -- m", "m -- Q.1 -- Q.2 -- t"], ["s", "m", "t"], "s", "t")
    model = model_of({"net": gate}, {"P": {"count": 200, **UNIT}, "Q": {"count": 2, **UNIT}})
    drawn = vertices(gbdmp.draw(model))
    assert drawn.keys() == {"s", "P", "m", "Q.1", "Q.2", "t"} and words(drawn["P"]) == "P ×200 in parallel"
    assert vertices(gbdmp.draw(model, as_="tree")).keys() == {"net", "P", "Q"}


def test_the_vertices_of_a_network_show_their_blocks_if_they_have_such():
    gate = network(["a -> x -> d"], [], "a", "d")
    inner = network(["s -- b -- t", "s -- c -- t"], ["s", "t"], "s", "t")
    assert vertices(gbdmp.draw(model_of({"net": gate, "x": inner}))).keys() == set("abcdst")
    ordered = model_of({"net": gate, "x": {"pand": ["b", "c"]}})
    assert words(vertices(gbdmp.draw(ordered))["x"]) == "x inside left out"


def test_a_network_within_a_tree_is_a_gate_and_can_be_drawn_alone():
    model = scenario("server_room")
    assert links(gbdmp.draw(model), "child")["feed", "tie"] == ""
    for options in ({"as_": "network"}, {"target": "feed"}):
        assert names(gbdmp.draw(model, **options), "junction") == ["inlet", "a", "racks", "b"]


def test_notebooks_and_reports_show_networks():
    gate = network(["s -- a -- t", "s -- b -- t"], ["s", "t"], "s", "t")
    alone, within = model_of({"net": gate}, "ab"), model_of({"g": {"or": ["net", "c"]}, "net": gate}, "abc")
    pages = [alone._repr_html_(), gbdmp.report(alone).to_html(), gbdmp.report(within).to_html()]
    assert [page.count("vertex junction source") for page in pages] == [1, 1, 1]


def test_dot_has_the_blocks_and_the_arrows():
    graph = AGraph(string=gbdmp.export(scenario("server_room"), "dot", as_="blocks"))
    labels = {node: node.attr["label"].partition("\\n")[0] for node in graph}
    assert {"grid", "diesel", "CH", "server", "2/3", "195/200", "tie"} < set(labels.values())
    arrows = [(labels[edge[0]], labels[edge[1]]) for edge in graph.edges() if edge.attr["dir"] == "forward"]
    assert sorted(arrows) == [("UPS.1", ""), ("UPS.2", ""), ("inlet", "UPS.1"), ("inlet", "UPS.2")]
    assert graph.draw(None, "svg", "dot")


def test_names_stay_text(tmp_path):
    junction = "<script>$\\x$</script>"
    gate = network([f'"{junction}" -> "]]><!--" -- constructor'], [junction], junction, "constructor")
    model = gbdmp.load(HOSTILE | {"gates": HOSTILE["gates"] | {"<a>": gate}, "top": "<a>"})
    diagram = gbdmp.draw(model)
    for name in (junction, TAG, QUOTES):
        assert name.replace(" ", "") in words(vertices(diagram)[name]).replace(" ", "")
    tags = {element.tag.removeprefix(SVG) for element in ElementTree.fromstring(diagram.to_svg()).iter()}
    assert tags == {"svg", "rect", "g", "title", "path", "text"}
    diagram.save(tmp_path / "a.png")
    drawn = ElementTree.fromstring(AGraph(string=gbdmp.export(model, "dot")).draw(None, "svg", "dot"))
    assert junction in [text.text for text in drawn.iter(f"{SVG}text")]


def test_the_command(run, tmp_path):
    for name, start in (("a.svg", b"<svg"), ("a.png", b"\x89PNG"), ("a.pdf", b"%PDF")):
        options = "--as", "blocks", "--open", "CH.1", "--open", "CH", "-o", tmp_path / name
        assert run("draw", SCENARIOS / "server_room.yaml", *options).exit_code == 0
        assert (tmp_path / name).read_bytes().startswith(start)
    assert 'data-name="CH.1.pump"' in (tmp_path / "a.svg").read_text()
    refused = run("draw", SCENARIOS / "computer.dft", "--as", "blocks", "-o", tmp_path / "b.svg")
    assert refused.exit_code == 2 and "computer.dft:" in refused.stderr
