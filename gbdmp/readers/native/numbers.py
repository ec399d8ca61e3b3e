"""The numbers of a model file: expressions over parameters, each within the range of its use."""

from __future__ import annotations

from collections import ChainMap

from gbdmp.common.errors import Location, ModelError, Problem, Problems, quoted
from gbdmp.readers.expressions import PARAMETER_NAME, Parameters, evaluate, names_in
from gbdmp.readers.located_tree import Node

# Sums and products of rates and times within this range cannot overflow or vanish.
SMALLEST, LARGEST = 1e-100, 1e100


class Scope:
    """The parameters that are visible at some place in a file. `unused` are those of its own not yet read."""

    def __init__(self, values: Parameters, outer: Scope | None = None) -> None:
        self.values = values
        self.unused: dict[str, Location] = {}
        self._declared: set[str] = set()
        self._outer = outer

    def extended(
        self, declared: Node | None, overrides: dict[str, float | None], problems: Problems
    ) -> Scope:
        """This scope and the `declared` parameters, each an expression over those before it."""
        own: dict[str, float | None] = {}
        scope = Scope(ChainMap(own, self.values), self)  # type: ignore[arg-type]
        for name, (key, expression) in (declared.entries() if declared else {}).items():
            value = None
            with problems.caught():
                if not PARAMETER_NAME.fullmatch(name):
                    raise key.error(f"the parameter {quoted(name)} needs a name of letters, digits and '_'")
                value = overrides[name] if name in overrides else scope.number(expression)
            own[name], scope.unused[name] = value, key.where
            scope._declared.add(name)
        return scope

    def note_uses(self, node: Node) -> None:
        if self.values and isinstance(node.value, str):
            for name in names_in(node.value):
                scope = self
                while name not in scope._declared and scope._outer:
                    scope = scope._outer
                scope.unused.pop(name, None)

    def number(self, node: Node) -> float:
        text = node.text("a number")
        if not text:
            raise node.error("expected a number, but found nothing")
        self.note_uses(node)
        try:
            return evaluate(text, self.values)
        except ModelError as error:
            raise ModelError(Problem(p.message, node.where) for p in error.problems) from None

    def rate(self, node: Node, what: str = "a rate") -> float:
        value = self.number(node)
        if value < 0:
            raise node.error(f"{what} cannot be negative, but this is {value:g}")
        if value and not SMALLEST <= value <= LARGEST:
            raise node.error(f"{value:g} is outside the limits for {what}, {SMALLEST:g} to {LARGEST:g}")
        return value

    def positive(self, node: Node, what: str) -> float:
        value = self.rate(node, what)
        if value == 0:
            raise node.error(f"{what} must be more than 0")
        return value

    def probability(self, node: Node) -> float:
        value = self.number(node)
        if not 0 <= value <= 1:
            raise node.error(f"a probability lies between 0 and 1, but this is {value:.15g}")
        return value

    def whole(self, node: Node, what: str, lowest: int, highest: int) -> int:
        value = self.number(node)
        if not value.is_integer() or not lowest <= value <= highest:
            raise node.error(f"{what} must be a whole number from {lowest} to {highest:,}, not {value:g}")
        return int(value)
