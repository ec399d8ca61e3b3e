"""The `network` gate."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import pairwise, product

from gbdmp.common.errors import Problems, already_reported, listed, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.tokens import QUOTED_NAME, unquoted
from gbdmp.model.network import Network, NetworkLink
from gbdmp.model.parts import Gate
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.names import Names

KEYS = ("network", "junctions", "from", "to")
MAX_LINKS = 1_000_000

# Word processors turn two hyphens into one dash.
_JOINT = r"<?[-–—]{1,2}>|<[-–—]{1,2}|--|(?<=\s)[–—](?=\s)|[→⟶←↔]"
_STEP = re.compile(rf"\s*((?:{QUOTED_NAME})?+.*?)\s*(?:({_JOINT})|\Z)", re.DOTALL)


def read_network(key: Node, fields: Mapping[str, Node], names: Names, problems: Problems) -> Gate:
    about = f"the network {quoted(key.name())}"
    if missing := [word for word in ("network", "from", "to") if word not in fields]:
        raise key.error(f"{about} needs {' and '.join(map(repr, missing))}")
    junctions = _one_or_several(fields["junctions"]) if "junctions" in fields else {}
    for name, item in junctions.items():
        if name in names:
            raise item.error(f"the junction {quoted(name)} has the name of a component or a gate")
    errors = len(problems.errors)

    def vertices(item: Node) -> Sequence[str]:
        if item.name() in junctions:
            return [names.full(item.name())]  # its own name could be that of a node wired to an input
        if item.name() not in names:
            hint = "a vertex is a component, a gate, or one of the `junctions`"
            with problems.caught():
                item.one_of(f"vertex ({hint})", {*junctions, *names})
            return []
        return names.members(item)

    links = dict.fromkeys(_links(fields["network"], vertices, problems))
    sources, sinks = (
        tuple(dict.fromkeys(v for item in _one_or_several(fields[end]).values() for v in vertices(item)))
        for end in ("from", "to")
    )
    if len(problems.errors) > errors:
        raise already_reported()
    for word, given in (("network", links), ("from", sources), ("to", sinks)):
        if not given:
            raise fields[word].error(f"{word!r} of {about} is empty")
    network = Network(tuple(map(names.full, junctions)), tuple(links), sources, sinks)
    _check_ways(network, about, fields, names, problems)
    return Gate(
        names.full(key.name()),
        1,
        FrozenDict(dict.fromkeys(network.nodes, 1)),
        "network",
        network=network,
        where=key.where,
    )


def _one_or_several(node: Node) -> dict[str, Node]:
    return {node.name(): node} if isinstance(node.value, str) and node.value else node.distinct_names()


def _links(
    listing: Node, vertices: Callable[[Node], Sequence[str]], problems: Problems
) -> Iterator[NetworkLink]:
    """A group in a chain stands for each of its members, side by side."""
    count = 0
    for item in [listing] if isinstance(listing.value, str) else listing.items("a list of 'a -- b -> c'"):
        with problems.caught():
            steps = [(vertices(Node(name, item.where)), joint) for name, joint in _steps(item)]
            for (lefts, joint), (rights, _) in pairwise(steps):
                if (count := count + len(lefts) * len(rights)) > MAX_LINKS:
                    raise listing.error(f"a network has {MAX_LINKS:,} links at most")
                leftwards, rightwards = joint[0] in "<←↔", joint[-1] in ">→⟶↔"
                for left, right in product(lefts, rights):
                    if left == right:
                        raise item.error(f"{quoted(left)} is linked to itself")
                    start, end = (right, left) if leftwards and not rightwards else (left, right)
                    yield NetworkLink(start, end, both_ways=leftwards == rightwards)


def _steps(item: Node) -> list[tuple[str, str]]:
    """Each vertex of a chain, with the joint after it."""
    text, steps = item.text("'a -- b' or 'a -> b'"), list[tuple[str, str]]()
    for match in _STEP.finditer(text):
        steps.append((unquoted(match[1]), match[2] or ""))
        if not match[2]:
            break
    if len(steps) < 2 or not all(name for name, _ in steps):
        raise item.error(f"expected links such as 'a -- b' (both ways) or 'a -> b', but found {quoted(text)}")
    return steps


def _check_ways(
    network: Network, about: str, fields: Mapping[str, Node], names: Names, problems: Problems
) -> None:
    if unreachable := network.cut_off(()):
        ends = f"from {listed(network.sources)} to {listed(unreachable)}"
        raise fields["to"].error(f"in {about}, no way leads {ends}, even when all works")
    if not network.nodes:
        raise fields["network"].error(f"{about} has only junctions, so it can never fail")
    useful = _without_spurs(network, network.touched(()).keys() & network.reversed.touched(()).keys())
    idle = {
        names.local(v): fields["network"].where
        for v in (*network.vertices, *network.junctions)
        if v not in useful
    }
    problems.warn_of_all(f"in {about}, no way from a source to a sink passes through ", idle)


def _without_spurs(network: Network, vertices: set[str]) -> set[str]:
    """A vertex with one neighbour leads nowhere, unless it is a terminal."""
    around = {v: {*network.successors[v], *network.reversed.successors[v]} & vertices for v in vertices}
    terminals, pending = {*network.sources, *network.sinks}, list(vertices)
    while pending:
        if (vertex := pending.pop()) in around and len(around[vertex]) <= 1 and vertex not in terminals:
            for neighbour in around.pop(vertex):
                around[neighbour].discard(vertex)
                pending.append(neighbour)
    return set(around)
