"""Where each variable of a state lies in its bit-packed key."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from functools import partial

import numpy as np

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.kernel.tables.layout import FREE, INDEX, REQUIRED, STATE, TURN, VARIABLE, Array
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.lowering.core import Queue
from gbdmp.model.model import Model
from gbdmp.model.parts import MachineSwitch

_WORD_BITS = 64


class Packing:
    _queues: Mapping[str, Queue] = FrozenDict()  # for those that the first release pickled

    def __init__(self, model: Model) -> None:
        self._model = model = core_of(model)
        self._queues = model.queues
        self.state_names: dict[str, tuple[str, ...]] = {
            name: component.process.states for name, component in model.components.items()
        }
        units: list[str] = []
        for name, switch in model.switches.items():
            if isinstance(switch, MachineSwitch):
                self.state_names[name] = tuple(switch.machine.states)
            else:
                units += switch.units
        sizes = {(name, STATE): len(states) for name, states in self.state_names.items()}
        sizes |= {(unit, REQUIRED): 2 for unit in units}
        self._remembering = {name: gate for name, gate in model.gates.items() if gate.has_memory}
        sizes |= {(name, STATE): 2 ** len(gate.children) for name, gate in self._remembering.items()}
        for name, queue in model.queues.items():
            sizes[name, FREE] = queue.most_free + 1
            sizes |= {(name, TURN + job): len(queue.jobs) + 1 for job in range(len(queue.jobs))}
        self.numbers = {variable: number for number, variable in enumerate(sizes)}
        self._fields: list[tuple[int, int, int]] = []
        word = shift = 0
        for size in sizes.values():
            width = max(1, (size - 1).bit_length())
            if shift + width > _WORD_BITS:
                word, shift = word + 1, 0
            self._fields.append((word, shift, 2**width - 1))
            shift += width

    @property
    def state_numbers(self) -> dict[str, dict[str, int]]:
        numbered = {states: {x: n for n, x in enumerate(states)} for states in set(self.state_names.values())}
        return {name: numbered[states] for name, states in self.state_names.items()}

    def tables(self, elements: Mapping[str, int]) -> tuple[Array, Array]:
        """`Tables.variables` and `Tables.owners`."""
        variables = np.zeros(len(self._fields), VARIABLE)
        variables["word"], variables["shift"], variables["mask"] = zip(*self._fields, strict=True)
        variables["element"] = [elements[name] for name, _ in self.numbers]
        variables["holds"] = [holds for _, holds in self.numbers]
        variables["salt"] = np.frombuffer(hashlib.shake_128().digest(8 * len(variables)), "<u8") | np.uint64(
            1
        )
        bits = np.arange(_WORD_BITS * (self._fields[-1][0] + 1))
        owners = np.searchsorted(_WORD_BITS * variables["word"] + variables["shift"], bits, side="right") - 1
        return variables, owners.astype(INDEX).reshape(-1, _WORD_BITS)

    def field(self, name: str, holds: int = STATE) -> tuple[int, int, int]:
        """The word, shift and mask of a variable."""
        return self._fields[self.numbers[name, holds]]

    def column(self, keys: Array, name: str) -> Array:
        """The state of one component in each of these keys, as a place in `Process.states`."""
        word, shift, mask = self.field(name)
        return (keys[:, word] >> np.uint64(shift) & np.uint64(mask)).astype(np.int64)

    def unpack(self, key: Array) -> tuple[dict[str, str], dict[str, str | tuple[str, ...]]]:
        """The states of the components and of the switches. That of a strategy is its required units."""
        read = partial(self._read, key.tolist())
        components = {name: self.state_names[name][read(name, STATE)] for name in self._model.components}
        switches = {
            name: self.state_names[name][read(name, STATE)]
            if isinstance(switch, MachineSwitch)
            else tuple(unit for unit in switch.units if read(unit, REQUIRED))
            for name, switch in self._model.switches.items()
        }
        for name, gate in self._remembering.items():
            switches[name] = tuple(
                child for bit, child in enumerate(gate.children) if read(name, STATE) >> bit & 1
            )
        return components, switches

    def lines(self, key: Array) -> dict[str, tuple[int, tuple[int, ...]]]:
        """What each queue has free, and the jobs that have a turn, in their order."""
        read, lines = partial(self._read, key.tolist()), {}
        for name, queue in self._queues.items():
            turns = sorted((read(name, TURN + job), job) for job in range(len(queue.jobs)))
            lines[name] = read(name, FREE), tuple(job for turn, job in turns if turn)
        return lines

    def _read(self, words: list[int], name: str, holds: int) -> int:
        word, shift, mask = self.field(name, holds)
        return words[word] >> shift & mask
