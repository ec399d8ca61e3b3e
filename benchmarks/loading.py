"""The time to load long equipment lists and many instances of a subsystem, and how it grows.

Every row has its own rates, so that nothing is shared. Each load has a process to itself, and is timed in
CPU seconds, without the imports of gbdmp.
"""

from __future__ import annotations

import csv
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from harness import begin, report, run_command

TIMER = (
    "import sys, time; from gbdmp import load; began = time.process_time(); model = load(sys.argv[1]);"
    "print(time.process_time() - began, len(model.components))"
)
TRAIN = (
    "subsystems:\n  train:\n    parameters: {lam: 1e-4}\n    inputs: [power]\n    components:\n"
    + "".join(f"      c{i}: {{failure_rate: {i + 1} * lam, mttr: {8 + i} h}}\n" for i in range(10))
    + "    gates:\n      pair: {parallel: [c0, c1]}\n"
    + f"      lost: {{series: [power, pair, {', '.join(f'c{i}' for i in range(2, 10))}]}}\n"
    + "gates:\n  plant: {need: 2, of: [T]}\ncomponents:\n  bus: {mttf: 10 years, mttr: 12 h}\n"
)


def rows(count: int) -> Iterator[tuple[object, ...]]:
    yield "Tag", "Group", "MTBF (years)", "MTTR (h)", "Vendor"
    for i in range(count):
        yield f"P-{i}", "pumps", (20_000 + i) / 10_000, (8000 + i) / 1000, "any"


def with_table(table: Path) -> str:
    return f"equipment: {table.name}\ngates:\n  plant: {{need: 10, of: [pumps]}}\n"


def csv_rows(count: int, folder: Path) -> str:
    with (table := folder / f"{count}.csv").open("w", newline="") as file:
        csv.writer(file).writerows(rows(count))
    return with_table(table)


def excel_rows(count: int, folder: Path) -> str:
    from openpyxl import Workbook

    book = Workbook()
    for row in rows(count):
        book.active.append(row)
    book.save(table := folder / f"{count}.xlsx")
    return with_table(table)


def counted_instances(count: int, folder: Path) -> str:
    return f"{TRAIN}  T: {{subsystem: train, count: {count}, inputs: {{power: bus}}}}\n"


def unlike_instances(count: int, folder: Path) -> str:
    entry = "  T{0}: {{subsystem: train, group: T, inputs: {{power: bus}}, parameters: {{lam: {1}e-9}}}}\n"
    return TRAIN + "".join(entry.format(i, 100_003 + i) for i in range(count))


def seconds_to_load(path: Path, least_components: int) -> float:
    seconds, components = run_command((sys.executable, "-c", TIMER, path))[1].split()
    assert int(components) >= least_components
    return float(seconds)


def measure(what: str, write: Callable[[int, Path], str], count: int, folder: Path, rounds: int) -> None:
    for times in (1, 10):
        (folder / f"{times}.yaml").write_text(write(count * times, folder))
    # The long load lasts through quick and slow spells, so it is held against the mean of those around it.
    short = [seconds_to_load(folder / "1.yaml", 10_000) for _ in range(rounds)]
    tenfold = seconds_to_load(folder / "10.yaml", 100_000)
    short += [seconds_to_load(folder / "1.yaml", 10_000) for _ in range(rounds)]
    once = statistics.mean(short)
    report(f"{count:,} {what}", f"{min(short):.2f} s at best, {once:.2f} s on average", "< 2 s", once < 2)
    report(
        "  10 times as many", f"{tenfold:.2f} s, {tenfold / once:.1f} times", "<= 12", tenfold <= 12 * once
    )


if __name__ == "__main__":
    begin()
    rounds = int(sys.argv[1]) if sys.argv[1:] else 2
    with tempfile.TemporaryDirectory() as scratch:
        measure("rows of CSV", csv_rows, 10_000, Path(scratch), rounds)
        measure("rows of .xlsx", excel_rows, 10_000, Path(scratch), rounds)
        measure("instances of 10, by a count", counted_instances, 1000, Path(scratch), rounds)
        measure("instances of 10, each with its own rates", unlike_instances, 1000, Path(scratch), rounds)
