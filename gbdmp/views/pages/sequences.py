"""The page of `sequences`, in pieces that can be printed as they come."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import groupby

from gbdmp.results.cut_sequences import CutSequence, Sequences
from gbdmp.views.pages.layout import Page, Table
from gbdmp.views.pages.numbers import counted


def sequences_page(result: Sequences) -> Page:
    tables, rank = [], 1
    for _, same_length in groupby(result.sequences, lambda sequence: len(sequence.events)):
        tables.append(table_of(list(same_length), rank))
        rank += len(tables[-1].rows)
    return Page(result.model, "", [*tables, conclusion(result)])


def events_text(sequence: CutSequence) -> str:
    return ", ".join(sequence.events) or "(the start)"


def row_of(rank: int, sequence: CutSequence) -> tuple[str, str, str]:
    probability = "-" if sequence.probability is None else f"{sequence.probability:.3e}"
    if sequence.ruled_out:
        return str(rank), "ruled out", f"{events_text(sequence)}  [{sequence.reason}]"
    return str(rank), probability, events_text(sequence)


def table_of(sequences: Sequence[CutSequence], first_rank: int) -> Table:
    rows = [row_of(rank, sequence) for rank, sequence in enumerate(sequences, first_rank)]
    return Table(rows, ("rank", "probability", f"sequences of {counted(len(sequences[0].events), 'event')}"))


def conclusion(result: Sequences) -> str:
    counts = ", ".join(f"{count:,} of length {length}" for length, count in result.counts.items())
    total = counted(len(result.sequences), "minimal cut sequence")
    scope = f" up to length {result.max_length}" * result.complete
    found = f"Target {result.target}: {total}{scope}, found in {result.seconds:.2f} s."
    return "\n".join(filter(None, (found, counts and f"{counts}.", *result.notes)))
