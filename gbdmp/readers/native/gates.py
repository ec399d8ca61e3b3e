"""The `gates` section."""

from __future__ import annotations

from dataclasses import replace
from typing import Any, get_args

from gbdmp.common.errors import Problems, already_reported, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.parts import Gate, Until
from gbdmp.model.rules.structure import MAX_MODE
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native import networks
from gbdmp.readers.native.laws import read_duration, written_data
from gbdmp.readers.native.names import Names
from gbdmp.readers.native.numbers import Scope
from gbdmp.readers.native.plant.production import flow

MAX_REMEMBERED = 30
# A block diagram counts what works, and a fault tree what has failed.
_BLOCKS = {"series": "or", "parallel": "and"}
_DYNAMIC = ("pand", "por", "then", "spare", "seq", "mutex")
_LISTS = ("and", "or", *_BLOCKS, "of", "nand", "nor", "xor", "not", *_DYNAMIC)
_OPTIONS = (
    "at_least",
    "at_most",
    "need",
    "constant",
    "exclusive",
    "fdep",
    "grace",
    "capacity",
    "until_repair_of",
)
_KEYS = (*_LISTS, *_OPTIONS, *networks.KEYS)
_FORMS = [{key} for key in _LISTS if key != "of"] + [
    {"at_least", "of"},
    {"at_most", "of"},
    {"need", "of"},
    {"at_least", "at_most", "of"},
    {"constant"},
    {"grace", "of"},
    {"pand", "exclusive"},
    {"por", "exclusive"},
    {"then", "until_repair_of"},
]


def keyed_by(node: Node, *keys: str) -> bool:
    return isinstance(node.value, dict) and any(key.lower() in keys for key in node.value)


def read_gate(key: Node, node: Node, names: Names, scope: Scope, problems: Problems) -> Gate:
    fields = node.fields(f"gate {quoted(key.name())}", _KEYS, problems)
    has_unknown_keys, capacity = len(fields) < len(node.entries()), fields.pop("capacity", None)
    is_network = "network" in fields and fields.keys() <= {*networks.KEYS}
    if not is_network and set(fields) not in _FORMS:
        if has_unknown_keys:
            raise already_reported()
        if "grace" in fields and "of" not in fields:
            raise node.error("a 'grace' needs 'of': the node that must have been lost for that long")
        raise node.error(
            f"gate {quoted(key.name())} is one of {{and: [...]}}, {{or: [...]}}, {{at_least: k, of: [...]}}, "
            "and the like"
        )
    if is_network:
        gate = networks.read_network(key, fields, names, problems)
    else:
        gate = _logic_gate(key, fields, names, scope, problems)
    if capacity is None:
        return gate
    if gate.is_restriction:
        raise capacity.error(f"a {gate.kind} gate only forbids events, so it has no capacity")
    own = flow(capacity, "a capacity", scope)
    return replace(gate, capacity=own, data=FrozenDict({**gate.data, "capacity": scope.datum(capacity)}))


def _logic_gate(key: Node, fields: dict[str, Node], names: Names, scope: Scope, problems: Problems) -> Gate:
    about, name = f"gate {quoted(key.name())}", names.full(key.name())
    if "constant" in fields:
        return Gate(name, int(not fields["constant"].is_true()), FrozenDict(), where=key.where)
    if "grace" in fields:
        return _grace_gate(key, fields, names, scope, problems)
    word: Any = next(word for word in _LISTS if word in fields)
    listing = (
        Node([fields[word]], fields[word].where)
        if word == "not" and isinstance(fields[word].value, str)
        else fields[word]
    )
    word = _BLOCKS.get(word, word)
    if word not in ("and", "or", "of"):
        listing.items(f"a list, since a {word} gate has no mode factors")
    children = FrozenDict(_children(listing, word in ("and", "or"), names, scope))
    if not children:
        raise listing.error(f"{about} has no children")
    count = len(children)
    if word in ("of", "xor") and not all(map(names.is_node, children)):
        raise already_reported()  # the unknown name may have been meant for a group
    if (word, count) != ("not", 1) and (word, count) != ("xor", 2) and word in ("not", "xor"):
        raise listing.error(f"{about} cannot have {count} children: 'not' takes one, and 'xor' two")
    spans = {
        "and": (count, None),
        "or": (1, None),
        "not": (0, 0),
        "nor": (0, 0),
        "nand": (0, count - 1),
        "xor": (1, 1),
    }
    if word in spans:
        return Gate(name, spans[word][0], children, at_most=spans[word][1], where=key.where)
    if "need" in fields:
        need = scope.whole(fields["need"], f"'need' of {about}", 1, count)
        return Gate(name, count - need + 1, children, adds=True, where=key.where)
    if word == "of":
        lowest = int("at_most" not in fields)
        least = (
            scope.whole(fields["at_least"], f"'at_least' of {about}", lowest, count)
            if "at_least" in fields
            else 0
        )
        most = (
            scope.whole(fields["at_most"], f"'at_most' of {about}", least, count)
            if "at_most" in fields
            else count
        )
        return Gate(name, least, children, at_most=most if most < count else None, adds=True, where=key.where)
    if word == "then":
        if count != 2:
            raise listing.error(
                f"{about} cannot have {count} children: 'then' takes the first and the second"
            )
        repair = fields.get("until_repair_of")
        until: Any = repair.known(repair.name().lower(), "value", get_args(Until)) if repair else "any"
        return Gate(name, 2, children, "then", until=until, where=key.where)
    exclusive = "exclusive" in fields and fields["exclusive"].is_true()
    gate = Gate(
        name,
        {"por": 1, "mutex": 2}.get(word, len(children)),
        children,
        word,
        exclusive,
        where=key.where,
    )
    if gate.has_memory and len(children) > MAX_REMEMBERED:
        raise listing.error(f"a {word} gate has more than the limit of {MAX_REMEMBERED} children")
    return gate


def _grace_gate(key: Node, fields: dict[str, Node], names: Names, scope: Scope, problems: Problems) -> Gate:
    children = fields["of"].value if isinstance(fields["of"].value, list) else [fields["of"]]
    if len(children) != 1:
        raise fields["of"].error("a 'grace' is of one node: put a gate over these, and name that")
    return Gate(
        names.full(key.name()),
        1,
        FrozenDict({names.one(children[0]): 1}),
        grace=read_duration(fields["grace"], scope, problems),
        data=written_data(fields, ["grace"], scope),
        where=key.where,
    )


def _children(listing: Node, is_idempotent: bool, names: Names, scope: Scope) -> dict[str, int]:
    """With their mode factors. To a gate that `is_idempotent`, a child named twice is the same as once."""
    if not isinstance(listing.value, dict):
        for item in listing.value if isinstance(listing.value, list) else ():
            if isinstance(item.value, dict):
                raise item.error("expected a name: an inner gate needs one, and its own entry in `gates`")
        return dict.fromkeys(
            names.distinct(listing.distinct_names().values(), merging_inputs=is_idempotent), 1
        )
    factors = {key: scope.whole(value, "a mode factor", 0, MAX_MODE) for key, value in listing.value.values()}
    return {child: factors[key] for child, key in names.distinct(factors).items()}
