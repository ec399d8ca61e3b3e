"""A model as a network of Markov automata in JANI.

Each component is an automaton, and one more does the settling. A `phase` variable lets only one
immediate step be enabled at a time, so the network has no nondeterminism:

    START ─start─▶ UPDATE ─▶ STABLE ─a spontaneous event─▶ UPDATE
                   UPDATE ─▶ MOVE ─move─▶ UPDATE
"""

from __future__ import annotations

from collections.abc import Iterator

from gbdmp.common.errors import ModelError, quoted
from gbdmp.model.mission import Mission, define_mission
from gbdmp.model.model import Model
from gbdmp.model.process import Outcomes, likeliest
from gbdmp.writers.equations.circuit import Circuit
from gbdmp.writers.equations.terms import Ref, Symbol, Term, all_of, among, apply, negated, references
from gbdmp.writers.jani.terms import JaniTerms, Json, bounded, if_then_else, joined, laid_out
from gbdmp.writers.spelling import in_quotes

STABLE, UPDATE, MOVE, START = range(4)
_LOCATION = "here"


def jani_of(model: Model, target: str | None, horizon: float | str | None) -> str:
    if model.first_timed_transition:
        component, timed = model.first_timed_transition
        assert timed.law is not None
        raise ModelError(
            f"a Markov automaton has only exponential laws, but {timed.source} -> {timed.target} of "
            f"{quoted(component.name)} has a {timed.law.name} law",
            component.where,
        )
    return laid_out(_Network(model, define_mission(model, target, horizon)).document()) + "\n"


class _Network:
    def __init__(self, model: Model, mission: Mission) -> None:
        self._model = model
        self._mission = mission
        self._circuit = Circuit(model)
        self._terms = JaniTerms(self._circuit)

    def document(self) -> Json:
        model, names = self._model, self._terms.names
        automata = [_automaton("settling", "the rounds of settling", list(self._settling_edges()))]
        for name in model.components:
            automata.append(
                _automaton(f"{names.part(name)}_process", in_quotes(name), list(self._edges(name)))
            )
        title = f"{in_quotes(model.name)}, exported by gbdmp"
        return {
            "jani-version": 1,
            "name": names.of(("model",), model.name),
            "metadata": {"description": ". ".join((title, *model.production_note("this file")))},
            "type": "ma",
            "features": ["derived-operators"],
            "actions": [{"name": "start"}, {"name": "move"}],
            "variables": self._variables(),
            "properties": [self._unreliability()],
            "automata": automata,
            "system": {
                "elements": [{"automaton": automaton["name"]} for automaton in automata],
                "syncs": [_synchronised(action, automata) for action in ("start", "move")],
            },
        }

    def _variables(self) -> list[Json]:
        phases = "0 stable, 1 update the flows, 2 move switches and components, 3 draw the start"
        target = f"the target {in_quotes(self._mission.target.name)} held in the last stable state"
        return [
            {"name": "phase", "type": bounded(START), "initial-value": START, "comment": phases},
            {"name": "down", "type": "bool", "initial-value": False, "comment": target},
            *(self._terms.declaration(variable, variable.value) for variable in self._circuit.states),
            *map(self._terms.declaration, self._circuit.flows),
        ]

    def _unreliability(self) -> Json:
        until = {"op": "U", "left": True, "right": "down", "time-bounds": {"upper": self._mission.horizon}}
        values = {"op": "Pmax", "exp": until}
        expression = {"op": "filter", "fun": "values", "values": values, "states": {"op": "initial"}}
        return {"name": "unreliability", "expression": expression}

    def _settling_edges(self) -> Iterator[Json]:
        of, again = self._terms.of, _assign("phase", UPDATE)
        yield self._edge(START, True, [_destination([again])], action="start")
        yield self._edge(UPDATE, True, [_destination(self._update())])
        steps = [
            _assign(of(now), of(then))
            for switch in self._circuit.switches.values()
            for now, then in switch.updates.items()
        ]
        yield self._edge(MOVE, True, [_destination([*steps, again])], action="move")

    def _update(self) -> list[Json]:
        """Assignments run in the order of their indices, so each flow can read those below it."""
        of, circuit = self._terms.of, self._circuit
        index: dict[Ref, int] = {}
        for flow in circuit.flows:
            index[flow.ref] = 1 + max((index.get(ref, -1) for ref in references(flow.value)), default=-1)
        flows = sorted(circuit.flows, key=lambda flow: index[flow.ref])
        last = max(index.values()) + 1
        holds = of(circuit.term(self._mission.target.condition))
        return [
            *(_assign(of(flow.ref), of(flow.value)) | {"index": index[flow.ref]} for flow in flows),
            _assign("phase", if_then_else(of(circuit.settled), STABLE, MOVE)) | {"index": last},
            _assign("down", if_then_else(joined("==", ["phase", STABLE]), holds, "down"))
            | {"index": last + 1},
        ]

    def _edges(self, name: str) -> Iterator[Json]:
        process, state = self._model.components[name].process, Ref(name, "X")
        if len(self._circuit.starts[name]) > 1:
            yield self._edge(START, True, self._draw(name, self._circuit.starts[name]), action="start")
        for transition in process.transitions:
            fired = _destination([self._enter(name, transition.target), _assign("phase", UPDATE)])
            yield self._edge(
                STABLE, among(state, [transition.source]), [fired], rate={"exp": transition.rate}
            )
        modes = self._circuit.modes[name]
        if len(modes) > 1:
            for (source, mode), law in process.transfers.items():
                if mode in modes and process.mode_of[source] in modes:
                    asked = all_of([among(state, [source]), apply("==", Ref(name, "M"), mode)])
                    yield self._edge(MOVE, asked, self._draw(name, law), action="move")
            yield self._edge(MOVE, negated(Ref(name, "moving")), [_destination([])], action="move")

    def _draw(self, name: str, law: Outcomes) -> list[Json]:
        """The likeliest outcome takes the rest, so that the sum is 1 in exact arithmetic too."""
        chances: dict[str, Json] = dict(law)
        others = [p for state, p in law if state != likeliest(law)]
        chances[likeliest(law)] = joined("-", [1, joined("+", others)]) if others else 1
        return [
            _destination([self._enter(name, x)]) | {"probability": {"exp": p}} for x, p in chances.items()
        ]

    def _enter(self, name: str, state: str) -> Json:
        return _assign(self._terms.of(Ref(name, "X")), self._terms.of(Symbol(name, state)))

    def _edge(self, phase: int, guard: Term, destinations: list[Json], **label: Json) -> Json:
        tests = [joined("==", ["phase", phase]), *([] if guard is True else [self._terms.of(guard)])]
        return {
            "location": _LOCATION,
            **label,
            "guard": {"exp": joined("and", tests)},
            "destinations": destinations,
        }


def _assign(variable: str, value: Json) -> Json:
    return {"ref": variable, "value": value}


def _destination(assignments: list[Json]) -> Json:
    return {"location": _LOCATION, "assignments": assignments}


def _automaton(name: str, comment: str, edges: list[Json]) -> Json:
    places = {"locations": [{"name": _LOCATION}], "initial-locations": [_LOCATION]}
    return {"name": name, "comment": comment, **places, "edges": edges}


def _synchronised(action: str, automata: list[Json]) -> Json:
    """All the automata that know the action take it together, and draw independently."""
    knows = [any(edge.get("action") == action for edge in automaton["edges"]) for automaton in automata]
    return {"synchronise": [action if known else None for known in knows], "result": action}
