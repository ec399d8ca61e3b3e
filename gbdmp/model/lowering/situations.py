"""All that there is to know of a standard component under maintenance, but for its clocks."""

from __future__ import annotations

from enum import StrEnum
from typing import NamedTuple


class Stage(StrEnum):
    """Of a repair, a task or a test. `DUE` and `READY` last no time."""

    DUE = "due"
    POSTPONED = "postponed"
    PART = "waiting for a part"
    CREW = "waiting for a crew"
    DELAY = "the crew is coming"
    READY = "about to begin"
    WORK = "in hand"
    INTERRUPTED = "interrupted"


BEGUN = Stage.WORK, Stage.INTERRUPTED


class Progress(NamedTuple):
    """Of the task or the test with this `number` in its component's list."""

    number: int
    stage: Stage
    has_part: bool = False


class Situation(NamedTuple):
    """A hidden failure has a `depth` from 1 up: the coverages cut the depths 0 to 1 into such classes.

    While it `is_failing`, it has yet to be drawn whether the failure is noticed.
    """

    mode: int
    depth: int = 0
    is_latent: bool = False
    is_failing: bool = False
    repair: Stage | None = None
    task: Progress | None = None
    test: Progress | None = None

    @property
    def is_broken(self) -> bool:
        return bool(self.depth or self.is_failing or self.repair)

    @property
    def is_worked_on(self) -> bool:
        """By a task or a test."""
        return any(work and work.stage in BEGUN for work in (self.task, self.test))

    @property
    def is_in_service(self) -> bool:
        """Or in standby, as far as anyone knows."""
        return not self.repair and not self.is_failing and not self.is_worked_on

    @property
    def name(self) -> str:
        words = [(("S", "F1"), ("W", "F2"))[self.mode][self.is_broken]]
        words += ["failing"] * self.is_failing
        words += [f"{'latent' if self.is_latent else 'hidden'} {self.depth}"] * bool(self.depth)
        words += [self.repair] if self.repair and self.repair != Stage.WORK else []
        for kind, work in (("task", self.task), ("test", self.test)):
            words += (
                [f"{kind} {work.number + 1} {work.stage}" + " with its part" * work.has_part] if work else []
            )
        return ", ".join(words)
