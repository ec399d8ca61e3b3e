"""The page of `static`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import astuple

from gbdmp.model.units import unit_symbol
from gbdmp.results.static import MatrixAnalysis, SetFamily, StaticAnalysis
from gbdmp.views.pages.layout import Page, Table
from gbdmp.views.pages.numbers import counted, number
from gbdmp.views.pages.quantities import exact_availability, given_time, time_text

_MOST_TIMES_SHOWN = 12
_IMPORTANCE = (
    "event",
    "probability",
    "Birnbaum",
    "criticality",
    "diagnostic",
    "Fussell-Vesely",
    "RAW",
    "RRW",
)


def static_page(result: StaticAnalysis) -> Page:
    blocks: list[str | Table] = [Table(list(_headlines(result)))]
    if result.cut_sets:
        frequencies = result.frequency.cut_sets if result.frequency else None
        blocks += family_blocks(result.cut_sets, cut_kind(result), frequencies)
    if result.path_sets:
        blocks += family_blocks(result.path_sets, "minimal path set", None)
    if result.importance:
        blocks.append(
            Table([(n, *map(_shown, astuple(row))) for n, row in result.importance.items()], _IMPORTANCE)
        )
    if result.matrix:
        blocks += _matrix(result.matrix)
    horizon = given_time(result.horizon, result.time_unit)
    subtitle = (
        f"Target {result.target} at {horizon}: {counted(result.events, 'event')}, in {result.seconds:.2f} s."
    )
    return Page(result.model, subtitle, [*blocks, *result.notes])


def cut_kind(result: StaticAnalysis) -> str:
    return "minimal cut set" if result.coherent else "prime implicant"


def _shown(value: float | None, digits: int = 4) -> str:
    return "-" if value is None else number(value, digits)


def _headlines(result: StaticAnalysis) -> Iterator[tuple[str, str]]:
    unit = result.time_unit
    if result.probability is None:
        return
    yield f"probability, {'exact' if result.exact else 'approximate'}", number(result.probability)
    if len(result.times) <= _MOST_TIMES_SHOWN:
        for time, probability in zip(result.times, result.probabilities, strict=True):
            yield f"  at {given_time(time, unit)}", number(probability)
    if result.mean_probability is not None:
        yield "mean over the mission", number(result.mean_probability)
    for name, value in (("availability", result.availability), ("reliability", result.reliability)):
        if value is not None:
            yield f"{name} at {given_time(result.horizon, unit)}", exact_availability(result.probability)
    if result.approximations:
        labels = ("rare-event sum", "min-cut upper bound", "second-order lower bound")
        for label, value in zip(labels, astuple(result.approximations), strict=True):
            yield label, _shown(value, 6)
    if frequency := result.frequency:
        per = f" per {unit_symbol(unit)}" * bool(unit and frequency.system is not None)
        yield "failure frequency", _shown(frequency.system, 6) + per
        times = {"mean up time": frequency.mut, "mean down time": frequency.mdt, "MTBF": frequency.mtbf}
        for label, value in times.items():
            yield label, "-" if value is None else time_text(value, unit)
    if cut := result.truncation:
        yield f"sum of the cut sets up to order {cut.max_order}", _shown(cut.kept, 6)
        yield "neglected" + ", exact" * result.exact, _shown(cut.neglected, 6)
        yield "  Hughes's bound", _shown(cut.hughes, 6)
        yield "  improved", _shown(cut.improved, 6)
        if cut.decomposed is not None:
            yield "  about the pivots", number(cut.decomposed)


def family_blocks(family: SetFamily, kind: str, frequencies: Sequence[float] | None) -> list[str | Table]:
    orders = ", ".join(f"{count:,} of order {order}" for order, count in family.by_order.items())
    summary = counted(family.count, kind) + f" of {family.total:,}" * (family.count < family.total)
    first = "smallest" if None in family.probabilities else "likeliest"
    more = f" The {len(family.sets):,} {first} follow (--limit)." * (0 < len(family.sets) < family.count)
    columns = [family.probabilities, *([] if frequencies is None else [frequencies])]
    rows = [
        (*map(_shown, values), ", ".join(names) or "(empty)")
        for names, *values in zip(family.sets, *columns, strict=True)
    ]
    table = Table(rows, (*("probability", "frequency")[: len(columns)], kind))
    if set(family.probabilities) == {None}:
        table = Table([row[-1:] for row in rows], (kind,))
    return [f"{summary}{': ' * bool(orders)}{orders}.{more}", table]


def _matrix(matrix: MatrixAnalysis) -> list[str | Table]:
    blocks = list(matrix.sensitivities)
    rows = [(name, *(str(row.get(block, "-")) for block in blocks)) for name, row in matrix.rows.items()]
    facts = [
        ("absorbed rows", ", ".join(matrix.absorbed) or "none"),
        ("single failures", ", ".join(matrix.single_failures) or "none"),
        ("double failures", ", ".join(map(" + ".join, matrix.double_failures)) or "none"),
    ]
    sensitivities = [(block, _shown(value)) for block, value in matrix.sensitivities.items()]
    return [Table(rows, ("condition", *blocks)), Table(facts), Table(sensitivities, ("block", "sensitivity"))]
