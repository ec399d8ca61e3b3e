"""Basic events, as components."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from gbdmp.common.errors import Location, quoted, suggestion
from gbdmp.readers.galileo.statements import Statement
from gbdmp.readers.native.numbers import Scope

MAX_PHASES = 1000
_LIVES = ({"lambda"}, {"lambda", "phases"}, {"prob"}, {"shape", "rate"}, {"mean", "stddev"})
_ATTRIBUTES = ("lambda", "phases", "prob", "shape", "rate", "mean", "stddev", "dorm", "repair")
_NUMBERS = Scope({}, time_unit="unnamed")  # the format has no units


@dataclass(frozen=True)
class BasicEvent:
    statement: Statement
    values: dict[str, float]

    @classmethod
    def read(cls, statement: Statement) -> BasicEvent:
        about = f"the basic event {quoted(statement.name.name())}"
        for word in statement.words:
            raise word.error(
                f"expected key=value in {about}, but found {quoted(word.text())}; is a ';' missing?"
            )
        values: dict[str, float] = {}
        for name, (key, value) in statement.attributes.items():
            if name not in _ATTRIBUTES:
                raise key.error(
                    f"the attribute {quoted(name)} is not supported{suggestion(name, _ATTRIBUTES)}"
                )
            if name == "dorm" and not 0 <= _NUMBERS.number(value) <= 1:
                raise value.error(f"a dormancy factor lies between 0 and 1, but this is {value.text()}")
            if name == "phases":
                values[name] = _NUMBERS.whole(value, "'phases'", 1, MAX_PHASES)
            elif name in ("shape", "rate"):
                values[name] = _NUMBERS.positive(value, repr(name))
            elif name == "prob":
                values[name] = _NUMBERS.probability(value)
            else:
                values[name] = _NUMBERS.number(value) if name == "mean" else _NUMBERS.rate(value)
        if values.keys() - {"dorm", "repair"} not in _LIVES:
            lives = "lambda (with phases or without), prob, shape and rate, or mean and stddev"
            raise statement.name.error(f"{about} needs just one of: {lives}")
        return cls(statement, values)

    @property
    def dormancy(self) -> float:
        return self.values.get("dorm", 1.0)

    @property
    def ages(self) -> bool:
        """Whether it can fail as time passes."""
        return "prob" not in self.values and self.values.get("lambda") != 0

    @property
    def repair_is_idle(self) -> bool:
        return bool(self.values.get("repair")) and not self.ages and not self.values.get("prob")

    def place_of(self, attribute: str) -> Location:
        written = self.statement.attributes.get(attribute)
        return (written[0] if written else self.statement.name).where

    def entries(self, may_be_dormant: bool, in_turn: bool) -> tuple[dict[str, Any], dict[str, Any] | None]:
        """The component, and its process if it needs one. `in_turn` says that order matters at time 0."""
        values, dormancy = self.values, self.dormancy if may_be_dormant else 0.0
        repair = values.get("repair", 0.0)
        if "prob" in values:
            return {}, _at_the_start(values["prob"], repair, in_turn)
        if values.get("phases", 1) > 1:
            return {}, _erlang(int(values["phases"]), values["lambda"], dormancy, repair)
        if "lambda" in values:
            rates = {
                "standby_failure_rate": float(f"{values['lambda'] * dormancy:.15g}"),
                "repair_rate": repair,
            }
            return {"failure_rate": values["lambda"]} | {
                key: rate for key, rate in rates.items() if rate
            }, None
        if dormancy not in (0, 1):
            raise self.statement.attributes["dorm"][1].error(
                "a Weibull or lognormal spare needs a dorm of 0 or 1"
            )
        law: dict[str, Any] = {"law": "lognormal", "mu": values.get("mean"), "sigma": values.get("stddev")}
        law = (
            {"law": "weibull", "shape": values["shape"], "scale": values["rate"]}
            if "shape" in values
            else law
        )
        lives = {"time_to_failure": law}
        if dormancy:
            lives = dict.fromkeys(("time_to_failure", "standby_time_to_failure"), law | {"clock": "life"})
        return lives | ({"repair_rate": repair} if repair else {}), None


def _at_the_start(probability: float, repair: float, in_turn: bool) -> dict[str, Any]:
    """One that must wait its turn starts in `due`, from which a dependency of its own fails it."""
    struck = "due" if in_turn else "F"
    process = {"states": list(dict.fromkeys(["W", struck, "F"])), "failed": ["F"]}
    initial = {"W": f"1 - {probability!r}", struck: probability}
    return process | {"initial": initial} | ({"transitions": {"F -> W": repair}} if repair else {})


def _erlang(phases: int, rate: float, dormancy: float, repair: float) -> dict[str, Any]:
    modes = {
        0: [*(f"S{phase + 1}" for phase in range(phases)), "F1"],
        1: [*(f"W{phase + 1}" for phase in range(phases)), "F2"],
    }
    transitions: dict[str, float] = {}
    for states, pace in ((modes[1], rate), (modes[0], rate * dormancy)):
        transitions |= {f"{states[phase]} -> {states[phase + 1]}": pace for phase in range(phases) if pace}
        transitions |= {f"{states[-1]} -> {states[0]}": repair} if repair else {}
    return {"modes": modes, "failed": ["F1", "F2"], "transitions": transitions}
