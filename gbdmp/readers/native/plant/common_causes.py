"""The `common_causes` section."""

from __future__ import annotations

import math

from gbdmp.common.errors import Problems, already_reported, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.maintenance import CommonCause
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.names import Names
from gbdmp.readers.native.numbers import Scope

MAX_IN_SUBSETS = 8
_FORMS = ("beta", "mgl", "alpha", "rate")
_KEYS = ("of", *_FORMS, "beta_detected", "staggered")
_NUMBERS: tuple[str, ...] = ("beta", "beta_detected", "rate")
_SLACK = 1e-9


def read_common_cause(key: Node, node: Node, names: Names, scope: Scope, problems: Problems) -> CommonCause:
    about = f"common cause {quoted(key.name())}"
    fields = node.fields(about, _KEYS, problems)
    forms = [form for form in _FORMS if form in fields]
    if len(forms) > 1:
        raise fields[forms[1]].error(f"give either {forms[0]!r} or {forms[1]!r}, not both")
    if not forms or "of" not in fields:
        if len(fields) < len(node.entries()):
            raise already_reported()
        raise node.error(f"{about} needs its members in 'of', and one of 'beta', 'mgl', 'alpha' and 'rate'")
    for word, form in (("beta_detected", "beta"), ("staggered", "alpha")):
        if word in fields and form not in fields:
            raise fields[word].error(f"{word!r} goes only with {form!r}")
    members = _members(about, fields["of"], names)
    form = forms[0]
    data = {word: scope.datum(fields[word]) for word in _NUMBERS if word in fields}
    shares: tuple[float, ...] = ()
    if form in ("mgl", "alpha"):
        shares = _shares(about, form, fields, len(members), scope)
        data |= {f"{form} {i}": scope.datum(item) for i, item in enumerate(fields[form].items(), 1)}
    return CommonCause(
        names.prefix + key.name(),
        members,
        beta=scope.probability(fields["beta"]) if form == "beta" else None,
        beta_detected=scope.probability(fields["beta_detected"]) if "beta_detected" in fields else None,
        mgl=shares if form == "mgl" else (),
        alpha=shares if form == "alpha" else (),
        staggered="staggered" in fields and fields["staggered"].is_true(),
        rate=scope.rate(fields["rate"]) if form == "rate" else None,
        where=key.where,
        data=FrozenDict(data),
    )


def _members(about: str, listing: Node, names: Names) -> tuple[str, ...]:
    items = [listing] if isinstance(listing.value, str) else list(listing.distinct_names().values())
    members = names.distinct(items)
    for member, item in members.items():
        if not names.is_node(member):
            raise already_reported()
        if not names.is_component(member):
            raise item.error(
                f"{quoted(names.local(member))} is a gate or a subsystem, but the members of {about} "
                "are components"
            )
    if len(members) < 2:
        raise listing.error(f"{about} needs at least 2 members")
    return tuple(members)


def _shares(about: str, form: str, fields: dict[str, Node], members: int, scope: Scope) -> tuple[float, ...]:
    node = fields[form]
    if members > MAX_IN_SUBSETS:
        raise node.error(f"{form!r} is for up to {MAX_IN_SUBSETS} members, but {about} has {members:,}")
    items, most = node.items("a list of shares"), members - (form == "mgl")
    if not 1 <= len(items) <= most:
        raise node.error(f"with {members} members, {form!r} has from 1 to {most} entries, not {len(items)}")
    shares = tuple(map(scope.probability, items))
    if form == "alpha" and abs(math.fsum(shares) - 1) > _SLACK:
        raise node.error(f"the alpha factors sum to {math.fsum(shares):.12g}, not to 1")
    if form == "alpha" and "staggered" not in fields:
        raise node.error("'alpha' needs 'staggered: true' or 'false': whether the members are tested in turn")
    return shares
