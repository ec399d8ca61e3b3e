"""Groups and subsystems in the picture of a tree."""

import itertools
import random

import pytest
from pygraphviz import AGraph

import gbdmp
from gbdmp.views.diagrams.graphs.folding import Opened, in_runs
from gbdmp.views.diagrams.graphs.trees import tree_graph
from tests.support.data import SCENARIOS, scenario
from tests.support.pictures import groups, links, overlaps, size, vertices, words

UNIT = {"mttf": 10, "mttr": 1}
TRAIN = {
    "inputs": ["power"],
    "top": "lost",
    "components": {"pump": UNIT, "valve": UNIT},
    "gates": {"lost": {"series": ["pump", "valve", "power"]}},
}


def fleet(count=200, **gates):
    gates = {"plant": {"need": count - 1, "of": ["P"]}} | gates
    return gbdmp.load({"components": {"P": {"count": count, **UNIT}}, "gates": gates})


def trains(train=TRAIN, **gates):
    components = {"bus": UNIT, "T": {"subsystem": "train", "count": 3, "inputs": {"power": "bus"}}}
    gates = {"plant": {"need": 2, "of": ["T"]}} | gates
    return gbdmp.load({"subsystems": {"train": train}, "components": components, "gates": gates})


def test_a_fleet_is_one_symbol_with_its_count():
    drawn = vertices(gbdmp.draw(fleet()))
    assert {name: words(vertex) for name, vertex in drawn.items()} == {"plant": "2/200 plant", "P": "×200 P"}


def test_an_open_fleet_fits_a_page():
    diagram = gbdmp.draw(fleet(), open="P")
    assert vertices(diagram).keys() == {"plant", *(f"P.{n}" for n in range(1, 201))}
    assert links(diagram, "child").keys() == {("plant", "P")}
    assert [words(rack) for rack in groups(diagram, "rack")] == ["P ×200"]
    assert max(size(diagram)) < 1500 and not overlaps(diagram)
    assert links(gbdmp.draw(fleet(2), open=["P"]), "child").keys() == {("plant", "P.1"), ("plant", "P.2")}


def test_a_member_that_is_used_apart_is_drawn_apart():
    diagram = gbdmp.draw(fleet(alarm={"or": ["P.2"]}))
    rest = "P.1, P.3 to P.200"
    assert links(diagram, "child").keys() == {("plant", rest), ("plant", "P.2"), ("alarm", "P.2")}
    assert words(vertices(diagram)[rest]).startswith("×199 ")


def test_only_consecutive_numbers_make_a_run():
    assert (
        in_runs(["P-08", "P-09", "P-10", "P-12", "P-13", "Q-14", "x"]) == "P-08 to P-10, P-12, P-13, Q-14, x"
    )


@pytest.mark.parametrize("seed", range(40))
def test_gathered_members_have_exactly_the_links_that_are_drawn(seed):
    rng = random.Random(seed)
    counts = {"A": rng.randint(2, 5), "B": rng.randint(2, 20)}
    members = {group: [f"{group}.{n}" for n in range(1, count + 1)] for group, count in counts.items()}

    def some():
        return [name for group in counts for name in rng.choice([[group], rng.sample(members[group], 2)])]

    gates = {"all": {"and": ["A", "B"]}, "some": {"or": some()}, "first": {"pand": ["A.1", "B.1"]}}
    document = {"components": {g: {"count": n, "mttf": 10} for g, n in counts.items()}, "gates": gates}
    document["switches"] = {"S": {"strategy": "earliest", "units": rng.choice([["B"], ["B.1", "B.2"]])}}
    model = gbdmp.load(document)
    plain = tree_graph(model, opened=Opened(frozenset(model.parents)))
    assert len(plain.vertices) == len(model.order)
    for opened in ((), ["B"], ["A.2"]):
        graph = tree_graph(model, opened=opened)
        names = {vertex.name: vertex.names for vertex in graph.vertices}
        assert sorted(itertools.chain(*names.values())) == sorted(model.order)
        assert {
            (*ends, link.kind, link.label)
            for link in graph.links
            for ends in itertools.product(names[link.source], names[link.target])
        } == {(link.source, link.target, link.kind, link.label) for link in plain.links}


def test_a_closed_subsystem_shows_its_inputs():
    diagram = gbdmp.draw(trains())
    assert vertices(diagram).keys() == {"plant", "T", "bus"}
    assert words(vertices(diagram)["T"]) == "×3 T train"
    assert (*links(diagram, "child"), *links(diagram, "feeds")) == (("plant", "T"), ("bus", "T"))


@pytest.mark.parametrize(
    ("options", "names"),
    [
        ({"open": "T"}, "plant bus T.1 T.2 T.3"),
        ({"open": "T.3"}, "plant bus T.1,_T.2 T.3 T.3.pump T.3.valve"),
        ({"open": "T.3.pump"}, "plant bus T.1,_T.2 T.3 T.3.pump T.3.valve"),
        ({"target": "T.1"}, "bus T.1 T.1.pump T.1.valve"),
        ({"target": "T.1.pump"}, "T.1.pump"),
        ({"depth": 1}, "plant T"),
    ],
)
def test_what_is_opened(options, names):
    expected = {name.replace("_", " ") for name in names.split()}
    assert vertices(gbdmp.draw(trains(), **options)).keys() == expected


@pytest.mark.parametrize("name", ["train", "all"])
def test_every_instance_is_opened(name):
    assert vertices(gbdmp.draw(trains(), open=name)).keys() == set(trains().order)


def test_a_subsystem_stays_open_if_a_part_of_it_is_read_outside():
    children = links(gbdmp.draw(trains(alarm={"or": ["T.2.pump"]})), "child")
    assert {("alarm", "T.2.pump"), ("T.2", "T.2.pump"), ("plant", "T.1, T.3")} <= children.keys()


def test_switches_triggers_and_dependencies_close_with_their_subsystem():
    train = TRAIN | {
        "components": {name: {"mttf": 10} for name in ("pump", "spare", "valve", "fan")},
        "gates": {
            "pumps": {"parallel": ["pump", "spare"]},
            "lost": {"series": ["pumps", "valve", "fan"]},
            "burst": {"fdep": "pump", "dependents": ["valve"]},
        },
        "switches": {"S": {"strategy": "earliest", "units": ["pump", "spare"], "controller": "power"}},
        "triggers": ["pump -> fan"],
    }
    diagram = gbdmp.draw(trains(train))
    assert vertices(diagram).keys() == {"plant", "T", "bus"}
    assert (len(groups(diagram, "link")), *links(diagram, "feeds")) == (2, ("bus", "T"))


def test_nested_subsystems_open_a_level_at_a_time():
    site = {"top": "lost", "components": {"bus": UNIT}, "gates": {"lost": {"parallel": ["T"]}}}
    site["components"]["T"] = {"subsystem": "train", "count": 2, "inputs": {"power": "bus"}}
    document = {"subsystems": {"train": TRAIN, "site": site}, "gates": {"all": {"parallel": ["S"]}}}
    model = gbdmp.load(document | {"components": {"S": {"subsystem": "site", "count": 2}}})
    assert vertices(gbdmp.draw(model)).keys() == {"all", "S"}
    assert vertices(gbdmp.draw(model, open="S.1")).keys() == {"all", "S.1", "S.2", "S.1.bus", "S.1.T"}
    assert {"S.1.T.1", "S.1.T.2", "S.1.T.2.pump"} < vertices(gbdmp.draw(model, open="S.1.T.2")).keys()


def test_subsystems_may_be_each_others_inputs():
    unit = {
        "inputs": ["other"],
        "top": "lost",
        "components": {"pump": UNIT, "booster": UNIT},
        "gates": {"lost": {"series": ["pump", "booster"]}},
        "triggers": ["other -> booster"],
    }
    components = {a: {"subsystem": "unit", "inputs": {"other": b}} for a, b in ("AB", "BA")}
    document = {
        "subsystems": {"unit": unit},
        "components": components,
        "gates": {"both": {"and": ["A", "B"]}},
    }
    assert links(gbdmp.draw(gbdmp.load(document)), "feeds").keys() == {("A", "B"), ("B", "A")}


def test_notebooks_and_dot_close_them_too():
    model = fleet(3000)
    assert "×3000" in model._repr_html_() and "This shows" not in model._repr_html_()
    assert len(AGraph(string=gbdmp.export(model, "dot")).nodes()) == 2
    assert gbdmp.export(model, "dot", open="P").count("->") == 3000
    labels = {node.attr["label"] for node in AGraph(string=gbdmp.export(scenario("server_room"), "dot"))}
    assert {"CH\\n×3\\nchiller", "feed\\nNETWORK"} < labels


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["draw", "--open", "chiler"], "no group and no subsystem; did you mean 'chiller'"),
        (["draw", "--open", "CH", "--target", "mains"], "'CH', which is not in the branches"),
        (["draw", "--open", "CH", "--process", "grid"], "one thing at a time"),
        (["draw", "--as", "network", "--target", "mains"], "give one of feed as --target"),
        (["draw", "--as", "network", "--depth", 1], "takes no --depth"),
        (["export", "--to", "yaml", "--open", "CH"], "--as and --open are for diagrams"),
    ],
)
def test_an_option_that_cannot_be_honoured(run, tmp_path, arguments, message):
    result = run(*arguments, SCENARIOS / "server_room.yaml", "-o", tmp_path / "a.svg")
    assert result.exit_code == 2 and message in result.stderr
