"""The tables of tree_importance.py, from a model whose laws are exponential."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from gbdmp.analyses.simulation.approximation.exponential import generator_of
from gbdmp.analyses.simulation.approximation.static_tree import InStates, Node, NotRequired, Vote
from gbdmp.analyses.simulation.rare.backward import exponentials
from gbdmp.analyses.simulation.rare.chain_importance import Expected
from gbdmp.analyses.simulation.rare.periods import Periods
from gbdmp.analyses.simulation.rare.tree_importance import (
    BEYOND_THE_CHAIN,
    FORECAST,
    NODE,
    OUTLOOK,
    WITHIN_THE_CHAIN,
    WORTH,
    TreeGuide,
    forecast_rows,
)
from gbdmp.kernel.tables.layout import INDEX, REQUIRED, Array
from gbdmp.kernel.tables.packing import Packing
from gbdmp.model.model import Model
from gbdmp.model.parts import MachineSwitch
from gbdmp.model.process import Process
from gbdmp.semantics import switching
from gbdmp.semantics.stepper import Stepper

_LAG_RATIO, _MOST_LAGS = 5.0, 14


def build_tree_guide(
    model: Model, tree: list[Node], periods: Periods, known: Mapping[float, tuple[Expected, Expected]]
) -> TreeGuide:
    """Importance is a share of the tree's own totals up to each deadline.

    Those may be far out. So beyond the chain they are brought within the range that is `known` from it.
    """
    lags = [_lags(outlook.time_left, periods.stays) for outlook in periods.outlooks]
    ends = np.cumsum([len(own) for own in lags])
    rows = _Rows(model, np.concatenate(lags), ends - 1)
    nodes, children, start_rows = [], list[int](), []
    for node in (*tree, *[None] * (not tree)):
        if isinstance(node, Vote):
            nodes.append((0, 0, 0, 0, node.threshold, len(children), len(children) + len(node.children)))
            children += node.children
            start_rows.append(0)
        else:
            assert node is None or isinstance(node, InStates | NotRequired)  # the others are a plant's
            (word, shift, mask), first_row, start_row = rows.add(node)
            nodes.append((mask, word, shift, first_row, 0, 0, 0))
            start_rows.append(start_row)
    outlooks = np.zeros(len(lags), OUTLOOK)
    outlooks["first_lag"][1:], outlooks["ever"] = ends[:-1], ends - 1
    outlooks["period"] = [outlook.period for outlook in periods.outlooks]
    guide = TreeGuide(
        np.array(nodes, NODE),
        np.array(children, INDEX),
        outlooks,
        worths=np.zeros((len(lags), 2), WORTH),
        spans=np.concatenate([own * np.where(own == own[0], 0.5, np.log(_LAG_RATIO)) for own in lags]),
        of_rows=np.vstack(rows.blocks),
        rows=np.array(start_rows, INDEX),
        known_rows=np.full((len(lags), len(nodes)), np.iinfo(INDEX).max, INDEX),
        of_nodes=np.zeros((len(nodes), ends[-1]), FORECAST),
        changed=np.zeros(len(nodes), np.bool_),
        counts=np.zeros(len(children) + 1, FORECAST),
    )
    totals: dict[float, dict[int, Expected]] = {}
    for number, outlook in enumerate(periods.outlooks):
        if outlook.period == 0:
            own = Expected(*forecast_rows(guide, number))
            within_range = Expected(*np.clip(own, *known[outlook.deadline]))
            totals[outlook.deadline] = {WITHIN_THE_CHAIN: own, BEYOND_THE_CHAIN: within_range}
        for side, total in totals[outlook.deadline].items():
            guide.worths[number, side] = total.worth(outlook.stress)
    return guide


def _lags(time_left: float, stays: tuple[float, ...]) -> Array:
    """The time left; shorter ones near which some component forgets its state; and the lag `ever`."""
    lags = time_left / _LAG_RATIO ** np.arange(_MOST_LAGS)
    near = np.searchsorted(stays, lags * 6) > np.searchsorted(stays, lags / 3)
    return np.append(lags[near | (lags == time_left)], time_left)


class _Rows:
    """A row for each value that a leaf reads, and one for the leaf at the start."""

    def __init__(self, model: Model, lags: Array, evers: Array) -> None:
        self._model, self._lags, self._evers = model, lags, evers
        self._packing, self._modes = Packing(model), Stepper(model).initial_modes()
        self._placed: dict[object, tuple[int, int]] = {}
        self._size = 0
        self.blocks: list[Array] = []

    def add(self, leaf: InStates | NotRequired | None) -> tuple[tuple[int, int, int], int, int]:
        """The field of the key that it reads, its first row, and its row at the start."""
        if leaf is None:
            return (0, 0, 0), *self._constants([False, False])
        if isinstance(leaf, NotRequired):
            switch = self._model.switches[self._model.driver[leaf.node]]
            at_start = not switching.outputs(switch, switching.initial_state(switch))[leaf.node]
            if not isinstance(switch, MachineSwitch):
                return self._packing.field(leaf.node, REQUIRED), *self._constants([True, False, at_start])
            idle = [not switching.outputs(switch, state)[leaf.node] for state in switch.machine.states]
            return self._packing.field(switch.name), *self._constants([*idle, at_start])
        process = self._model.components[leaf.component].process
        initial = process.initial[self._modes[leaf.component]]
        if (key := (id(process), leaf.states, initial)) not in self._placed:
            start = np.array([dict(initial).get(state, 0.0) for state in process.states])
            blocks = _forecasts(process, leaf.states, self._lags, self._evers)
            self._placed[key] = self._append(*(np.column_stack([block, block @ start]) for block in blocks))
        return self._packing.field(leaf.component), *self._placed[key]

    def _constants(self, values: list[bool]) -> tuple[int, int]:
        down = np.tile(values, (len(self._lags), 1))
        return self._append(down, np.zeros(down.shape))

    def _append(self, down: Array, failing: Array) -> tuple[int, int]:
        block = np.zeros(down.T.shape, FORECAST)
        block["down"], block["failing"] = np.minimum(down.T, 1), failing.T
        self.blocks.append(block)
        self._size += len(block)
        return self._size - len(block), self._size - 1


def _forecasts(process: Process, lost: frozenset[str], lags: Array, evers: Array) -> list[Array]:
    """Down and failing, by lag and state. The worst change to an active mode is granted."""
    places = {state: place for place, state in enumerate(process.states)}
    is_lost = np.array([state in lost for state in places], np.float64)
    transfers = {mode: np.zeros((len(places),) * 2) for mode in process.modes if mode}
    for (source, mode), law in process.transfers.items():
        for target, chance in law if mode else ():
            transfers[mode][places[source], places[target]] = chance
    lost_if_called = np.max([is_lost, *(transfer @ is_lost for transfer in transfers.values())], axis=0)
    down, failing = np.zeros((2, len(lags), len(places)))
    for mode, states in process.modes.items():
        own = [places[state] for state in states]
        generator = generator_of(process, mode, 1.0)
        until_lost = generator * (1 - is_lost[own, None])
        laws = exponentials(generator, lags)
        down[:, own], failing[:, own] = laws @ lost_if_called[own], laws @ (until_lost @ is_lost[own])
        # A unit may be called again and again.
        ever = exponentials(until_lost, lags[evers]) @ is_lost[own]
        down[evers[:, None], own] = ever + (lost_if_called[own] > is_lost[own])
    return [np.max([b, *(b @ each.T for each in transfers.values())], axis=0) for b in (down, failing)]
