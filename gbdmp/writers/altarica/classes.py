"""The AltaRica class of a component or a switch."""

from __future__ import annotations

from collections.abc import Iterable

from gbdmp.model.process import Outcomes, Process
from gbdmp.writers.altarica.delays import TimedEvent
from gbdmp.writers.altarica.terms import NO_STATE, AltaRicaTerms, real
from gbdmp.writers.equations.switches import SwitchCircuit
from gbdmp.writers.equations.terms import (
    Ref,
    Symbol,
    Term,
    Variable,
    all_of,
    among,
    any_of,
    apply,
    first_match,
)

# Stands for the name of a class's domain until the class has one. No identifier has this character.
DOMAIN = "@"
IMMEDIATE = "delay = Dirac(0.0)"
_NODE_FIELDS = ("F", "R", "M")


class ClassText:
    """The text names no part, so parts that behave alike come to the same text, and share one class."""

    def __init__(self, terms: AltaRicaTerms, part: str, states: tuple[str, ...]) -> None:
        self.part = part
        self.states = states
        self.declarations: list[str] = []
        self._terms = terms
        self._events: list[str] = []
        self._transitions: list[str] = []
        self._assertions: list[str] = []

    def body(self) -> tuple[str, ...]:
        lines = [*self.declarations, *self._events]
        for heading, section in (("transition", self._transitions), ("assertion", self._assertions)):
            lines += [heading, *(f"  {line}" for line in section)] if section else []
        return tuple(lines)

    def text(self, term: Term) -> str:
        return self._terms.of(term, self.part)

    def add_state(self, variable: Variable) -> None:
        self._declare(variable, f"init = {self.text(variable.value)}")

    def add_flows(self, flows: Iterable[Variable]) -> None:
        for flow in flows:
            if flow.ref.field not in _NODE_FIELDS:
                lowest = "false" if flow.domain is None else "0"
                default = self._terms.state(self.states[0]) if isinstance(flow.domain, tuple) else lowest
                self._declare(flow, f"reset = {default}")
            if not flow.wired:
                self._assertions.append(f"{flow.ref.field} := {self.text(flow.value)};")

    def add_event(self, name: str, attributes: str, guard: str, actions: list[str]) -> None:
        self._events.append(f"event {name} ({attributes});")
        action = actions[0] if len(actions) == 1 else "{" + " ".join(actions) + "}"
        self._transitions.append(f"{name}: {guard} -> {action}")

    def _declare(self, variable: Variable, attribute: str) -> None:
        kind = "Boolean" if variable.domain is None else "Integer"
        kind = DOMAIN if isinstance(variable.domain, tuple) else kind
        self.declarations.append(f"{kind} {variable.ref.field} ({attribute});")


def switch_class(terms: AltaRicaTerms, name: str, switch: SwitchCircuit, flows: list[Variable]) -> ClassText:
    domain = switch.states[0].domain
    text = ClassText(terms, name, domain if isinstance(domain, tuple) else ())
    for variable in switch.states:
        text.add_state(variable)
    text.add_flows(flows)
    steps = [f"{now.field} := {then.field};" for now, then in switch.updates.items()]
    text.add_event("update", "hidden = true", "moving", steps)
    return text


class ProcessClass(ClassText):
    """A component draws the outcome of a provoked event first, and takes it with all the others.

    So n components that can fail on demand need n pairs of events, and not 2^n synchronisations.
    """

    def __init__(
        self, terms: AltaRicaTerms, name: str, process: Process, start: Outcomes, events: list[TimedEvent]
    ) -> None:
        self.starts_at_random = len(start) > 1
        self.draws = any(len(law) > 1 for law in process.transfers.values())
        self.waits = any(event.fixed for event in events)
        unset = (NO_STATE,) if self.draws or self.starts_at_random else ()
        super().__init__(terms, name, (*process.states, *unset))
        self._state = Ref(name, "X")
        self.declarations.append("extends Node;")
        first = NO_STATE if self.starts_at_random else process.states[0]
        self.add_state(Variable(self._state, self.states, Symbol(name, first)))
        if self.starts_at_random:
            self._add_draw("init", "X == NONE", "X", start)
        self._add_spontaneous(events)
        if process.switched:
            self._add_provoked(process)

    def _add_spontaneous(self, events: list[TimedEvent]) -> None:
        flags = {event: self._name("due", event) for event in events if event.fixed}
        lowered = [f"{flag} := false;" for flag in flags.values()]
        if self.waits:
            self.declarations.append("Boolean mayFire (reset = false);")
        for event in events:
            name, delay = self._name("spont", event), f"delay = {event.delay}"
            runs = self.text(among(self._state, (t.source for t in event.transitions)))
            actions = [f"X := {self._terms.state(t.target)};" for t in event.transitions]
            if len(actions) > 1:
                sources = (self._terms.state(t.source) for t in event.transitions)
                actions = [f"if X == {x} then {action}" for x, action in zip(sources, actions, strict=True)]
            if flag := flags.get(event):
                # It may fall due while another event of the same instant settles, and then has to wait.
                self.declarations.append(f"Boolean {flag} (init = false);")
                self.add_event(
                    self._name("ring", event), delay, f"({runs}) and not {flag}", [f"{flag} := true;"]
                )
                self.add_event(
                    self._name("drop", event), IMMEDIATE, f"{flag} and not ({runs})", [f"{flag} := false;"]
                )
                self.add_event(name, IMMEDIATE, f"({runs}) and {flag} and mayFire", [*actions, *lowered])
            else:
                self.add_event(name, delay, runs, actions)

    def _add_provoked(self, process: Process) -> None:
        name, drawn = self.part, Ref(self.part, "drawn")
        cases: list[tuple[Term, Term]] = []
        for (source, mode), law in process.transfers.items():
            asked = all_of([among(self._state, [source]), apply("==", Ref(name, "M"), mode)])
            cases.append((asked, drawn if len(law) > 1 else Symbol(name, law[0][0])))
            if len(law) > 1:
                guard = f"mayDraw and drawing and {self.text(asked)}"
                self._add_draw(f"prov_{self._terms.state(source)}_to", guard, "drawn", law)
        self.add_flows(first_match(Ref(name, "nextX"), self.states, cases, self._state))
        if self.draws:
            self.add_state(Variable(drawn, self.states, Symbol(name, NO_STATE)))
            self.declarations.append("Boolean mayDraw (reset = true);")
            needed = any_of(asked for asked, outcome in cases if outcome == drawn)
            self.add_flows([Variable(Ref(name, "drawing"), None, all_of([among(drawn, [NO_STATE]), needed]))])
        self.add_event("update", "hidden = true", "moving", ["X := nextX;", *["drawn := NONE;"] * self.draws])

    def _add_draw(self, prefix: str, guard: str, variable: str, law: Outcomes) -> None:
        for state, probability in law:
            symbol = self._terms.state(state)
            name = self._terms.names.of((prefix, state), f"{prefix}_{symbol}")
            self.add_event(
                name, f"{IMMEDIATE}, expectation = {real(probability)}", guard, [f"{variable} := {symbol};"]
            )

    def _name(self, prefix: str, event: TimedEvent) -> str:
        ends = event.transitions[0].source, event.transitions[0].target
        return self._terms.names.of((prefix, *ends), f"{prefix}_" + "_to_".join(map(self._terms.state, ends)))
