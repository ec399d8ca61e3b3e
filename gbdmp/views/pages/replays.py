"""The pages of `replay`: a table of steps, and the same steps explained."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, Sequence
from itertools import chain, pairwise
from typing import TYPE_CHECKING

from gbdmp.common.errors import listed
from gbdmp.views.dial import Dial
from gbdmp.views.pages.layout import Page, Table
from gbdmp.views.pages.numbers import counted
from gbdmp.views.pages.quantities import given_time
from gbdmp.views.pages.shortfalls import OutputReport, standing

if TYPE_CHECKING:
    from gbdmp.results.replays import Cause, Replay, RoundChanges, Step

_DEEPEST_INDENT = 30
_MOST_NAMES = 40


def replay_page(replay: Replay) -> Page:
    first = replay.steps[0]
    moving = {name for step in replay.steps for name, x in _parts(step).items() if x != _parts(first)[name]}
    start = [f"{name} {x}" for name, x in _parts(first).items() if name in moving or len(_parts(first)) <= 12]
    start += (f"{name} ({words})" for name, words in first.situations.items())
    changes = [listed(start, _MOST_NAMES), *(_changes(*pair) for pair in pairwise(replay.steps))]
    rows = [
        [str(number), _time(step, replay), step.event or "start", changed, "DOWN" if step.down else "up"]
        for number, (step, changed) in enumerate(zip(replay.steps, changes, strict=True))
    ]
    header = ["step", "time", "event", "then", "system"]
    if replay._model.demand:  # `then` can be so wide that it would push the figures out of sight
        columns = OutputReport(replay).columns()
        figures = zip((header, *rows), (columns, *zip(*columns.values(), strict=True)), strict=True)
        header, *rows = ([*row[:3], row[4], *cells, row[3]] for row, cells in figures)
    if all(step.time is None for step in replay.steps[1:]):
        header, *rows = ([row[0], *row[2:]] for row in (header, *rows))
    return _page(replay, [Table(rows, header)])


def explanation_page(replay: Replay) -> Page:
    report = OutputReport(replay) if replay._model.demand else None
    return _page(replay, ["\n".join(_explained(replay, n, report)) for n in range(len(replay.steps))])


def verdict(replay: Replay) -> str:
    checks = [check for step in replay.steps for check in step.expectations]
    if replay.passed:
        return f"Passed: {counted(len(checks), 'expectation')} held." if checks else ""
    broken = sum(not check.holds for check in checks)
    return f"FAILED: {broken} of {counted(len(checks), 'expectation')} did not hold."


def failures(replay: Replay) -> Iterator[str]:
    for number, step in enumerate(replay.steps):
        for check in step.expectations:
            if not check.holds:
                place = f"{check.where}: " if check.where else ""
                yield f"{place}at step {number}, expected `{check.condition}`, but {check.found}"


def _page(replay: Replay, blocks: list[str | Table]) -> Page:
    subtitle = f"{replay.description}\nTarget {replay.target}.".strip()
    output = OutputReport(replay).summary() if replay._model.demand else []
    return Page(replay.model, subtitle, [*blocks, *output, "\n".join(failures(replay)), verdict(replay)])


def _parts(step: Step) -> Mapping[str, str]:
    return {**step.switches, **step.states}


def _time(step: Step, replay: Replay) -> str:
    if step.time is None:
        return ""
    if replay._model.plant_keys or replay._model.demand:  # as in its situations and shortfalls
        return Dial(replay._model, replay._shortest_fixed_time).instant(step.time)
    return given_time(step.time, replay.time_unit)


def _changes(before: Step, after: Step) -> str:
    """Every switch and component that moved, beyond the event itself, and all that has a new situation."""
    was, now = _parts(before), _parts(after)
    moved = {
        name: f" {x}"
        for name, x in now.items()
        if x != was[name] and not f"{after.event} (".startswith(f"{name}: {was[name]} -> {x} (")
    }
    for name, words in _news(before.situations, after.situations):
        moved[name] = f"{moved.get(name, '')} ({words})"
    stocks = (f"{name} ({words})" for name, words in _news(before.stocks, after.stocks))
    return listed(chain((name + words for name, words in moved.items()), stocks), _MOST_NAMES)


def _news(before: Mapping[str, str], after: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    return ((name, words) for name, words in after.items() if words != before.get(name))


def _circumstances(step: Step, previous: Step | None) -> Iterator[str]:
    """Crews and stocks only where they have changed."""
    crews = _news(previous.crews, step.crews) if previous else step.crews.items()
    stocks = _news(previous.stocks, step.stocks) if previous else step.stocks.items()
    situations = [f"{name}: {words}" for name, words in step.situations.items()]
    yield from _labelled("then", step.then)
    yield from _labelled("now", situations)
    yield from _labelled("crew", [f"{name}: {words}" for name, words in crews])
    yield from _labelled("stock", [f"{name}: {words}" for name, words in stocks])


def _labelled(label: str, lines: Sequence[str]) -> Iterator[str]:
    more = [f"and {len(lines) - _MOST_NAMES:,} more"] * (len(lines) > _MOST_NAMES)
    return (
        f"  {'' if number else label:<9}{text}" for number, text in enumerate([*lines[:_MOST_NAMES], *more])
    )


def _explained(replay: Replay, number: int, report: OutputReport | None) -> Iterator[str]:
    step, previous = replay.steps[number], replay.steps[number - 1] if number else None
    when = f" at {_time(step, replay)}" if previous and step.time is not None else ""
    yield f"Step {number}{when}: {step.event or 'start'}"
    for count, changes in enumerate(step.rounds, 1):
        for line, text in enumerate(round_lines(changes, replay._model.gates)):
            yield f"  {f'round {count}' if line == 0 else '':<9}{text}"
    yield from _circumstances(step, previous)
    yield from _labelled("output", [report.reading(step)] if report else [])
    if not step.down:
        yield "  The system is up."
    elif previous and previous.down and previous.causes == step.causes:
        yield "  The system is still DOWN, for the same causes."
    else:
        yield "  The system is DOWN" + (", because:" if step.causes else ".")
        yield from _chain(step.causes, step)
    if report and report.matters(number):
        words = f"  {standing(replay._model, step)}"
        is_told = previous and report.matters(number - 1) and previous.limits == step.limits
        if is_told or step.limits == step.causes:
            yield f"{words}, for the same causes."
        else:
            yield f"{words}, because:"
            yield from _chain(step.limits, step)
        yield from (f"  {line}" for line in report.during(number))


def _chain(causes: Sequence[Cause], step: Step) -> Iterator[str]:
    yield from (f"    {'  ' * min(cause.depth, _DEEPEST_INDENT)}{cause.text}" for cause in causes)
    yield from (f"  {line}" for line in in_short(causes, step))


def in_short(causes: Sequence[Cause], step: Step) -> Iterator[str]:
    def names(kind: str) -> dict[str, None]:
        return dict.fromkeys(cause.name for cause in causes if cause.kind == kind)

    if failed := [name for name in names("failed") if name in step.states]:
        yield f"Failed components: {listed(failed, _MOST_NAMES)}."
    if degraded := [name for name in names("reduced") if name in step.states]:
        yield f"Below their full capacity: {listed(degraded, _MOST_NAMES)}."
    if idle := [name for name in names("not_required") if name not in step.failed]:
        switches = listed(names("switch"), _MOST_NAMES)
        yield f"Sound but not required: {listed(idle, _MOST_NAMES)}, by {switches}."


def round_lines(changes: RoundChanges, gates: Container[str]) -> Iterator[str]:
    def named(label: str, values: Mapping[str, bool], wanted: bool) -> list[str]:
        names = [name for name, value in values.items() if value == wanted]
        return [f"{label}: {listed(names, _MOST_NAMES)}"] if names else []

    yield from named("now failed", changes.failed, True) + named("no longer failed", changes.failed, False)
    for move in changes.moves:
        if move.switch in gates:
            yield f"gate {move.switch} {move.reason}"
        else:
            yield f"switch {move.switch}: {move.source} -> {move.target}, on `{move.reason}`"
    yield from named("now required", changes.required, True) + named(
        "no longer required", changes.required, False
    )
    if changes.modes:
        yield "new modes: " + listed((f"{name} {mode}" for name, mode in changes.modes.items()), _MOST_NAMES)
    yield from (f"provoked: {event}" for event in changes.provoked)
