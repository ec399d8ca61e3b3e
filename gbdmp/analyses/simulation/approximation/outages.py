"""The kinds of outage of a system: its main cut sets, grouped by what each does to a history that has it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import cache, reduce
from typing import NamedTuple

from gbdmp.analyses.simulation.approximation.component_outages import CERTAIN, Outage, outages_of
from gbdmp.analyses.simulation.approximation.maintained_outages import MaintainedOutages
from gbdmp.analyses.simulation.approximation.static_tree import (
    Awaited,
    InStates,
    Node,
    NotRequired,
    Planned,
    Together,
    Vote,
    static_tree,
)
from gbdmp.common.graph_searches import closure
from gbdmp.model.maintenance import NO_UPKEEP, Duration
from gbdmp.model.mission import Mission
from gbdmp.model.model import Model
from gbdmp.semantics import switching

# Each node keeps its largest kinds: fewer in a large tree, so that the products stay about this many.
_PRODUCTS = 400_000
_MOST_KINDS, _FEWEST_KINDS = 16, 2
# A random grace is taken at so many quantiles.
_QUANTILES = 16


class Kind(NamedTuple):
    """`components` are those of its largest cut set."""

    outage: Outage
    components: tuple[str, ...]


class _Term(NamedTuple):
    """Outages that reach the top by several ways are kept apart by number, so as to count once."""

    shared: frozenset[int]
    rest: Outage
    whole: Outage
    components: tuple[str, ...]


_ALWAYS = _Term(frozenset(), CERTAIN, CERTAIN, ())
_NEVER = _ALWAYS._replace(whole=CERTAIN.times(0))


def kinds_of_outage(model: Model, mission: Mission) -> list[Kind]:
    tree = static_tree(model, mission.target.condition)
    terms = _Propagation(model, mission.horizon, tree).terms_of_top() if tree else []
    if model.plant_keys:  # what leaves nothing to chance is in every history, or in none
        terms = [t for t in terms if not all(_is_certain(model, name) for name in t.components)]
    return [Kind(term.whole, term.components) for term in terms if term.whole.chance < 1 or term.components]


class _Propagation:
    def __init__(self, model: Model, horizon: float, tree: list[Node]) -> None:
        self._model, self._tree = model, tree
        self._may_wait = _nodes_that_may_wait(model)
        self._outages_of = cache(lambda process, states, waits: outages_of(process, states, waits, horizon))
        self._horizon, self._maintained = horizon, MaintainedOutages(model, horizon, self._may_wait)
        self._shared_outages: list[Outage] = []
        self._planned: set[int] = set()  # among those
        votes = [node for node in tree if isinstance(node, Vote)]
        steps = sum(len(v.children) * min(v.threshold, len(v.children) - v.threshold + 1) for v in votes)
        self._most = max(_FEWEST_KINDS, min(_MOST_KINDS, math.isqrt(_PRODUCTS // (1 + steps))))

    def terms_of_top(self) -> list[_Term]:
        ways_up = Counter({len(self._tree) - 1: 1})
        for place, node in reversed(list(enumerate(self._tree))):
            for child in node.children if isinstance(node, Vote) else ():
                ways_up[child] += min(2, ways_up[place])
        terms: list[list[_Term]] = []
        for place, node in enumerate(self._tree):
            if isinstance(node, Vote) and node.grace:
                terms.append(self._outlasting(node.grace, terms[node.children[0]]))
            elif isinstance(node, Awaited):
                wait = CERTAIN._replace(longest=node.delay.mean / self._horizon)
                terms.append([_Term(frozenset(), wait, wait, ())])
            elif isinstance(node, Vote):
                terms.append(self._voted(node.threshold, [terms[child] for child in node.children]))
            elif isinstance(node, NotRequired):
                switch = self._model.switches[self._model.driver[node.node]]
                terms.append(
                    [_ALWAYS] * (not switching.outputs(switch, switching.initial_state(switch))[node.node])
                )
            else:
                terms.append(list(self._leaf(node, ways_up[place] > 1)))
        return terms[-1]

    def _of_leaf(self, leaf: InStates | Together | Planned) -> tuple[list[Outage], tuple[str, ...]]:
        """With the components whose failures they are."""
        if isinstance(leaf, Planned):
            return self._maintained.planned(leaf), ()
        if isinstance(leaf, Together):
            return self._maintained.together(leaf), leaf.members
        name, process = leaf.component, self._model.components[leaf.component].process
        if self._maintained.concerns(name) and leaf.states <= process.failed:
            return self._maintained.alone(name), (name,)
        return self._outages_of(process, leaf.states, name in self._may_wait), (name,)

    def _leaf(self, leaf: InStates | Together | Planned, is_shared: bool) -> Iterator[_Term]:
        own, names = self._of_leaf(leaf)
        for term in self._largest(_Term(frozenset(), outage, outage, names) for outage in own):
            if isinstance(leaf, Planned):
                is_shared = True
                self._planned.add(len(self._shared_outages))
            if is_shared:
                self._shared_outages.append(term.whole)
            yield (
                term._replace(shared=frozenset([len(self._shared_outages) - 1]), rest=CERTAIN)
                if is_shared
                else term
            )

    def _outlasting(self, grace: Duration, terms: list[_Term]) -> list[_Term]:
        chances = [(part + 0.5) / _QUANTILES for part in range(_QUANTILES)]
        times = [grace.law.quantile(p) if grace.law else -math.log1p(-p) / grace.rate for p in chances]
        kept = []
        for term in terms:
            share, whole = term.whole.outlasting([time / self._horizon for time in times]), term.whole
            whole = whole.times(share)._replace(chance=min(whole.chance, whole.number * share))
            rest = term.rest.times(share)._replace(chance=whole.chance) if term.shared else whole
            kept.append(term._replace(rest=rest, whole=whole))
        return self._largest(kept)

    def _voted(self, threshold: int, children: list[list[_Term]]) -> list[_Term]:
        """`at_least[n]` holds the ways in which n of the children so far are down."""
        at_least: list[list[_Term]] = [[_ALWAYS], *([] for _ in range(threshold))]
        for done, child in enumerate(children, 1):
            up = max(0.0, 1 - sum(term.whole.share for term in child if not term.whole.is_a_wait))
            for lost in range(min(done, threshold), max(0, threshold - len(children) + done - 1), -1):
                joined = [self._both(one, other) for one in at_least[lost - 1] for other in child]
                # An `or` keeps all its ways: a rare one is no less likely for a common one beside it.
                kept = [_scaled(term, up if threshold > 1 else 1.0) for term in at_least[lost]]
                at_least[lost] = self._largest([*kept, *joined])
        return at_least[threshold]

    def _both(self, one: _Term, other: _Term) -> _Term:
        if _ALWAYS in (one, other):
            return other if one is _ALWAYS else one
        shared = one.shared | other.shared
        if len(shared & self._planned) > 1:  # work at different dates is planned not to overlap
            return _NEVER
        parts = [part for part in (one.rest, other.rest) if part is not CERTAIN]
        rest = reduce(Outage.along_with, parts) if parts else CERTAIN
        parts = [rest] * bool(parts) + [self._shared_outages[number] for number in sorted(shared)]
        components = tuple(dict.fromkeys(one.components + other.components))
        return _Term(shared, rest, reduce(Outage.along_with, parts), components)

    def _largest(self, terms: Iterable[_Term]) -> list[_Term]:
        """Merges those of like size, and keeps the largest by share and by count."""
        merged: dict[object, _Term] = {}
        for term in sorted(terms, key=lambda term: -term.whole.share):
            if not (term.whole.share > 0 and term.whole.chance > 0):
                continue
            key = term.shared, term.rest is CERTAIN or _size_class(term.rest), term.rest.is_a_wait
            if (first := merged.setdefault(key, term)) is not term and not (
                term.rest is CERTAIN or term.rest.is_a_wait
            ):
                merged[key] = first._replace(
                    rest=first.rest.or_else(term.rest), whole=first.whole.or_else(term.whole)
                )
        by_share = sorted(merged.values(), key=lambda term: -term.whole.share)
        by_count = sorted(by_share[self._most :], key=lambda term: -term.whole.number)
        return by_share[: self._most] + by_count[: self._most // 2]


def _scaled(term: _Term, factor: float) -> _Term:
    if term.rest is CERTAIN or term.rest.is_a_wait:
        return term
    return term._replace(rest=term.rest.times(factor), whole=term.whole.times(factor))


def _size_class(outage: Outage) -> tuple[int, int]:
    """What it does to a history that has it, to a factor of 4."""
    return math.frexp(outage.share / outage.chance)[1] // 2, math.frexp(outage.number / outage.chance)[1] // 2


def _is_certain(model: Model, name: str) -> bool:
    """Whether its own times are all fixed, and nothing about it is drawn."""
    process, upkeep = model.components[name].process, model.components[name].upkeep or NO_UPKEEP
    return (
        all(t.law.certain is not None if t.law else not t.rate for t in process.transitions)
        and all(len(law) == 1 for law in (*process.initial.values(), *process.transfers.values()))
        and {upkeep.hidden, upkeep.standby_hidden} <= {0, 1}
        and not any(name in cause.members for cause in model.common_causes.values())
    )


def _nodes_that_may_wait(model: Model) -> dict[str, None]:
    below_gates = (
        child
        for gate in model.gates.values()
        for place, (child, factor) in enumerate(gate.children.items())
        if not factor or (gate.kind == "spare" and place)
    )
    return closure(
        (*model.driver, *model.trigger_origin, *model.bdmp.never_required, *below_gates), model.children
    )
