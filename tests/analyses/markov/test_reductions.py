"""Merged states and separate modules give what the plain chain does."""

import math

import pytest
from scipy import stats

import gbdmp
from tests.support.data import close
from tests.support.models import independent
from tests.support.random_trees import random_tree


@pytest.mark.parametrize(("copies", "seeds"), [(1, 400), (2, 400), (3, 60)])
def test_random_trees_against_the_plain_chain(write, copies, seeds):
    compared = 0
    for seed in range(seeds):
        try:
            model = gbdmp.load(write(random_tree(seed, copies), "tree.dft"))
        except gbdmp.ModelError:
            continue
        if copies > 1 and any("order can matter" in warning.message for warning in model.warnings):
            continue
        plain = gbdmp.solve(
            model, target="failed(top) and true", times=[0.3, 2], max_states=30_000, precision=0.9
        )
        reduced = gbdmp.solve(model, times=[0.3, 2])
        for name in (
            "unreliability",
            "mean_unavailability",
            "failures",
            "mttf",
            "steady_unavailability",
        ) * plain.exact:
            assert getattr(reduced, name).value == close(getattr(plain, name).value, 1e-7), (
                name,
                random_tree(seed, copies),
            )
        compared += plain.exact
    assert compared > seeds / 4


def test_identical_subtrees_that_share_a_spare_are_merged(write):
    units = range(30)
    text = "toplevel top; top and " + " ".join(f"g{i}" for i in units) + "; spare lambda=1 dorm=0;"
    text += "".join(f"g{i} csp p{i} spare; p{i} lambda=1;" for i in units)
    result = gbdmp.solve(gbdmp.load(write(text, "tree.dft")))
    assert (result.exact, result.states < 100) == (True, True)
    assert result.mttf.value == close(1 / 30 + sum(1 / k for k in range(1, 31)))


def test_independent_modules_are_solved_apart():
    result = gbdmp.solve(independent([(1e-3, 0)] * 500, at_least=100, horizon=20))
    assert result.unreliability.value[-1] == close(stats.binom.sf(99, 500, -math.expm1(-0.02)))
    assert result.mttf.value == close(sum(1000 / k for k in range(401, 501)))


@pytest.mark.parametrize("width", [2, 200])
def test_a_history_stops_once_its_outcome_is_certain(write, width):
    assert gbdmp.simulate(independent([(1, 0)] * width, at_least=1), runs=1000).events == 1000
    others = "".join(f"x{i} lambda=1e-3;" for i in range(width))
    model = gbdmp.load(
        write(f"toplevel top; top pand a b; a lambda=1e-9; b lambda=1e6; {others}", "tree.dft")
    )
    assert gbdmp.simulate(model, runs=1000, horizon=1e4).events == 1000
