"""A condition matrix's reduction, and the failures of one or two blocks that defeat it."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import combinations

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.model import Model
from gbdmp.results.static import MatrixAnalysis


def analyse_matrix(model: Model, sensitivities: Mapping[str, float]) -> MatrixAnalysis:
    """The top is an `and` of rows, and a row an `or` of blocks and of their negations."""
    rows = {
        row: dict(_entry(model, child) for child in model.gates[row].children)
        for row in model.gates[model.top or ""].children
    }
    kept: dict[str, dict[str, int]] = {}
    for name in sorted(rows, key=lambda name: len(rows[name])):
        row = rows[name]
        if not any(other.items() <= row.items() for other in kept.values()):
            kept[name] = row

    def works_without(*failed: str) -> bool:
        return any(
            all(row.get(block) != 1 for block in failed) and must_fail <= set(failed)
            for row, must_fail in needs
        )

    needs = [(row, {block for block, state in row.items() if not state}) for row in kept.values()]
    singles = tuple(block for block in model.components if not works_without(block))
    others = [block for block in model.components if block not in singles]
    return MatrixAnalysis(
        rows=FrozenDict((name, FrozenDict(kept[name])) for name in rows if name in kept),
        absorbed=tuple(name for name in rows if name not in kept),
        sensitivities=FrozenDict((block, sensitivities.get(block, 0.0)) for block in model.components),
        single_failures=singles,
        double_failures=tuple(pair for pair in combinations(others, 2) if not works_without(*pair)),
    )


def _entry(model: Model, child: str) -> tuple[str, int]:
    return (child, 1) if child in model.components else (model.children[child][0], 0)
