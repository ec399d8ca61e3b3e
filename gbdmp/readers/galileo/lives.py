"""Basic events, as components and their processes."""

from __future__ import annotations

from typing import Any

from gbdmp.readers.galileo.events import BasicEvent

Fields = dict[str, Any]


def component_of(
    event: BasicEvent, may_be_dormant: bool, in_turn: bool, renewed_when: str | None
) -> tuple[Fields, Fields | None]:
    """The component, and its process if it needs one. `in_turn` says that order matters at time 0."""
    values, dormancy = event.values, event.dormancy if may_be_dormant else 0.0
    repair = values.get("repair", 0.0)
    if event.is_decided_at_the_start:
        return {}, _at_the_start(values["prob"], repair, in_turn)
    if event.phases > 1 or "prob" in values or renewed_when:
        return {}, _in_phases(event, dormancy, renewed_when)
    if "lambda" in values:
        rates = {
            "standby_failure_rate": float(f"{_rate_of(event) * dormancy:.15g}"),
            "repair_rate": repair,
        }
        return {"failure_rate": _rate_of(event)} | {key: rate for key, rate in rates.items() if rate}, None
    if dormancy not in (0, 1):
        raise event.statement.attributes["dorm"][1].error(
            "a Weibull or lognormal spare needs a dorm of 0 or 1"
        )
    law: Fields = {"law": "lognormal", "mu": values.get("mean"), "sigma": values.get("stddev")}
    law = {"law": "weibull", "shape": values["shape"], "scale": values["rate"]} if "shape" in values else law
    lives = {"time_to_failure": law}
    if dormancy:
        lives = dict.fromkeys(("time_to_failure", "standby_time_to_failure"), law | {"clock": "life"})
    return lives | ({"repair_rate": repair} if repair else {}), None


def states_by_mode(event: BasicEvent) -> dict[int, list[str]]:
    """Of one that has phases: the place of a state is the number of phases that it has gone through."""
    return {
        0: [*(f"S{phase + 1}" for phase in range(event.phases)), "F1"],
        1: [*(f"W{phase + 1}" for phase in range(event.phases)), "F2"],
    }


def _rate_of(event: BasicEvent) -> float:
    rate, restored = event.values["lambda"], event.values.get("res")
    return float(f"{rate * (1 - restored):.15g}") if restored else rate


def _at_the_start(probability: float, repair: float, in_turn: bool) -> Fields:
    """One that must wait its turn starts in `due`, from which a dependency of its own fails it."""
    struck = "due" if in_turn else "F"
    process = {"states": list(dict.fromkeys(["W", struck, "F"])), "failed": ["F"]}
    initial = {"W": f"1 - {probability!r}", struck: probability}
    return process | {"initial": initial} | ({"transitions": {"F -> W": repair}} if repair else {})


def _in_phases(event: BasicEvent, dormancy: float, renewed_when: str | None) -> Fields:
    modes, rate, repair = states_by_mode(event), _rate_of(event), event.values.get("repair")
    transitions: Fields = {}
    for (new, *worn), pace in ((modes[1], rate), (modes[0], rate * dormancy)):
        transitions |= {f"{a} -> {b}": pace for a, b in zip([new, *worn], worn, strict=False) if pace}
        transitions |= {f"{worn[-1]} -> {new}": repair} if repair else {}
        transitions |= {f"{state} -> {new}": {"at_once": renewed_when} for state in worn if renewed_when}
    process: Fields = {"modes": modes, "failed": ["F1", "F2"], "transitions": transitions}
    if (chance := event.values.get("prob")) is not None:
        process["initial"] = {}
        for states, immune in ((modes[1], "immune"), (modes[0], "immune_in_standby")):
            states.append(immune)
            process["initial"] |= {states[0]: chance, immune: f"1 - {chance!r}"}
    return process
