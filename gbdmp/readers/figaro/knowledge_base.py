"""The rules that the BDMP knowledge base gives to each part, as Figaro text. `$` stands for the part."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from gbdmp.readers.figaro.study import STEPS, Part, Study

_OF_LEAVES, _UPWARDS, _DOWNWARDS, _MEMORIES, _LAST = STEPS
_DISARMING = "already_standby OF $ <-- FALSE, already_required OF $ <-- FALSE"


def rules_of(part: Part, study: Study) -> Iterator[str]:
    yield _sets(_DOWNWARDS, _is_not_required(part), "required", "FALSE")
    yield _sets(_DOWNWARDS, _is_relevant(part, study), "relevant_evt")
    yield _sets(_MEMORIES, "TRUE", "already_S", "S OF $")
    if part.type == "then_gate":
        yield from _then_gate(part)
    elif part.type == "phase_leaf":
        yield from _phase(part)
    elif part.type == "multiple_leaf":
        yield from _multiple_leaf(part, study)
    elif part.type.endswith("leaf"):
        yield from _leaf(part, study)
    else:
        yield _sets(_UPWARDS, _has_lost_its_sons(part), "S")


def _sets(step: str, condition: str, attribute: str, value: str = "TRUE") -> str:
    return f"STEP {step} IF {condition} THEN {attribute} OF $ <-- {value}"


def _occurs(condition: str, law: str, actions: str) -> str:
    return f"IF {condition} MAY_OCCUR TRANSITION event DIST {law} INDUCING {actions}"


def _each(pattern: str, names: Iterable[str]) -> list[str]:
    return [pattern.format(name) for name in names]


def _any(terms: list[str]) -> str:
    return " OR ".join(terms) or "FALSE"


def _all(terms: list[str]) -> str:
    return " AND ".join(terms) or "TRUE"


def _is_not_required(part: Part) -> str:
    if part.requirement.startswith("always"):
        return "TRUE" if part.requirement == "always_false" else "FALSE"
    fathers = _each("NOT required OF {}", part.linked("fathers"))
    is_inverted = part.requirement in ("fn_fathers_opp_trig", "opposite_to_S_trig")
    trigger = _each("S OF {}" if is_inverted else "NOT S OF {}", part.linked("triggered_by"))
    return _any([_all(fathers)] * (bool(fathers) and part.requirement.startswith("fn_")) + trigger)


def _is_relevant(part: Part, study: Study) -> str:
    passed_on = "relevant_evt OF {0} AND NOT S OF {0}"
    triggered = _each(passed_on if study.trimming == "maximum" else "NOT S OF {}", part.linked("triggers"))
    return "TRUE" if part.is_forced else _any(_each(passed_on, part.linked("fathers")) + triggered)


def _has_lost_its_sons(part: Part) -> str:
    sons = _each("S OF {}", part.sons)
    if part.type == "k_out_of_n_gate" and sons:
        return f"AT_LEAST {part.number('K'):g} WITHIN ({', '.join(sons)})"
    return _all(sons) if part.type == "and_gate" else _any(sons)


def _then_gate(part: Part) -> Iterator[str]:
    first, second = _each("OF {}", (*part.linked("first"), *part.linked("second")))
    yield _sets(_UPWARDS, f"S {first} AND S {second} AND already_S {first} AND NOT already_S {second}", "S")
    lasts = {
        "rep_any": f"S {first} AND S {second}",
        "rep_first": f"S {first}",
        "rep_second": f"S {second}",
        "rep_all": f"(S {first} OR S {second})",
    }
    yield _sets(_UPWARDS, f"already_S OF $ AND {lasts[part.step_down]}", "S")


def _phase(part: Part) -> Iterator[str]:
    yield _sets(_OF_LEAVES, "TRUE", "S", "in_progress OF $")
    yield _sets(
        _MEMORIES, "NOT in_progress OF $ AND NOT required OF $ AND already_required OF $", "start_phase"
    )
    yield _sets(_LAST, "TRUE", "already_required", "required OF $")
    yield _occurs("start_phase OF $", "INS (1)", "in_progress OF $ <-- TRUE, start_phase OF $ <-- FALSE")
    yield _occurs("in_progress OF $", f"EXP (1 / {part.number('duration')!r})", "in_progress OF $ <-- FALSE")


def _multiple_leaf(part: Part, study: Study) -> Iterator[str]:
    items, repairers = part.number("number_of_items"), part.number("number_of_repairmen")
    yield _sets(_OF_LEAVES, f"nb_OK OF $ < {part.number('min_acceptable'):g}", "S")
    yield _sets(_OF_LEAVES, f"nb_OK OF $ < {items - repairers:g}", "nb_being_repaired", f"{repairers:g}")
    yield _sets(
        _OF_LEAVES, f"nb_OK OF $ >= {items - repairers:g}", "nb_being_repaired", f"{items:g} - nb_OK OF $"
    )
    yield _occurs(
        f"nb_OK OF $ > 0 AND required OF ${_if_relevant(study)}",
        f"EXP ({part.number('lambda')!r} * nb_OK OF $)",
        "nb_OK OF $ <-- nb_OK OF $ - 1",
    )
    if study.is_repairable:
        yield _occurs(
            f"nb_OK OF $ < {items:g} AND nb_being_repaired OF $ > 0",
            f"EXP ({part.number('mu')!r} * nb_being_repaired OF $)",
            "nb_OK OF $ <-- nb_OK OF $ + 1",
        )


def _leaf(part: Part, study: Study) -> Iterator[str]:
    failures = {"f_leaf": ["failF"], "sf_leaf": ["failF", "failS"], "i_leaf": ["failI"]}[part.type]
    is_failed = _any([f"{failure} OF $" for failure in failures])
    can_fail = _all([f"NOT {failure} OF $" for failure in failures]) + _if_relevant(study)
    yield _sets(_OF_LEAVES, is_failed, "S")
    if study.is_repairable:
        mended = ", ".join(f"{failure} OF $ <-- FALSE" for failure in failures)
        yield _occurs(is_failed, f"EXP ({part.number('mu')!r})", mended)
    if "failF" in failures:
        yield _occurs(
            f"{can_fail} AND required OF $", f"EXP ({part.number('lambda')!r})", "failF OF $ <-- TRUE"
        )
    if "failS" in failures:
        law = f"EXP ({part.number('standby_lambda')!r})"
        yield _occurs(f"{can_fail} AND NOT required OF $", law, "failS OF $ <-- TRUE")
    if "failI" in failures:
        yield from _demands(part, can_fail)


def _demands(part: Part, can_fail: str) -> Iterator[str]:
    unarmed = "NOT already_standby OF $ AND NOT already_required OF $"
    yield _sets(_MEMORIES, f"NOT required OF $ AND {unarmed}", "already_standby")
    yield _sets(_LAST, "required OF $ AND already_standby OF $", "to_be_fired")
    done = (
        "(NOT to_be_fired OF {0} OR failI OF {0})"
        if "all_previous" in part.links
        else "NOT to_be_fired OF {}"
    )
    is_due, chance = (
        _all([can_fail, "to_be_fired OF $", *_each(done, part.predecessors)]),
        part.number("gamma"),
    )
    failing = _occurs(is_due, f"INS ({chance!r})", f"failI OF $ <-- TRUE, {_DISARMING}")
    yield f"{failing} OR_ELSE TRANSITION good DIST INS ({1 - chance:.15g}) INDUCING {_DISARMING}"


def _if_relevant(study: Study) -> str:
    return " AND relevant_evt OF $" * bool(study.trimming)
