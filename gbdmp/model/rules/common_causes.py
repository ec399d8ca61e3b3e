"""The rules for common causes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

from gbdmp.common.errors import Problems, listed, quoted
from gbdmp.model.maintenance import NO_UPKEEP, CommonCause
from gbdmp.model.model import Model
from gbdmp.model.parts import Component
from gbdmp.model.process import ROUNDING
from gbdmp.model.rules.standby import Standby

# Beyond this, a group is not searched for two members that can fail together.
_MOST_PAIRED = 100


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


def struck_by_shocks(model: Model) -> set[str]:
    """The components that can fail though their own data say that they never do."""
    return {name for cause in model.common_causes.values() if cause.rate for name in cause.members}


def warn_of_idle_causes(model: Model, standby: Standby, problems: Problems) -> None:
    for cause in model.common_causes.values():
        if cause.rate or cause.share() or cause.share(detected=True):
            for remark in _remarks(cause, [model.components[name] for name in cause.members], standby):
                problems.warn(f"common cause {quoted(cause.name)} {remark}", cause.where)


def _remarks(cause: CommonCause, members: list[Component], standby: Standby) -> Iterator[str]:
    process, upkeep = members[0].process, members[0].upkeep or NO_UPKEEP
    in_service = bool(cause.rate or process.exits["W"])
    from_standby = not cause.rate and bool(process.exits["S"] or process.demand_failure)
    if not cause.rate and any(
        each.data["probability"].value for each in members if "probability" in each.data
    ):
        yield "takes no share of 'probability': at the start, its members are failed independently"
    elif not in_service and not from_standby:
        yield "has no effect, since its members have no failure rate and no 'demand_failure'"
    uses_beta = upkeep.hidden or upkeep.standby_hidden or process.demand_failure
    if cause.beta and cause.beta_detected is not None and not uses_beta:
        yield "has no use for its 'beta', but only for 'beta_detected': no failure of its members is hidden"
    if (in_service or from_standby) and len(members) <= _MOST_PAIRED:
        tests = [standby.can_serve_together] * in_service + [standby.can_wait_together] * from_standby
        if not any(test(a, b) for a, b in combinations(cause.members, 2) for test in tests):
            places = " or ".join(["in service"] * in_service + ["in standby"] * from_standby)
            effect = "fails only one member at a time" if cause.rate else "has no effect"
            yield f"{effect}, since no two of its members are ever sound and {places} together"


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
    upkeep, process = member.upkeep or NO_UPKEEP, member.process
    if cause.rate is not None:
        return {"'hidden'": upkeep.hidden}
    return {
        "failure rate": sum(each.rate for each in process.exits["W"]),
        "standby failure rate": sum(each.rate for each in process.exits["S"]),
        "'demand_failure'": process.demand_failure,
        "'hidden'": upkeep.hidden,
        "'standby_hidden'": upkeep.standby_hidden,
    }
