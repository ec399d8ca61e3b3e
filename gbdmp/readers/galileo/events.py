"""Basic events, as they are written."""

from __future__ import annotations

from dataclasses import dataclass, replace

from gbdmp.common.errors import Location, ModelError, quoted, suggestion
from gbdmp.readers.galileo.dialects import Dialect
from gbdmp.readers.galileo.statements import Statement
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.numbers import Scope

MAX_PHASES = 1000
NUMBERS = Scope({}, time_unit="unnamed")  # the format has no units

_LIFE_KEYS = ("lambda", "phases", "prob", "shape", "rate", "mean", "stddev")
_LIVES = (
    *({"lambda", *more} for more in ((), ("phases",), ("prob",), ("phases", "prob"))),
    *({"prob"}, {"shape", "rate"}, {"mean", "stddev"}),
)
# With these values, an attribute changes nothing.
_NEUTRAL = {"cov": 1, "res": 0, "repl": 1, "interval": 0, "maintain": 0, "prio": 0}
_ATTRIBUTES = (*_LIFE_KEYS, "dorm", "repair", *_NEUTRAL)
_UNSUPPORTED = {
    "repl": "write each copy as an event of its own",
    "maintain": "YAML models have 'maintenance'",
    "prio": "YAML models have 'crews', and a 'priority' for each component",
    "aph": "write the phase-type law as a process in a YAML model",
}


@dataclass(frozen=True)
class BasicEvent:
    """`values` has no attribute that changes nothing."""

    statement: Statement
    values: dict[str, float]
    default_dormancy: float = 1.0

    @classmethod
    def read(cls, statement: Statement) -> BasicEvent:
        about = f"the basic event {quoted(statement.name.name())}"
        for word in statement.words:
            raise word.error(
                f"expected key=value in {about}, but found {quoted(word.text())}; is a ';' missing?"
            )
        if not statement.attributes:  # it has no data, which cut sets can do without
            return cls(statement, {"lambda": 0.0})
        values: dict[str, float] = {}
        for name, (key, node) in statement.attributes.items():
            value = _value(name, node) if name in _ATTRIBUTES else None
            if value is not None and value == _NEUTRAL.get(name):
                continue
            if value is None or name in _UNSUPPORTED:
                hint = f"; {_UNSUPPORTED[name]}" if name in _UNSUPPORTED else suggestion(name, _ATTRIBUTES)
                raise key.error(f"the attribute {quoted(name)} is not supported{hint}")
            values[name] = value
        if values.keys() & _LIFE_KEYS not in _LIVES:
            lives = "lambda (with phases or without), prob, shape and rate, or mean and stddev"
            raise statement.name.error(f"{about} needs just one of: {lives}")
        return cls(statement, values)

    def in_dialect(self, dialect: Dialect) -> BasicEvent:
        """Storm passes over `cov` and `res`, but only a user who asks for its dialect gets that."""
        is_storms = dialect == Dialect("storm")
        values = {
            key: value for key, value in self.values.items() if not is_storms or key not in ("cov", "res")
        }
        if "cov" in values:
            raise self.error(
                "cov",
                "the attribute 'cov' is not supported, unless it is 1; --dialect storm passes over it, "
                "as Storm does",
            )
        if "res" in values and ("lambda" not in values or "prob" in values or self.phases > 1):
            raise self.error("res", "'res' needs a plain 'lambda', without 'phases' or 'prob'")
        return replace(self, values=values, default_dormancy=dialect.default_dormancy)

    @property
    def is_dftcalcs(self) -> bool:
        """Whether Storm would refuse it, or give it another life."""
        return "res" in self.values or self.dormancy > 1 or self.values.keys() >= {"lambda", "prob"}

    @property
    def dormancy(self) -> float:
        return self.values.get("dorm", self.default_dormancy)

    @property
    def phases(self) -> int:
        return int(self.values.get("phases", 1))

    @property
    def is_decided_at_the_start(self) -> bool:
        return "prob" in self.values and "lambda" not in self.values

    @property
    def ages(self) -> bool:
        """Whether it can fail as time passes."""
        return not self.is_decided_at_the_start and self.values.get("lambda") != 0

    @property
    def repair_is_idle(self) -> bool:
        return bool(self.values.get("repair")) and not self.ages and not self.values.get("prob")

    def place_of(self, attribute: str) -> Location:
        written = self.statement.attributes.get(attribute)
        return (written[0] if written else self.statement.name).where

    def error(self, attribute: str, message: str) -> ModelError:
        return ModelError(message, self.place_of(attribute))


def _value(name: str, node: Node) -> float:
    if name in ("phases", "interval"):
        return NUMBERS.whole(node, repr(name), int(name == "phases"), MAX_PHASES)
    if name in ("shape", "rate"):
        return NUMBERS.positive(node, repr(name))
    if name in ("prob", "res", "cov"):
        return NUMBERS.probability(node)
    if name == "dorm" and NUMBERS.number(node) < 0:
        raise node.error(f"a dormancy factor cannot be negative, but this is {node.text()}")
    return NUMBERS.number(node) if name in ("mean", "repl", "prio") else NUMBERS.rate(node)
