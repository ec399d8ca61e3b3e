"""Dynamic fault trees in Storm's JSON."""

import copy
import json
import random

import pytest
from scipy import stats

import gbdmp
from tests.support.data import close
from tests.support.random_trees import random_tree

NODES = [
    {"name": "the top", "type": "vot", "voting": 2, "children": ["1", "2"], "label": "x", "relevant": True},
    {"name": "A", "type": "be_exp", "rate": 1, "dorm": 0, "repair": 0, "parent": "4"},
    {"name": "B", "type": "be", "distribution": "erlang", "rate": "2", "phases": 2, "dorm": "1"},
    {"name": "P", "type": "pdep", "probability": 0, "children": ["1", "2"]},
    {"name": "box", "type": "compound"},
]
BOTH = stats.expon.cdf(1) * stats.gamma(2).cdf(2)


def document(**changes):
    nodes = [{"id": str(i), **node, **changes.get(node["name"], {})} for i, node in enumerate(NODES)]
    return {"toplevel": 0, "parameters": {}, "nodes": [{"data": data, "group": "nodes"} for data in nodes]}


def failing(model):
    return gbdmp.solve(model, times=[1]).unreliability.value[0]


@pytest.mark.parametrize("layout", [{}, {"indent": "\t"}, {"separators": (",", ":")}])
@pytest.mark.parametrize("name", ["t.json", "t.dft"])
def test_a_tree(write, name, layout):
    model = gbdmp.load(write(json.dumps(document(), **layout), name))
    assert (model.top, model.warnings, model.horizon_is_assumed) == ("the top", (), True)
    assert failing(model) == close(BOTH)


@pytest.mark.parametrize(
    ("changes", "expected", "warning"),
    [
        ({"A": {"repair": 5}}, BOTH, "'repair' has no effect on 'A'; --dialect"),
        ({"A": {"colour": "red"}}, BOTH, "'colour' has no effect on 'A'"),
        ({"A": {"name": "B"}}, BOTH, "several nodes have the name 'B'"),
        ({"A": {"distribution": "const", "failed": True}}, stats.gamma(2).cdf(2), "'rate' has no effect"),
        ({"A": {"distribution": "probability", "prob": 0.5}}, stats.gamma(2).cdf(2) / 2, "'rate' has no"),
        ({"P": {"probability": 1}}, stats.expon.cdf(1), None),
    ],
)
def test_keys(changes, expected, warning):
    model = gbdmp.load(document(**changes))
    assert failing(model) == close(expected)
    assert [warning in each.message for each in model.warnings] == [True] * bool(warning)


def test_the_other_dialect_repairs():
    model = gbdmp.load(document(A={"repair": 3}), dialect="dftcalc")
    assert gbdmp.solve(model).steady_unavailability.value == close(1 / 4)


def test_a_lone_root_is_the_top():
    model = gbdmp.load({"nodes": document()["nodes"]})
    assert (model.top, "no 'toplevel'" in str(model.warnings)) == ("the top", True)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"A": {"type": "pnad"}}, "did you mean 'pand'"),
        ({"A": {"id": "2"}}, "two nodes have the id '2'"),
        ({"A": {"transient": True}}, "'A' is transient"),
        ({"A": {"rate": "(a)/(1)"}}, "'a' is a parameter without a value"),
        ({"A": {"distribution": "weibull"}}, "needs 'shape'"),
        ({"P": {"children": ["1", "9"]}}, "no node has the id '9'"),
    ],
)
def test_refusals(write, changes, message):
    with pytest.raises(gbdmp.ModelError, match=rf"t\.json:\d+:\d+: .*{message}"):
        gbdmp.load(write(json.dumps(document(**changes) | {"parameters": ["a"]}, indent=1), "t.json"))


def test_what_storm_exports_means_what_it_read(write):
    dft, compared = pytest.importorskip("stormpy.dft"), 0
    for seed in range(40):
        path = write(random_tree(seed), "t.dft")
        try:
            model, text = gbdmp.load(path), dft.export_dft_json_string(dft.load_dft_galileo_file(str(path)))
        except (gbdmp.ModelError, dft.StormError, RuntimeError):
            continue
        if "order can matter" not in str(model.warnings):
            compared += 1
            assert failing(gbdmp.load(write(text, "t.json"))) == close(failing(model), 1e-9), text
    assert compared > 20


def test_damaged_trees_end_in_a_located_error(write):
    rng, refused = random.Random(1), 0
    values = [
        None,
        [],
        {},
        [[]],
        "",
        "0",
        "1",
        -1,
        1e308,
        True,
        ["0"],
        {"a": 1},
        "spare",
        "seq",
        "be",
        "const",
    ]
    for _ in range(250):
        holder = whole = copy.deepcopy(document())
        while True:
            key = rng.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
            if not isinstance(holder[key], dict | list) or not holder[key] or rng.random() < 0.1:
                break
            holder = holder[key]
        holder[key] = rng.choice(values)
        text = json.dumps(whole)
        try:
            gbdmp.load(write(text[: rng.randrange(8 * len(text))], "t.json"))
        except gbdmp.ModelError as error:
            refused += 1
            assert error.problems and all(problem.where.line for problem in error.problems), text
    assert refused > 100
