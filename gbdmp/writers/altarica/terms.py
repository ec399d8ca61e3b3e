"""Identifiers and expressions in AltaRica 3.0."""

from __future__ import annotations

from gbdmp.model.conditions import COMPARISONS
from gbdmp.writers.equations.circuit import Circuit
from gbdmp.writers.equations.terms import Operation, Ref, Symbol, Term, later_cases
from gbdmp.writers.spelling import Identifiers

# The state of a component that has not started, and of a draw that has not been made. No name is empty.
NO_STATE = ""

# Generous, since a name that is changed without need does no harm.
_KEYWORDS = """
    and as assertion block Boolean case class clones default deletes domain else embeds end event extends
    false function hide if import include Integer main not observer operator or owner package parameter Real
    record skip String switch Symbol then transition true delay expectation hidden init orientation policy
    reset memory restart abs acos asin atan ceil constant cos count curve div exp floor log log10 max min
    mod pow round sin sqrt tan Dirac empirical exponential gamma lognormal normal triangular uniform Weibull
    missionTime lognormalDeviate normalDeviate uniformDeviate
"""
_OWN_WORDS = """
    NONE Node System R nextX drawn drawing mayDraw mayFire update
    started settled target isDown down observe roundIsReady nextRound
"""
_FUNCTIONS = {"count": "#", "max": "max"}


class AltaRicaTerms:
    """Parts, states, classes and events all draw on one stock of identifiers, so none hides another."""

    def __init__(self, circuit: Circuit) -> None:
        fields = {variable.ref.field for variable in (*circuit.states, *circuit.flows)}
        most_transfers = max(len(c.process.transfers) for c in circuit.model.components.values())
        fields |= {later_cases("nextX", start) for start in range(most_transfers)}
        self.names = Identifiers(circuit.model.order, [*_KEYWORDS.split(), *_OWN_WORDS.split(), *fields])

    def state(self, state: str) -> str:
        return "NONE" if state == NO_STATE else self.names.of(("state", state), state)

    def of(self, term: Term, inside: str | None = None) -> str:
        """The term as it is written in the class of the part `inside`, or else in the block."""
        match term:
            case Ref(part, field):
                return field if part == inside else f"{self.names.part(part)}.{field}"
            case Symbol(_, state):
                return self.state(state)
            case Operation("not", (inner,)):
                return f"not {self._operand(inner, inside)}"
            case Operation("if", (condition, then, otherwise)):
                head = f"if {self.of(condition, inside)} then {self._operand(then, inside)}"
                return f"{head} else {self.of(otherwise, inside)}"
            case Operation(operator, terms) if operator in _FUNCTIONS:
                return f"{_FUNCTIONS[operator]}({', '.join(self.of(inner, inside) for inner in terms)})"
            case Operation(operator, terms):
                tighter = ("not", *COMPARISONS) if operator in ("and", "or") else ()
                return f" {operator} ".join(self._operand(inner, inside, tighter) for inner in terms)
            case _:
                return str(term).lower()

    def _operand(self, term: Term, inside: str | None, tighter: tuple[str, ...] = ()) -> str:
        bare = not isinstance(term, Operation) or term.operator in (*tighter, *_FUNCTIONS)
        return self.of(term, inside) if bare else f"({self.of(term, inside)})"


def real(value: float) -> str:
    mantissa, marker, exponent = repr(float(value)).partition("e")
    return (mantissa if "." in mantissa else f"{mantissa}.0") + marker + exponent
