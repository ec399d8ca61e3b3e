"""Every analysis against the truth table of small random trees."""

import math
import random
from itertools import combinations, product

import pytest

import gbdmp
from gbdmp.analyses.static import bdd_table as diagrams
from gbdmp.semantics.gates import is_failed
from tests.support.data import close


def random_tree(seed, negation):
    rng = random.Random(seed)
    nodes = [f"e{i}" for i in range(rng.randint(2, 5))]
    components = {
        e: {"failure_rate": rng.uniform(0.05, 1), "repair_rate": rng.uniform(0.5, 2)} for e in nodes
    }
    gates = {}
    for number in range(rng.randint(1, 7)):
        some, pair = rng.sample(nodes, rng.randint(2, min(4, len(nodes)))), rng.sample(nodes, 2)
        forms = [{"and": some}, {"or": some}, {"at_least": 2, "of": some}] * 4 + [
            {"constant": rng.random() < 0.5}
        ]
        forms += (
            [{"not": some[0]}, {"nand": some}, {"nor": pair}, {"xor": pair}, {"at_most": 1, "of": some}]
            * 2
            * negation
        )
        gates[f"g{number}"] = rng.choice(forms)
        nodes.append(f"g{number}")
    return gbdmp.load({"horizon": 60, "top": nodes[-1], "components": components, "gates": gates})


class TruthTable:
    def __init__(self, model):
        self.events = list(model.components)
        rates = {e: {t.source: t.rate for t in c.process.transitions} for e, c in model.components.items()}
        self.rates = {
            **{e: r["W"] for e, r in rates.items()},
            **{f"not {e}": r["F2"] for e, r in rates.items()},
        }
        self.p = {e: r["W"] / (r["W"] + r["F2"]) for e, r in rates.items()}
        self.p |= {f"not {e}": 1 - p for e, p in self.p.items()}
        self.rows = {}
        for states in product((False, True), repeat=len(self.events)):
            failed = dict(zip(self.events, states, strict=True))
            for name, gate in model.gates.items():
                failed[name] = is_failed(gate, [child for child in gate.children if failed[child]], ())
            self.rows[frozenset(e if failed[e] else f"not {e}" for e in self.events)] = failed[model.top]

    def weight(self, literals):
        return math.prod(self.p[literal] for literal in literals)

    def chance(self, test):
        return sum(self.weight(row) for row, down in self.rows.items() if test(row, down))

    def chance_of_up_with(self, literals):
        return self.chance(lambda row, down: literals <= row and not down)

    def primes(self, value):
        terms = (frozenset(filter(None, t)) for t in product(*((None, e, f"not {e}") for e in self.events)))
        implicants = [t for t in terms if all(down == value for row, down in self.rows.items() if t <= row)]
        return {t for t in implicants if not any(other < t for other in implicants)}


def flipped(literal):
    return literal[4:] if literal.startswith("not ") else f"not {literal}"


def near(expected):
    return pytest.approx(expected, rel=1e-9, abs=1e-13)


@pytest.mark.parametrize("negation", [False, True])
@pytest.mark.parametrize("capacity", [4, 2**14])
def test_every_analysis(monkeypatch, negation, capacity):
    monkeypatch.setattr(
        diagrams, "_FIRST_CAPACITY", capacity
    )  # a tiny table is collected and grown all the time
    for seed in range(250):
        check(random_tree(seed, negation))


def check(model):
    table = TruthTable(model)
    result = gbdmp.static(model, times=[60], path_sets=True, importance=True, frequency=True)
    top, cuts = table.chance(lambda row, down: down), table.primes(True)
    assert result.probability == near(top)
    listed = list(map(frozenset, result.cut_sets.sets))
    assert (set(listed), result.cut_sets.count) == (cuts, len(cuts))
    assert result.cut_sets.by_order == {k: n for k in range(6) if (n := sum(len(c) == k for c in cuts))}
    assert result.cut_sets.probabilities == near(sorted(map(table.weight, cuts), reverse=True))
    assert {frozenset(map(flipped, names)) for names in result.path_sets.sets} == table.primes(False)
    first = sum(map(table.weight, cuts))
    second = sum(table.chance(lambda row, _, both=a | b: both <= row) for a, b in combinations(cuts, 2))
    assert (result.approximations.rare_event, result.approximations.second_order) == near(
        (first, first - second)
    )
    if result.coherent:
        assert result.approximations.min_cut_upper_bound == near(
            1 - math.prod(1 - table.weight(c) for c in cuts)
        )
    for event, ours in result.importance.items():
        check_importance(table, cuts, top, event, ours)
    for cut, frequency in zip(listed, result.frequency.cut_sets, strict=True):
        ways = (table.rates[last] * table.chance_of_up_with(cut - {last} | {flipped(last)}) for last in cut)
        assert frequency == near(sum(ways))
    solution = gbdmp.solve(model, times=[60])
    assert result.frequency.system == near(top / solution.mdt.value if solution.mdt else 0)
    cut_short, kept = gbdmp.static(model, max_order=2), [cut for cut in cuts if len(cut) <= 2]
    assert set(map(frozenset, cut_short.cut_sets.sets)) == set(kept)
    assert cut_short.truncation.kept == near(sum(map(table.weight, kept)))
    assert cut_short.truncation.neglected == near(
        table.chance(lambda row, down: down and not any(c <= row for c in kept))
    )


def check_importance(table, cuts, top, event, ours):
    p = table.p[event]
    given = table.chance(lambda row, down: down and event in row) / p
    without = table.chance(lambda row, down: down and event not in row) / (1 - p)
    assert ours.birnbaum == near(given - without)
    if top:
        through = table.chance(
            lambda row, _: any(c <= row and not c.isdisjoint((event, flipped(event))) for c in cuts)
        )
        expected = [p * (given - without) / top, p * given / top, through / top, given / top]
        assert [ours.criticality, ours.diagnostic, ours.fussell_vesely, ours.raw] == near(expected)
        assert ours.rrw == (close(top / without, 1e-9) if without else math.inf)
