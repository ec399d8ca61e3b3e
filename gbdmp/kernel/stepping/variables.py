"""Changes `X`, `U`, `F` and `R`, and queues just the elements that depend on the change."""

from __future__ import annotations

from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline
from gbdmp.kernel.containers.queues import append, push, take_last
from gbdmp.kernel.stepping.capacities import follow_capacity
from gbdmp.kernel.tables.layout import (
    CHANGED,
    DOWNWARDS,
    FAILED,
    FIXED_COMPONENT,
    GATE,
    INDEX,
    MODE,
    NONE,
    REQUIRED,
    SPARE,
    STATE,
    UPWARDS,
    Array,
    Record,
    Tables,
    Work,
)
from gbdmp.model.production import amounts

is_below = inline(amounts.is_below)


@inline
def queue_upwards(work: Work, element: Any) -> None:
    if not work.now[element].queued & UPWARDS:
        work.now[element].queued |= UPWARDS
        push(work.upwards, element)


@inline
def queue_downwards(tables: Tables, work: Work, node: Any) -> None:
    if tables.elements[node].kind != FIXED_COMPONENT and not work.now[node].queued & DOWNWARDS:
        work.now[node].queued |= DOWNWARDS
        push(work.downwards, INDEX(~node))  # inverted, so that parents come out first


@inline
def _follow_any_capacity(tables: Tables, work: Work, node: Any) -> None:
    if tables.elements[node].meter != NONE:
        follow_capacity(tables, work, INDEX(node))


@inline
def note_changed(work: Work, component: Any) -> None:
    if not work.now[component].queued & CHANGED:
        work.now[component].queued |= CHANGED
        append(work.changed, component)


@inline
def take_changed(work: Work) -> Any:
    component = take_last(work.changed)
    work.now[component].queued &= ~CHANGED
    return component


@inline
def state_row(tables: Tables, work: Work, component: Any) -> Record:
    return tables.states[INDEX(tables.elements[component].first_state + work.now[component].state)]


@inline
def _write_key(tables: Tables, work: Work, variable: Any, old: Any, new: Any) -> None:
    field = tables.variables[variable]
    work.key[field.word] ^= np.uint64(old ^ new) << np.uint64(field.shift)
    registers = work.registers[0]
    registers.hash += (np.uint64(new) - np.uint64(old)) * field.salt
    if registers.writes < len(work.trail):
        write = work.trail[np.uint64(registers.writes)]
        write.variable, write.flipped = variable, old ^ new
    registers.writes += 1


@inline
def count_fails(gate: Record, lost: Any) -> Any:
    return (gate.threshold <= lost) & (lost <= gate.ceiling)


@inline
def _count_in_parents(tables: Tables, work: Work, element: Record, lost: bool) -> None:
    for link in range(element.first_parent, element.first_reader):
        gate = tables.links[link].element
        now = work.now[gate]
        now.lost += 1 if lost else -1
        if tables.elements[gate].kind != GATE or count_fails(tables.elements[gate], now.lost) != now.failed:
            queue_upwards(work, gate)


@inline
def set_failed(tables: Tables, work: Work, node: Any, failed: bool) -> None:
    """Of a gate or a switch."""
    if work.now[node].failed != failed:
        _set_failed(tables, work, node, failed)
        _follow_any_capacity(tables, work, node)


@inline
def _set_failed(tables: Tables, work: Work, node: Any, failed: bool) -> None:
    element, now = tables.elements[node], work.now[node]
    if now.failed != failed:
        now.failed = failed
        if now.required:
            _count_in_parents(tables, work, element, failed)
        for link in range(element.first_reader, element.first_triggered):
            queue_upwards(work, tables.links[link].element)
        for link in range(element.first_triggered, element.first_child):
            queue_downwards(tables, work, tables.links[link].element)


@inline
def set_required(tables: Tables, work: Work, node: Any, required: bool) -> None:
    now = work.now[node]
    if now.required != required:
        now.required = required
        if not now.failed:
            _count_in_parents(tables, work, tables.elements[node], not required)
        queue_downwards(tables, work, node)
        _follow_any_capacity(tables, work, node)


@inline
def set_unit_required(tables: Tables, work: Work, unit: Any, required: bool) -> None:
    """`R` of a strategy's unit is also part of `U`."""
    was = work.now[unit].required
    if was != required:
        _write_key(tables, work, tables.elements[unit].required_variable, np.int32(was), np.int32(required))
        set_required(tables, work, unit, required)


@inline
def set_component_state(tables: Tables, work: Work, component: Any, state: Any) -> None:
    element, now = tables.elements[component], work.now[component]
    _write_key(tables, work, element.state_variable, now.state, state)
    now.state = state
    note_changed(work, component)
    for link in range(element.first_reader, element.end_state_reader):
        queue_upwards(work, tables.links[link].element)
    _set_failed(tables, work, component, state_row(tables, work, component).failed)
    _follow_any_capacity(tables, work, component)


@inline
def set_machine_state(tables: Tables, work: Work, switch: Any, state: Any) -> None:
    element = tables.elements[switch]
    _write_key(tables, work, element.state_variable, work.now[switch].state, state)
    work.now[switch].state = state
    row = element.first_state + state * np.int64(element.end_child - element.first_child)
    for link in range(element.first_child, element.end_child):
        set_required(tables, work, tables.links[link].element, tables.outputs[row])
        row += 1


@inline
def set_gate_memory(tables: Tables, work: Work, gate: Any, memory: Any) -> None:
    element, old = tables.elements[gate], work.now[gate].state
    _write_key(tables, work, element.state_variable, old, memory)
    work.now[gate].state = memory
    if element.kind != SPARE:
        return
    for link in range(element.first_child, element.end_child):
        place = np.int64(link - element.first_child)
        change = (memory >> place & 1) - (old >> place & 1)
        if change:
            child = tables.links[link].element
            work.now[child].holders += change
            queue_downwards(tables, work, child)


@inline
def run_program(tables: Tables, work: Work, first: Any) -> Any:
    return run_tests(tables.tests, work, first)


@inline
def run_tests(tests: Array, work: Work, first: Any) -> Any:
    step = np.int32(first)
    while step >= 0:
        test = tests[INDEX(step)]
        now = work.now[test.element]
        if test.looks_at == FAILED:
            value = np.int32(now.failed)
        elif test.looks_at == STATE:
            value = now.state
        elif test.looks_at == REQUIRED:
            value = np.int32(now.required)
        elif test.looks_at == MODE:
            value = now.mode
        else:
            capacity = work.gauges[test.element].capacity
            value = np.int32(np.int32(is_below(test.amount, capacity)) - is_below(capacity, test.amount))
        step = test.then if test.low <= value <= test.high else test.otherwise
    return ~step


@inline
def is_down(tables: Tables, work: Work) -> bool:
    return bool(run_program(tables, work, tables.target) == 1)
