"""Trees made to confuse the merging of states: equal rates, and gates nested in their like."""

import math
from fractions import Fraction
from itertools import permutations

import pytest

import gbdmp
from tests.support.data import close
from tests.support.random_trees import galileo, nested_tree

ORDERED = ["pand", "por", "pand", "and", "or", "vot2"]


def figures(model, **settings):
    result = gbdmp.solve(model, times=[0.7], **settings)
    assert result.exact
    return [result.unreliability.value[0], result.steady_unavailability.value, result.mttf.value]


def unreduced(model):
    return figures(model, target=f"failed({model.top}) and true")


def chance_by_counting(lines):
    """That the top ever fails: the sum over the orders in which all the events can."""
    rates = {n: Fraction(words[0][7:]) for n, words in lines.items() if words[0].startswith("lambda")}

    def moment(name, order):
        if name in rates:
            return order.index(name)
        kind, *children = lines[name]
        times = [moment(child, order) for child in children]
        if kind == "pand":
            return times[-1] if times == sorted(times) else math.inf
        if kind == "por":
            return times[0] if times[0] == min(times) else math.inf
        return sorted(times)[{"or": 0, "vot2": 1, "and": -1}[kind]]

    return sum(
        math.prod(rates[name] / sum(rates[later] for later in order[i:]) for i, name in enumerate(order))
        for order in permutations(rates)
        if moment("top", order) < math.inf
    )


@pytest.mark.parametrize("kinds", [["pand"], ["pand", "por"], ORDERED])
def test_against_counting_the_orders_of_failure(write, kinds):
    for seed in range(25):
        lines = nested_tree(seed, kinds, shared=False)
        expected = float(chance_by_counting(lines))
        for shuffle in (None, seed):
            text = galileo(lines, shuffle)
            assert figures(gbdmp.load(write(text, "tree.dft")))[1] == close(expected, 1e-9), text


@pytest.mark.parametrize("kinds", [["wsp"], ["wsp", "wsp", *ORDERED]])
def test_against_the_unreduced_chain_under_any_names_and_order(write, kinds):
    compared = 0
    for seed in range(110):
        lines = nested_tree(seed, kinds)
        try:
            model = gbdmp.load(write(galileo(lines), "tree.dft"))
        except gbdmp.ModelError:
            continue
        expected, other = unreduced(model), gbdmp.load(write(galileo(lines, seed), "tree.dft"))
        assert figures(model) == close(expected, 1e-7), galileo(lines)
        if any("order can matter" in warning.message for warning in model.warnings):
            expected = unreduced(other)
        assert figures(other) == close(expected, 1e-7), galileo(lines, seed)
        compared += 1
    assert compared > 40


TRAPS = {
    "a shared spare that cannot fail": """top and g h; g or g1 g2; h or h1 h2; g1 wsp a s; h1 wsp b s;
        g2 wsp c t; h2 wsp d u; s lambda=0; t lambda=0; u lambda=0;""",
    "a rival below its rival": "top pand g k; g wsp h s; h wsp a s; k wsp b s;",
    "the rivals of what a rival needs": """top and g z; g wsp a s; h wsp b s; d fdep t b; t and k y;
        k wsp c u; l wsp e u;""",
    "which safe spare is activated": """top and z w; g wsp a m n; m pand b c; n pand e f; d fdep b z;
        k or m2 x; m2 wsp y v;""",
}


@pytest.mark.parametrize("trap", TRAPS)
def test_traps_for_a_form_that_says_too_little(write, trap):
    lines = {name: words for name, *words in map(str.split, TRAPS[trap].rstrip(";").split(";"))}
    used = sorted({word for words in lines.values() for word in words[1:]} - set(lines))
    lines |= {name: ["lambda=1", "dorm=0.5"] for name in used}
    for shuffle in range(4):
        model = gbdmp.load(write(galileo(lines, shuffle), "tree.dft"))
        assert figures(model) == close(unreduced(model), 1e-7)
