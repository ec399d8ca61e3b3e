"""Importance and frequencies against rational arithmetic, where the chances differ by many orders."""

import math
import random
from fractions import Fraction
from itertools import product

import pytest

import gbdmp
from gbdmp.semantics.gates import is_failed
from tests.support.data import close


def lopsided_tree(seed, negation):
    """In the steady state, so that each chance is a ratio of rates."""
    rng = random.Random(seed)
    rates = {f"e{i}": rng.choice([1e-30, 1e-12, 1e-7, 1e-7, 0.05, 1, 1e9]) for i in range(rng.randint(4, 7))}
    nodes, gates = list(rates), {}
    while len(nodes) > 1:
        some = [nodes.pop(rng.randrange(len(nodes))) for _ in range(min(len(nodes), rng.randint(2, 3)))]
        some = list(dict.fromkeys(some + rng.sample(list(rates), rng.random() < 0.3)))
        forms = [{"and": some}, {"or": some}, {"at_least": 2, "of": some}]
        forms += [{"nand": some}, {"at_most": 1, "of": some}, {"xor": some[:2]}] * negation
        nodes.append(f"g{len(gates)}")
        gates[nodes[-1]] = rng.choice(forms)
    components = {name: {"failure_rate": rate, "repair_rate": 1} for name, rate in rates.items()}
    return gbdmp.load({"horizon": 1000, "top": nodes[0], "components": components, "gates": gates}), rates


def truth_table(model):
    table = {}
    for states in product((False, True), repeat=len(model.components)):
        failed = dict(zip(model.components, states, strict=True))
        for name, gate in model.gates.items():
            failed[name] = is_failed(gate, [child for child in gate.children if failed[child]], ())
        table[states] = failed[model.top]
    return table


@pytest.mark.parametrize("negation", [False, True])
def test_against_rational_arithmetic(negation):
    for seed in range(60):
        model, rates = lopsided_tree(seed, negation)
        result, table = gbdmp.static(model, importance=True, frequency=True), truth_table(model)
        chances = [Fraction(rate) / (Fraction(rate) + 1) for rate in rates.values()]
        weights = {
            row: math.prod(p if failed else 1 - p for p, failed in zip(chances, row, strict=True))
            for row in table
        }
        top, frequency = sum(weights[row] for row in table if table[row]), 0
        for i, (name, p) in enumerate(zip(rates, chances, strict=True)):
            given = sum(weights[row] for row in table if table[row] and row[i]) / p
            without = sum(weights[row] for row in table if table[row] and not row[i]) / (1 - p)
            frequency += sum(
                weights[row] * (1 if row[i] else Fraction(rates[name]))
                for row in table
                if not table[row] and table[(*row[:i], not row[i], *row[i + 1 :])]
            )
            if top and without and name in result.importance:
                found = result.importance[name]
                expected = (
                    given - without,
                    p * (given - without) / top,
                    p * given / top,
                    given / top,
                    top / without,
                )
                ours = found.birnbaum, found.criticality, found.diagnostic, found.raw, found.rrw
                assert ours == close(tuple(map(float, expected)), 1e-8), (seed, name)
        assert result.frequency.system == close(float(frequency), 1e-8), seed


@pytest.mark.parametrize("trains", [3, 10, 24])
def test_a_remote_cause_beside_a_likely_one(trains):
    names = [f"t{i}" for i in range(trains)]
    components = {name: {"probability": 1e-12} for name in names} | {v: {"probability": 0.3} for v in "uv"}
    for order in (["all", "both"], ["both", "all"]):
        gates = {"all": {"and": names}, "both": {"and": ["u", "v"]}, "top": {"or": order}}
        model = gbdmp.load({"horizon": 1, "top": "top", "components": components, "gates": gates})
        importance = gbdmp.static(model, importance=True).importance
        for name in names:
            assert importance[name].birnbaum == close(0.91 * 1e-12 ** (trains - 1), 1e-9)
            assert importance[name].fussell_vesely == close(1e-12**trains / 0.09, 1e-9)
