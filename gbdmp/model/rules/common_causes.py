"""The rules for common causes."""

from __future__ import annotations

import math

from gbdmp.common.errors import Problems, listed, quoted
from gbdmp.model.maintenance import CommonCause, Upkeep
from gbdmp.model.model import Model
from gbdmp.model.parts import Component
from gbdmp.model.process import ROUNDING

_PLAIN = Upkeep()


def check_common_causes(model: Model, problems: Problems) -> None:
    groups: dict[str, list[CommonCause]] = {}
    for cause in model.common_causes.values():
        members = [model.components[name] for name in cause.members if name in model.components]
        if complaint := _complaint(cause, members):
            problems.error(complaint, cause.where)
        elif cause.rate is None:
            for name in cause.members:
                groups.setdefault(name, []).append(cause)
    for name, causes in groups.items():
        if len(causes) > 1:
            total = max(math.fsum(each.share(detected) for each in causes) for detected in (False, True))
            if total > 1 + ROUNDING:
                problems.error(
                    f"the common causes {listed(quoted(each.name) for each in causes)} take {total:.4g} of "
                    f"the failures of {quoted(name)}, which is more than all of them",
                    causes[-1].where,
                )
                return


def _complaint(cause: CommonCause, members: list[Component]) -> str | None:
    about = f"common cause {quoted(cause.name)}"
    for member in members:
        if member.process.name:
            return f"the members of {about} are standard components, but {quoted(member.name)} has a process"
        if cause.rate is None and any(t.law for t in member.process.transitions if t.source in ("S", "W")):
            return (
                f"{about} takes a share of a constant failure rate, but {quoted(member.name)} has another "
                "law; give the group a 'rate' of its own instead"
            )
    first = _failure_data(cause, members[0]) if members else {}
    for member in members[1:]:
        for key, value in _failure_data(cause, member).items():
            if not math.isclose(value, first[key], rel_tol=1e-12):
                return (
                    f"the members of {about} need the same {key}, but {quoted(members[0].name)} has "
                    f"{first[key]:.12g} and {quoted(member.name)} has {value:.12g}"
                )
    return None


def _failure_data(cause: CommonCause, member: Component) -> dict[str, float]:
    upkeep, process = member.upkeep or _PLAIN, member.process
    if cause.rate is not None:
        return {"'hidden'": upkeep.hidden}
    return {
        "failure rate": sum(each.rate for each in process.exits["W"]),
        "standby failure rate": sum(each.rate for each in process.exits["S"]),
        "'demand_failure'": dict(process.transfers["S", 1]).get("F2", 0.0),
        "'hidden'": upkeep.hidden,
        "'standby_hidden'": upkeep.standby_hidden,
    }
