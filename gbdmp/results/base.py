"""What all results share."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, is_dataclass
from typing import TYPE_CHECKING, Any

from gbdmp.common.door import above

if TYPE_CHECKING:
    from pandas import DataFrame

FORMAT = 1

Columns = dict[str, Sequence[Any]]


@dataclass(frozen=True, kw_only=True, repr=False)
class Result:
    """`model` is the model's name. `seconds` is the analysis alone, without loading or compiling."""

    model: str
    seconds: float

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints: strict JSON, with infinity as "inf" and NaN as null."""
        return {"format": FORMAT, **plain_fields(self)}

    def __repr__(self) -> str:
        return above.page_of(self).text()

    def _repr_html_(self) -> str:
        return above.page_of(self).html()


@dataclass(frozen=True, kw_only=True, repr=False)
class Tabular(Result):
    """A result whose substance is a table."""

    def to_frame(self) -> DataFrame:
        """What `--csv` writes, as a pandas frame indexed by its first column."""
        return frame_of(self._columns())

    def _columns(self) -> Columns:
        raise NotImplementedError


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped an analysis. `result` is what it had found by then."""

    def __init__(self, result: Result) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "the result so far is in this exception's `result`"


def frame_of(columns: Columns) -> DataFrame:
    from pandas import DataFrame

    return DataFrame(columns).set_index(next(iter(columns)))


def stacked(tables: Mapping[str, Columns]) -> Columns:
    """If they are several, a first column says which table each row belongs to."""
    if len(tables) == 1:
        return next(iter(tables.values()))
    sizes = {name: len(next(iter(table.values()))) for name, table in tables.items()}
    headings = dict.fromkeys(heading for table in tables.values() for heading in table)
    return {"table": [name for name, size in sizes.items() for _ in range(size)]} | {
        h: [cell for name, table in tables.items() for cell in table.get(h, [None] * sizes[name])]
        for h in headings
    }


def plain_fields(data: Any) -> dict[str, Any]:
    return {field.name: _plain(getattr(data, field.name)) for field in fields(data) if field.name[0] != "_"}


def _plain(value: Any) -> Any:
    if isinstance(value, float):
        return str(value) if math.isinf(value) else None if math.isnan(value) else float(value)
    if isinstance(value, Result):
        return value.to_dict()
    if is_dataclass(value):
        return plain_fields(value)
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [_plain(item) for item in value]
    return _plain(value.tolist()) if hasattr(value, "tolist") else value
