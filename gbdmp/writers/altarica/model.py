"""A model in AltaRica 3.0: a class for each behaviour, and a block that wires their instances.

The plan is that of section 3.3.2 of P.-Y. Piriou's thesis (2015). One synchronised immediate event is
a round of settling: in it every switch steps and every component changes mode.
"""

from __future__ import annotations

import logging
from collections import defaultdict

from gbdmp.common.errors import ModelError
from gbdmp.model.mission import Target, find_target
from gbdmp.model.model import Model
from gbdmp.model.parts import MachineSwitch
from gbdmp.writers.altarica.classes import DOMAIN, IMMEDIATE, ClassText, ProcessClass, switch_class
from gbdmp.writers.altarica.delays import timed_events
from gbdmp.writers.altarica.terms import NO_STATE, AltaRicaTerms
from gbdmp.writers.equations.circuit import Circuit
from gbdmp.writers.equations.terms import Ref, Variable, all_of, among, negated
from gbdmp.writers.spelling import in_quotes, number_text

_NODE = """\
// F: failed. R: required. M: the mode that is asked for.
class Node
  Boolean F (reset = false);
  Boolean R (reset = true);
  Integer M (reset = 1);
end"""
_TIES = "Fixed delays that end at the same instant fire in a random order in AltaRica, not as declared."
_UNNAMED = "Component"

log = logging.getLogger("gbdmp")


def altarica_of(model: Model, target: str | None, horizon: float | str | None) -> str:
    if horizon is not None:
        raise ModelError("an AltaRica model holds no horizon: leave it out, and give it to the AltaRica tool")
    return _Translation(model, find_target(model, target)).text()


class _Translation:
    def __init__(self, model: Model, target: Target) -> None:
        self._model = model
        self._target = target
        self._circuit = circuit = Circuit(model)
        self._terms = AltaRicaTerms(circuit)
        self._flows: dict[str, list[Variable]] = defaultdict(list)
        for flow in circuit.flows:
            self._flows[flow.ref.part].append(flow)
        self._events = {name: timed_events(c, circuit.modes[name]) for name, c in model.components.items()}
        self._processes = {
            name: ProcessClass(self._terms, name, c.process, circuit.starts[name], self._events[name])
            for name, c in model.components.items()
        }
        for name, process in self._processes.items():
            process.add_flows(self._flows[name])
        self._classes: dict[str, str] = {}

    def text(self) -> str:
        block = [
            *self._instances(),
            *self._settling(),
            "assertion",
            *(f"  {line}" for line in self._wiring()),
        ]
        system = "\n".join(["block System", *(f"  {line}" for line in block), "end"])
        return "\n\n".join([self._header(), _NODE, *self._classes.values(), system]) + "\n"

    def _header(self) -> str:
        model, events = self._model, [event for events in self._events.values() for event in events]
        lines = [
            f"{in_quotes(model.name)}, exported by gbdmp.",
            f"The observer `down` is the target {in_quotes(self._target.name)}, in stable states only.",
            *model.production_note("this file"),
        ]
        if model.horizon:
            lines.append(f"Mission time: {number_text(model.horizon)}.")
        if model.time_unit:
            lines.append(f"Unit of time: {in_quotes(model.time_unit)}.")
        if any(event.delay.startswith("Weibull") for event in events):
            lines.append("Weibull takes the scale, and then the shape.")
        if sum(event.fixed for event in events) > 1:
            lines.append(_TIES)
            log.info(_TIES)
        return "\n".join(f"// {line}" for line in lines)

    def _instances(self) -> list[str]:
        model, terms = self._model, self._terms
        declared = []
        for name, process in self._processes.items():
            start = (
                ""
                if process.starts_at_random
                else f" (X.init = {terms.state(self._circuit.starts[name][0][0])})"
            )
            declared.append(
                (self._class_of(process, model.components[name].process.name or _UNNAMED), name, start)
            )
        declared += [("Node", name, "") for name in model.gates]
        for name, switch in model.switches.items():
            text = switch_class(terms, name, self._circuit.switches[name], self._flows[name])
            wish = switch.machine.name if isinstance(switch, MachineSwitch) else switch.strategy
            declared.append((self._class_of(text, wish), name, ""))
        return [
            f"{kind} {terms.names.part(name)}{start};"
            + ("" if terms.names.part(name) == name else f" // {in_quotes(name)}")
            for kind, name, start in declared
        ]

    def _class_of(self, text: ClassText, wish: str) -> str:
        terms, body = self._terms, text.body()
        name = terms.names.of(("class", text.states, body), wish)
        if name not in self._classes:
            lines = [] if wish in (name, _UNNAMED) else [f"// {in_quotes(wish)}"]
            domain = terms.names.of(("domain", name), f"{name}_State")
            symbols = {state: terms.state(state) for state in text.states}
            lines += [
                f"// {symbol}: {in_quotes(x)}" for x, symbol in symbols.items() if x not in (symbol, NO_STATE)
            ]
            lines += [f"domain {domain} {{{', '.join(symbols.values())}}}"] if symbols else []
            lines += [f"class {name}", *(f"  {line.replace(DOMAIN, domain)}" for line in body), "end"]
            self._classes[name] = "\n".join(lines)
        return name

    def _settling(self) -> list[str]:
        events = [f"event observe ({IMMEDIATE});"]
        transitions = ["observe: started and settled and isDown != target -> isDown := target;"]
        if movers := [*self._circuit.switches, *self._circuit.switched]:
            drawing = [self._terms.of(Ref(name, "drawing")) for name, p in self._processes.items() if p.draws]
            updates = [f"?{self._terms.names.part(name)}.update" for name in movers]
            events += ["event roundIsReady (hidden = true);", f"event nextRound ({IMMEDIATE});"]
            transitions += [
                f"roundIsReady: {' and not '.join(['started', 'settled', *drawing])} -> skip;",
                f"nextRound: {' & '.join(['!roundIsReady', *updates])};",
            ]
        return [
            *(f"Boolean {flow} (reset = false);" for flow in ("started", "settled", "target")),
            "Boolean isDown (init = false);",
            "observer Boolean down = isDown;",
            *events,
            "transition",
            *(f"  {line}" for line in transitions),
        ]

    def _wiring(self) -> list[str]:
        of, circuit, processes = self._terms.of, self._circuit, self._processes.items()
        started = all_of(
            negated(among(Ref(name, "X"), [NO_STATE])) for name, p in processes if p.starts_at_random
        )
        equations = [(of(flow.ref), of(flow.value)) for flow in circuit.flows if flow.wired]
        equations += [("started", of(started)), ("settled", of(circuit.settled))]
        equations += [("target", of(circuit.term(self._target.condition)))]
        for name, process in processes:
            if process.draws and started is not True:
                equations.append((of(Ref(name, "mayDraw")), "started"))
            if process.waits:
                equations.append((of(Ref(name, "mayFire")), "started and settled and isDown == target"))
        return [f"{flow} := {value};" for flow, value in equations]
