"""A fresh `Work`: the first half of the start, which is the same for every history."""

from __future__ import annotations

import numpy as np

from gbdmp.kernel.tables import layout
from gbdmp.kernel.tables.layout import INDEX, NONE, Array, Tables, Work, private


def new_work(tables: Tables, sampling: bool, labelled: bool = False) -> Work:
    """Switches and gates in their initial states, and `R` and `M` as they are with no node failed."""
    count, words = len(tables.elements), len(tables.owners)
    meters = tables.meters
    work = Work(
        now=private(count, layout.NOW),
        key=private(words, np.uint64),
        origin=private(words, np.uint64),
        saved=private(words, np.uint64),
        start_laws=private(tables.components, INDEX),
        upwards=private(count + 1, INDEX),
        downwards=private(count + 1, INDEX),
        moved=private(count + 1, INDEX),
        provoked=private(count + 1, INDEX),
        changed=private(count + 1, INDEX),
        sought=private(len(tables.always_relevant) + 1, INDEX),
        visits=private(layout.REMEMBERED_ROUNDS, layout.VISIT),
        trail=private(2 * layout.REMEMBERED_ROUNDS * len(tables.variables), layout.WRITE),
        landmark=private(words, np.uint64),
        draws=private(4 * tables.components + 1024, layout.DRAW),
        winners=np.full(len(tables.moves), NONE, np.int32),
        failures=private(labelled * (4 * tables.components + 1024), np.int64),
        witnesses=private(len(tables.networks), layout.WITNESS),
        searched=private(len(tables.vertices), layout.SEARCHED),
        known_cuts=private(int(tables.networks["end_known"].max(initial=0)), np.int8),
        gauges=private(int(meters["gauge"].max()) + 1 if len(meters) else 0, layout.GAUGE),
        stale=private(1 + (len(meters) + 63) // 64, np.uint64),
        rooms=private(len(tables.pipes), np.float64),
        reached=private(len(tables.points) - 1, layout.REACHED),
        known_flows=private(int(meters["end_amount"].max(initial=0)), np.float64),
        registers=private(1, layout.REGISTERS),
    )
    work.registers["sampling"] = sampling
    _start_meters(len(meters), work)
    _start_switches(tables, work.now)
    _start_modes(tables, work.now)
    components = slice(tables.components)
    work.start_laws[:] = tables.elements["first_initial"][components] + work.now["mode"][components]
    fields = tables.variables
    of_field = work.now[fields["element"]]
    values = np.where(fields["holds"] == layout.REQUIRED, of_field["required"], of_field["state"])
    np.bitwise_or.at(work.key, fields["word"], values.astype(np.uint64) << fields["shift"])
    work.origin[:] = work.key
    # Gates have yet to notice the children that are not required, and their own negations.
    gates = np.flatnonzero(
        (tables.elements["kind"] >= layout.GATE) & (tables.elements["kind"] < layout.MACHINE)
    )
    work.upwards[0], work.upwards[1 : len(gates) + 1] = len(gates), gates
    work.now["queued"][gates] = layout.UPWARDS
    return work


def _start_meters(count: int, work: Work) -> None:
    """All are stale."""
    words = len(work.stale) - 1
    shift = max(0, (words - 1).bit_length() - 6)
    work.registers["stale_shift"], work.stale[0] = shift, 2 ** -(-words >> shift) - 1
    work.stale[1:] = np.packbits(np.arange(64 * words) < count, bitorder="little").view("<u8")
    work.gauges["flow"], work.known_flows[:] = np.inf, -1


def _start_switches(tables: Tables, now: Array) -> None:
    now["required"] = True
    spares = tables.elements["kind"] == layout.SPARE
    now["state"][spares] = 1
    now["holders"][tables.links["element"][tables.elements["first_child"][spares]]] = 1
    for number in np.flatnonzero(tables.elements["kind"] >= layout.MACHINE):
        switch = tables.elements[number]
        driven = tables.links["element"][switch["first_child"] : switch["end_child"]]
        if switch["kind"] == layout.MACHINE:
            now["state"][number] = switch["first_initial"]
            first = switch["first_state"] + switch["first_initial"] * len(driven)
            now["required"][driven] = tables.outputs[first : first + len(driven)]
        else:
            now["required"][driven[switch["threshold"] :]] = False


def _start_modes(tables: Tables, now: Array) -> None:
    links, required = tables.links.tolist(), now["required"].tolist()
    modes, lost = [0] * len(now), [0] * len(now)
    rows = tables.elements[
        ["kind", "is_root", "origin", "is_inverted", "first_parent", "first_reader"]
    ].tolist()
    for node, (kind, is_root, origin, is_inverted, first, end) in reversed(list(enumerate(rows))):
        for gate, _ in links[first:end]:
            lost[gate] += not required[node]
        if kind == layout.FIXED_COMPONENT:
            modes[node] = 1
        elif required[node] and (origin == NONE or is_inverted):
            modes[node] = max(
                [is_root, *(modes[gate] * (f if f >= 0 else f == ~0) for gate, f in links[first:end])]
            )
    now["mode"], now["lost"] = modes, lost
