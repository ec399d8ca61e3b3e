"""From a model to its block diagram, if it has one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from dataclasses import replace

from gbdmp.common.errors import Location, ModelError, listed, quoted
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.graph_searches import closure
from gbdmp.model.conditions import And, Condition, Failed, Or, atoms
from gbdmp.model.mission import Target, find_target
from gbdmp.model.model import Model
from gbdmp.model.network import Network, NetworkLink
from gbdmp.model.parts import Gate, MachineSwitch, Switch
from gbdmp.views.diagrams.blocks.parts import (
    Arrangement,
    Block,
    BlockDiagram,
    Crowd,
    Mesh,
    Part,
    Standby,
    Switched,
)
from gbdmp.views.diagrams.graphs.folding import Opened
from gbdmp.views.diagrams.graphs.graph import GRACE_NOTE, Graph, Vertex
from gbdmp.views.diagrams.graphs.trees import gate_rule, switch_rule_and_delay, tree_graph
from gbdmp.views.maintenance import time_of
from gbdmp.views.production import capacity_caption

MAX_NESTING = 50
# More plain blocks than this in parallel make a crowd, since one column of them could not be read.
_TALLEST_COLUMN = 16
_MOST_SWITCH_NOTES = 8
_IN_SERIES = "in series"


class NoBlockDiagram(ModelError):
    """The logic is more than series, parallel, votes, standby and networks."""


def block_diagram(
    model: Model, target: str | None = None, depth: int | None = None, opened: Sequence[str] | Opened = ()
) -> BlockDiagram:
    found = find_target(model, target)
    tree = tree_graph(model, found, None, opened, _places_in_networks(model))
    builder = _Builder(model, tree, [atom.name for atom in atoms(found.condition)], depth)
    top = builder.of_condition(found.condition, found.name)
    return BlockDiagram(tree.title, top, tuple(builder.notes()), builder.size, tree.remarks)


def network_diagram(model: Model, target: str | None, opened: Sequence[str] | Opened = ()) -> BlockDiagram:
    """One network with a box for each vertex, whatever lies below those and whatever acts on them."""
    networks = [name for name, gate in model.gates.items() if gate.network]
    if target is None and len(networks) == 1:
        name = networks[0]
    elif (name := only_node(model, target) if networks else "") not in networks:
        advice = f"give one of {listed(networks)} as --target" if networks else "this model has none"
        raise ModelError(f"--as network draws a network gate; {advice}")
    tree = tree_graph(model, Target(name, Failed(name)), None, opened, _places_in_networks(model))
    builder = _Builder(model, tree, [name], 1, bare=True)
    top = builder.of_condition(Failed(name), name)
    return BlockDiagram(tree.title, top, tuple(builder.notes()), builder.size, tree.remarks)


def aims_at_a_network(model: Model, target: str | None) -> bool:
    gate = model.gates.get(only_node(model, target))
    return gate is not None and gate.network is not None


def only_node(model: Model, target: str | None) -> str:
    """The node whose failure is the target, if it is no more than that."""
    condition = find_target(model, target).condition if target is not None or model.top else None
    return condition.name if isinstance(condition, Failed) else ""


def _places_in_networks(model: Model) -> dict[str, Hashable]:
    """Members of a group are one box of a network only if they are side by side in it."""
    places: dict[str, list[Hashable]] = {}
    for name, gate in model.gates.items():
        if network := gate.network:
            sources, sinks = set(network.sources), set(network.sinks)
            for node in network.nodes:
                around = (frozenset(way.successors[node]) for way in (network, network.reversed))
                places.setdefault(node, []).append((name, *around, node in sources, node in sinks))
    return {node: tuple(found) for node, found in places.items()}


def _refusal(reason: str, where: Location | None) -> ModelError:
    return NoBlockDiagram(f"there is no block diagram of this, since {reason}; draw it --as tree", where)


class _Builder:
    """It reads the tree with its groups and subsystems closed, so that both pictures show the same symbols.

    A gate with several parents is drawn in full once, so a diagram is no larger than its tree.
    """

    def __init__(
        self, model: Model, tree: Graph, tops: Sequence[str], depth: int | None, bare: bool = False
    ) -> None:
        self._model, self._depth, self._bare = model, depth, bare
        self._vertices = {name: vertex for vertex in tree.vertices for name in (vertex.name, *vertex.names)}
        self._children: dict[str, list[str]] = {}
        self._inputs: dict[str, list[str]] = {}
        for link in tree.links:
            if link.kind in ("child", "feeds"):
                ((cause, effect),) = link.influences()
                (self._children if link.kind == "child" else self._inputs).setdefault(effect, []).append(
                    cause
                )
        below = self._children | self._inputs
        reached = closure(tops, below)
        self._uses = Counter([*tops, *(name for above in reached for name in below.get(above, ()))])
        self._obstacles = self._find_obstacles()
        self._drawn: set[str] = set()
        self._notes: dict[str, None] = {}
        self._switches: dict[str, Switch] = {}
        self._in_service = {s.name: _required_at_the_start(s) for s in model.switches.values()}
        self.size = 0

    def of_condition(self, condition: Condition, target: str) -> Part:
        if isinstance(condition, Failed):
            return self._unit(self._vertices[condition.name], 0, "")
        if not isinstance(condition, And | Or):
            raise _refusal(f"the target {quoted(target)} has the term {quoted(str(condition))}", None)
        parts = tuple(self.of_condition(term, target) for term in condition.terms)
        return Arrangement("", 1 if isinstance(condition, And) else len(parts), len(parts), parts)

    def notes(self) -> Iterator[str]:
        yield from self._notes
        if self._model.bdmp_keys:
            yield "The tree shows more of what is required, and when."
        for switch in list(self._switches.values())[:_MOST_SWITCH_NOTES]:
            read = listed((node for node in dict.fromkeys(switch.inputs) if node not in switch.outputs), 6)
            yield f"The switch {switch.name} ({switch_rule_and_delay(switch, self._model)})" + (
                f" also depends on {read}." if read else " reads only what it drives."
            )
        if len(self._switches) > _MOST_SWITCH_NOTES:
            yield "The tree shows what the other switches depend on."

    def _note(self, text: str, applies: object = True) -> None:
        if applies:
            self._notes[text] = None

    def _find_obstacles(self) -> dict[str, ModelError]:
        """The nodes that do not fail by themselves alone, or cannot serve in all their places at once."""
        model, found = self._model, dict[str, ModelError]()
        for name, dependency in model.dependencies.items():
            refusal = _refusal(f"the dependency {quoted(name)} makes other parts fail", dependency.where)
            found |= dict.fromkeys(dependency.dependents, refusal)
        for name, gate in model.gates.items():
            if gate.is_restriction:
                refusal = _refusal(f"the {gate.kind} gate {quoted(name)} forbids some failures", gate.where)
                found |= dict.fromkeys(gate.children, refusal)
        for spare, gates in model.rivals.items():
            found[spare] = _refusal(
                f"{listed(gates)} share the spare {quoted(spare)}", model.gates[gates[0]].where
            )
        return found

    def _part(self, name: str, level: int, joined: str) -> Part:
        """A child of a gate, with what keeps it on standby."""
        model, vertex = self._model, self._vertices[name]
        part, names = self._unit(vertex, level, joined), vertex.names
        if self._bare:
            acted_on = (model.driver, model.trigger_origin, self._obstacles)
            self._note(
                "The tree shows what else acts on these parts.", any(names[0] in each for each in acted_on)
            )
            return part
        if origin := model.trigger_origin.get(names[0]):
            is_inverted = names[0] in model.inverted
            part = Standby(part, f"standby {'once' if is_inverted else 'until'} {origin} fails")
        if switch := model.driver.get(names[0]):
            waiting = sum(name not in self._in_service[switch] for name in names)
            if waiting:
                part = Standby(part, "standby" if waiting == len(names) else f"{waiting} on standby")
            self._switches[switch] = model.switches[switch]
            part = self._switched(part, switch, waiting < len(names))
        return part

    def _switched(self, part: Part, switch: str, closed: bool) -> Part:
        self._note("A contact is closed while its block is in service. It is drawn in its initial state.")
        return Switched(part, switch, closed)

    def _unit(self, vertex: Vertex, level: int, joined: str) -> Part:
        """`joined` says how the members of a group stand to each other."""
        for name in () if self._bare else vertex.names:
            if name in self._obstacles:
                raise self._obstacles[name]
        repeated = self._uses[vertex.name] > 1 and not self._bare
        self._note(
            "A filled corner marks a part that counts in several places. It is one and the same.", repeated
        )
        if vertex.kind == "rack":
            blocks = tuple(self._block(member, vertex.name, "", repeated) for member in vertex.members)
            return Crowd(f"{vertex.name} {vertex.mark} {joined}".strip(), blocks, joined == _IN_SERIES)
        if vertex.kind != "gate":
            return self._block(vertex, vertex.name, joined, repeated)
        self.size += 1
        gate = self._model.gates[vertex.name]
        if vertex.symbol == "constant":
            return Block(
                gate.name, "gate", ("never fails" if gate.threshold else "always failed",), 1, repeated
            )
        if gate.name in self._drawn or (self._depth is not None and level >= self._depth):
            caption = "drawn in full elsewhere" if gate.name in self._drawn else "inside left out"
            remarks = filter(None, (capacity_caption(gate, self._model), caption))
            return Block(gate.name, "gate", tuple(remarks), 1, repeated)
        if level > MAX_NESTING:
            raise ModelError(
                f"these blocks are nested more than {MAX_NESTING} deep; draw a part, with --target or --depth"
            )
        self._drawn.add(gate.name)
        part = replace(self._of_gate(gate, level + 1), repeated=repeated)
        if remark := capacity_caption(gate, self._model):
            self._note(f"{gate.name}: {remark}.", not level)  # the top has no frame
            return replace(part, name=f"{gate.name}, {remark}")
        return part

    def _block(self, vertex: Vertex, linked_as: str, joined: str, repeated: bool) -> Block:
        self.size += 1
        count = len(vertex.names)
        words = [vertex.caption, joined * (count > 1)]
        if inputs := self._inputs.get(linked_as):
            words.append(f"uses {listed(inputs, 4)}")
            self._note("What a subsystem uses lies outside it, and is common to all that use it.")
        closed, remarks = vertex.kind == "subsystem", tuple(filter(None, words))
        self._note("A box with bars at its sides is a closed subsystem.", closed)
        return Block(vertex.name, "subsystem" if closed else "component", remarks, count, repeated)

    def _of_gate(self, gate: Gate, level: int) -> Arrangement | Mesh:
        children, total = self._children[gate.name], len(gate.children)
        self._note("Mode factors are left out.", any(factor != 1 for factor in gate.children.values()))
        if gate.network:
            return self._mesh(gate.name, gate.network, level)
        if gate.kind == "spare":
            first, *spares = (self._part(child, level, "") for child in children)
            waiting = (self._switched(Standby(p, f"spare {n}"), "", False) for n, p in enumerate(spares, 1))
            return Arrangement(gate.name, 1, total, (self._switched(first, "", True), *waiting))
        if gate.kind != "count":
            raise _refusal(
                f"the {gate.kind} gate {quoted(gate.name)} depends on the order of failures", gate.where
            )
        if gate.at_most is not None or not gate.threshold:
            rule = " ".join(gate_rule(gate)).strip()
            raise _refusal(f"the gate {quoted(gate.name)} ({rule}) has a negation", gate.where)
        need = total - gate.threshold + 1
        joined = _IN_SERIES if need == total else "in parallel" if need == 1 else "as separate branches"
        self._note("A circle with k/n works while k of its n branches do.", 1 < need < total)
        parts = [self._part(child, level, joined) for child in children]
        if gate.grace:
            self._note(GRACE_NOTE)
            parts = [Standby(part, time_of(gate.data, "grace", self._model)) for part in parts]
        plain = [part for part in parts if isinstance(part, Block) and part.count == 1]
        if need < total and len(plain) > _TALLEST_COLUMN:
            others = (part for part in parts if not (isinstance(part, Block) and part.count == 1))
            parts = [Crowd(f"{len(plain)} {joined}", tuple(plain)), *others]
        return Arrangement(gate.name, need, total, tuple(parts))

    def _mesh(self, name: str, network: Network, level: int) -> Mesh:
        boxes = {j: j for j in network.junctions} | {
            node: self._vertices[node].name for node in network.nodes
        }
        links = dict.fromkeys(NetworkLink(boxes[k.start], boxes[k.end], k.both_ways) for k in network.links)
        sources, sinks = (
            tuple(dict.fromkeys(boxes[v] for v in ends)) for ends in (network.sources, network.sinks)
        )
        self.size += len(network.junctions) + len(links)
        self._note("A network works while each sink can be reached from a source, through blocks that work.")
        self._note("A link with an arrow goes only that way.", not all(link.both_ways for link in links))
        parts = {c: self._part(c, level, "" if c in sinks else "in parallel") for c in self._children[name]}
        return Mesh(name, Network(network.junctions, tuple(links), sources, sinks), FrozenDict(parts))


def _required_at_the_start(switch: Switch) -> set[str]:
    if isinstance(switch, MachineSwitch):
        outputs = switch.machine.states[switch.machine.initial]
        return {node for node, on in zip(switch.outputs, outputs, strict=True) if on}
    return set(switch.units[: switch.need])
