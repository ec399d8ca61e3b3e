"""Gates that our own format lacks, written with those that it has."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from gbdmp.common.errors import Problems, quoted
from gbdmp.common.graph_searches import closure
from gbdmp.model.spares import spare_modules
from gbdmp.readers.galileo.dialects import Dialect
from gbdmp.readers.galileo.elements import Elements
from gbdmp.readers.galileo.statements import Statement
from gbdmp.readers.located_tree import Node


def rewrite_sequences(elements: Elements, dialect: Dialect, problems: Problems) -> None:
    """DFTCalc's `seq` is a cold spare gate: each child ages once the one before has failed, and all must."""
    parents = Counter(child.text() for name in elements.kinds for child in elements.listed(name))
    top, dependents = elements.top.text() if elements.top else "", elements.dependents()
    for name in elements.of_kind("seq"):
        if name != top and not parents[name]:
            continue
        word, cooled = elements.statements[name].words[0], {}
        for child in elements.listed(name):
            event, about = elements.events.get(child.text()), quoted(child.text())
            if child.text() not in elements.statements:
                continue  # it will be reported as unknown
            if (
                not event
                or parents[child.text()] > 1
                or child.text() in dependents
                or event.values.get("repair")
            ):
                problems.error(
                    f"as a gate, the seq {quoted(name)} takes only basic events that nothing else shares, "
                    f"fails or repairs, unlike {about}; with --dialect storm, a seq only restricts",
                    child.where,
                )
                continue
            if event.values.get("dorm"):
                cooled[child.text()] = event.place_of("dorm")
            elements.events[child.text()] = replace(event, values=event.values | {"dorm": 0.0})
        problems.warn_of_all(f"under the seq {quoted(name)}, 'dorm' has no effect on ", cooled)
        if name != top and not dialect.is_certain:
            problems.warn(
                f"the seq {quoted(name)} is taken as a gate that fails once all its children have, as in "
                "DFTCalc; Storm leaves it out of the gate above. --dialect chooses",
                word.where,
            )
        elements.kinds[name] = "spare"


def rewrite_dependent_gates(elements: Elements, problems: Problems) -> None:
    """A gate `G` that is a dependent becomes `G itself` or `G forced`, and the second is the dependent."""
    tree, stand_ins = elements.tree(), dict[str, str]()
    repaired = {n for n, e in elements.events.items() if e.values.get("repair") or "interval" in e.values}
    for name in elements.of_kind("fdep"):
        statement, children = elements.statements[name], elements.children(name)
        gates = [child for child in children[1:] if child.text() in tree]
        if gates and not repaired.isdisjoint(closure([children[0].text()], tree)):
            problems.error(
                f"the dependent {quoted(gates[0].text())} is a gate, which is supported only if its "
                "trigger is never repaired",
                gates[0].where,
            )
        for gate in gates:
            if gate.text() not in stand_ins:
                stand_ins[gate.text()] = _split(elements, gate.text())
        dependents = {w for w in elements.listed(name) if w.text() in tree and w is not children[0]}
        words = [Node(stand_ins[w.text()], w.where) if w in dependents else w for w in statement.words]
        elements.statements[name] = replace(statement, words=words)


def _split(elements: Elements, gate: str) -> str:
    statement, kind = elements.statements[gate], elements.kinds[gate]
    itself, forced = (elements.new_name(f"{gate} {word}", statement.name) for word in ("itself", "forced"))
    elements.define(replace(statement, name=itself))
    elements.kinds[itself.text()] = kind
    elements.define(_sound_event(forced))
    elements.redefine(_gate(statement.name, "or", itself, forced))
    return forced.text()


def rewrite_joined_spares(elements: Elements, problems: Problems) -> None:
    """In Storm, what a plain gate joins to a spare is dormant with it. So it is put below that spare.

    The spare `S` becomes `S` or a gate that can never fail, and that one has the joined gates as children.
    """
    tree, spares = elements.tree(), dict.fromkeys(elements.of_kind("spare"))
    timed = {n for n, event in elements.events.items() if event.ages and event.dormancy != 1} | spares.keys()
    below = {child for children in tree.values() for child in children}
    for module in spare_modules(tree, spares, elements.top.text() if elements.top else None):
        beside, head = module.nodes - module.body, module.heads[0]
        if len(module.heads) > 1 or timed.isdisjoint(beside):
            continue
        holders, roots = [gate for gate in spares if head in tree[gate]], sorted(beside - below)
        if not closure(roots, tree).keys().isdisjoint(holders):
            continue  # it would wait for itself
        near = next(child for child in elements.children(holders[0]) if child.text() == head)
        whole, joined, never = (
            elements.new_name(f"{head} {word}", near) for word in ("module", "joined", "never")
        )
        elements.define(_sound_event(never))
        elements.define(_gate(joined, "and", *(elements.statements[root].name for root in roots), never))
        elements.define(_gate(whole, "or", near, joined))
        for gate in holders:
            word, *children = elements.statements[gate].words
            words = [word, *(whole if child.text() == head else child for child in children)]
            elements.statements[gate] = replace(elements.statements[gate], words=words)
        tree = elements.tree()
        problems.warn_of_all(
            f"as in Storm, what a plain gate joins to the spare {quoted(head)} is dormant with it: ",
            {name: elements.statements[name].name.where for name in sorted(beside & timed)},
        )


def _gate(name: Node, kind: str, *children: Node) -> Statement:
    return Statement(name, {}, [Node(kind, name.where), *children])


def _sound_event(name: Node) -> Statement:
    zero = Node("0", name.where)
    return Statement(name, {"lambda": (zero, zero)}, [])
