"""Storm and DFTCalc read some files differently. docs/dynamic-trees.md lists where."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

DIALECTS = ("storm", "dftcalc")


@dataclass(frozen=True)
class Dialect:
    """Unless it `is_certain`, each place where the other program disagrees gets a warning."""

    name: str
    is_certain: bool = True

    @classmethod
    def of(cls, chosen: str | None, marks_of_dftcalc: Iterable[bool]) -> Dialect:
        return cls(chosen) if chosen else cls("dftcalc" if any(marks_of_dftcalc) else "storm", False)

    @property
    def is_dftcalc(self) -> bool:
        return self.name == "dftcalc"

    @property
    def default_dormancy(self) -> float:
        return 0.0 if self.is_dftcalc else 1.0
