"""The life of a standard component under maintenance: from each situation, where each event leads."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Literal, NamedTuple

from gbdmp.model.conditions import Condition, Failed, Not
from gbdmp.model.lowering.core import (
    AUTOMATIC,
    FORCED,
    LIFE,
    NEVER,
    STANDBY_LIFE,
    JobKind,
    Restoration,
    Schedule,
)
from gbdmp.model.lowering.recipes import Chore, Needs, Recipe
from gbdmp.model.lowering.situations import BEGUN, Progress, Situation, Stage
from gbdmp.model.maintenance import Duration

# Guards name these in place of each component's own conditions.
STOPS_WHEN = "stops_when"

Weighted = list[tuple[Situation, float]]
Planned = Literal["maintenance", "test"]


def unless_of(work: Planned, number: int) -> str:
    return f"unless of {work} {number}"


def due_signal(work: Planned, number: int) -> str:
    return f"{work} {number} falls due"


def shock_signal(mode: int, depth: int) -> str:
    """A depth of 0 is a failure that is noticed."""
    return f"shock in mode {mode} at depth {depth}"


class Exit(NamedTuple):
    target: Situation
    time: Duration
    clock: str | None = None
    when: Condition | None = None
    restoration: Restoration | None = None


_AT_ONCE = Duration(law=AUTOMATIC)


class Stages:
    def __init__(self, recipe: Recipe) -> None:
        self._recipe = recipe
        self._depths = recipe.depths
        self._chores = {"maintenance": recipe.tasks, "test": recipe.tests}
        exits = recipe.process.exits
        self._failures = [next(iter(exits[state]), None) for state in ("S", "W")]
        self._repairs = [next(iter(exits[state]), None) for state in ("F1", "F2")]

    def is_failed(self, now: Situation) -> bool:
        """As gates and switches see it."""
        out = any(work.stage in BEGUN and chore.takes for _, work, chore in self._planned(now))
        return bool(out or now.repair or (now.depth and not now.is_latent) or (now.is_failing and now.mode))

    def after_a_failure(self, now: Situation) -> Weighted:
        return [(self._failed(now, depth), share) for depth, share in self._kinds_of_failure(now.mode)]

    def transfer(self, now: Situation, mode: int) -> Weighted:
        if now.is_failing:
            outcomes = self.after_a_failure(now._replace(is_failing=False))
            return [(self._brought_out(each._replace(mode=mode)), share) for each, share in outcomes]
        moved = self._brought_out(now._replace(mode=mode))
        chance = self._recipe.own_demand_failure if mode and now.is_in_service and not now.depth else 0.0
        return [(self.noticed(moved), chance), (moved, 1 - chance)]

    def exits(self, now: Situation) -> Iterator[Exit]:
        """In the order in which those that are due at one instant fire."""
        if now.is_in_service:
            yield from self._failure_exits(now)
        if now.repair == Stage.DELAY and self._recipe.repair.delay:
            yield Exit(now._replace(repair=Stage.WORK), self._recipe.repair.delay, "repair delay")
        if now.repair == Stage.WORK and (repair := self._repairs[now.mode]):
            shared = now.mode or (self._repairs[1] and self._repairs[1].clock_key == repair.clock_key)
            restoration = Restoration(self._recipe.repair_restores, self._recipe.kijima == 1)
            clock = "repair" if shared else "standby repair"
            yield Exit(now._replace(repair=None), Duration(repair.rate, repair.law), clock, None, restoration)
        of_test = list(self._planned_exits(now, "test", now.test)) if now.test else []
        yield from of_test
        if now.task and not (now.test and now.test.stage == Stage.DUE) and not now.is_failing:
            yield from self._planned_exits(now, "maintenance", now.task)
        for number, chore in sorted(enumerate(self._recipe.tasks), key=lambda each: -each[1].restores):
            if chore.at_age is not None and (due := self._due(now, "maintenance", number)) != now:
                yield Exit(due, Duration(law=Schedule("at_age", (chore.at_age,))))

    def signals(self, now: Situation) -> Iterator[tuple[str, Situation]]:
        """Each signal that the process knows, even one that does nothing here."""
        yield FORCED, now if self.is_failed(now) else self.noticed(now)
        for work in ("maintenance", "test"):
            for number, chore in enumerate(self._chores[work]):
                if chore.at_age is None:
                    yield due_signal(work, number), self._due(now, work, number)
        for mode in self._recipe.modes if self._recipe.is_struck else ():
            for depth, _ in self._kinds_of_failure(mode):
                strikes = now.mode == mode and now.is_in_service and self._can_fail(now, depth)
                yield shock_signal(mode, depth), self._failed(now, depth) if strikes else now
        for job, needs in self.jobs():
            yield job.grant, self._granted(now, job, needs)
            if job.needs == "crew" and needs.can_be_preempted:
                stage = self.stage_of(now, job)
                interrupted = {Stage.DELAY: Stage.CREW, Stage.WORK: Stage.INTERRUPTED}.get(stage or Stage.DUE)
                yield job.preemption, _at_stage(now, job, interrupted) if interrupted else now

    def jobs(self) -> Iterator[tuple[JobKind, Needs]]:
        works = [(JobKind("repair", 0, "part"), self._recipe.repair)]
        works += [(JobKind("test", n, "part"), each.needs) for n, each in enumerate(self._recipe.tests)]
        works += [(JobKind("maintenance", n, "part"), c.needs) for n, c in enumerate(self._recipe.tasks)]
        for job, needs in works:
            if needs.part:
                yield job, needs
            if needs.crew:
                yield job._replace(needs="crew"), needs

    def stage_of(self, now: Situation, job: JobKind) -> Stage | None:
        if job.work == "repair":
            return now.repair
        work = now.test if job.work == "test" else now.task
        return work.stage if work and work.number == job.number else None

    def noticed(self, now: Situation) -> Situation:
        """A visible failure, which drops the tasks and tests that wait."""
        needs = self._recipe.repair
        return Situation(
            now.mode, repair=Stage.PART if needs.part else Stage.CREW if needs.crew else Stage.WORK
        )

    def _found(self, now: Situation) -> Situation:
        """A hidden failure that a test or a task has found. The task is done after the repair."""
        return self.noticed(now)._replace(task=now.task and now.task._replace(stage=Stage.POSTPONED))

    def _brought_out(self, now: Situation) -> Situation:
        return self.noticed(now) if now.is_latent and now.mode and not now.is_worked_on else now

    def _failed(self, now: Situation, depth: int) -> Situation:
        if not depth:
            return self.noticed(now)
        return now._replace(depth=depth, is_latent=now.is_latent if now.depth else not now.mode)

    def _kinds_of_failure(self, mode: int) -> list[tuple[int, float]]:
        hidden = self._recipe.hidden[mode]
        shares = [1 - hidden, *(hidden * (end - start) for start, end in pairwise([0.0, *self._depths]))]
        return [(depth, share) for depth, share in enumerate(shares) if share > 0]

    def _can_fail(self, now: Situation, depth: int) -> bool:
        failure = self._failures[now.mode]
        return not now.depth or (depth > now.depth and not (failure and failure.law))

    def _failure_exits(self, now: Situation) -> Iterator[Exit]:
        recipe, failure = self._recipe, self._failures[now.mode]
        when = Not(Failed(STOPS_WHEN)) if recipe.stops else None
        if failure and failure.law:
            shared = now.mode or (self._failures[1] and self._failures[1].clock_key == failure.clock_key)
            (target, _), *others = self.after_a_failure(now)
            if not now.depth:
                target = now._replace(is_failing=True) if others else target
                yield Exit(target, Duration(law=failure.law), LIFE if shared else STANDBY_LIFE, when)
            return
        for depth, share in self._kinds_of_failure(now.mode) if failure else ():
            rate = (
                failure.rate * share * (recipe.own_hidden if depth else recipe.own_detected) if failure else 0
            )
            if rate and self._can_fail(now, depth):
                yield Exit(self._failed(now, depth), Duration(rate), None, when)
        if now.mode and not now.depth and any(task.at_age is not None for task in recipe.tasks):
            yield Exit(now, Duration(law=NEVER), LIFE, when)

    def _planned(self, now: Situation) -> Iterator[tuple[Planned, Progress, Chore]]:
        if now.task:
            yield "maintenance", now.task, self._recipe.tasks[now.task.number]
        if now.test:
            yield "test", now.test, self._recipe.tests[now.test.number]

    def _due(self, now: Situation, work: Planned, number: int) -> Situation:
        """Of those that fall due together, the one that does most stays; among equals, the first declared."""

        def merit(number: int) -> tuple[float, int]:
            chore = self._chores[work][number]
            return chore.coverage if work == "test" else chore.restores, -number

        other = now.test if work == "test" else now.task
        is_busy = other and (other.stage != Stage.DUE or merit(other.number) >= merit(number))
        if is_busy or now.repair or now.is_failing or (work == "test" and now.is_worked_on):
            return now
        return _with(now, work, Progress(number, Stage.DUE))

    def _planned_exits(self, now: Situation, work: Planned, progress: Progress) -> Iterator[Exit]:
        chore, stage = self._chores[work][progress.number], progress.stage
        if stage == Stage.DELAY and chore.needs.delay:
            ready = _with(now, work, progress._replace(stage=Stage.READY))
            yield Exit(ready, chore.needs.delay, f"{work} delay")
        elif stage == Stage.WORK:
            restoration = Restoration(chore.restores) if work == "maintenance" else None
            done = _with(now, work, None)
            done = (
                self._found(done) if work == "test" and self._finds(chore, now) else self._brought_out(done)
            )
            yield Exit(done, chore.takes or _AT_ONCE, work, None, restoration)
        elif stage in (Stage.DUE, Stage.POSTPONED, Stage.READY) and not now.is_failing:
            after_test = work == "maintenance" and now.test and now.test.stage != Stage.POSTPONED
            must_wait = now.repair or now.is_worked_on or after_test
            unless = Failed(unless_of(work, progress.number)) if chore.has_unless else None
            if not must_wait:
                yield Exit(self._going_on(now, work, progress), _AT_ONCE, None, unless and Not(unless))
            if stage != Stage.POSTPONED and (must_wait or unless):
                postponed = _with(now, work, progress._replace(stage=Stage.POSTPONED))
                yield Exit(postponed, _AT_ONCE, None, None if must_wait else unless)

    def _going_on(self, now: Situation, work: Planned, progress: Progress) -> Situation:
        chore = self._chores[work][progress.number]
        if chore.needs.part and not progress.has_part:
            return _with(now, work, progress._replace(stage=Stage.PART))
        if chore.needs.crew and progress.stage != Stage.READY:
            return _with(now, work, progress._replace(stage=Stage.CREW))
        if work == "maintenance" and self._finds(chore, now):
            return self._found(now)
        return _with(now, work, progress._replace(stage=Stage.WORK))

    def _finds(self, chore: Chore, now: Situation) -> bool:
        return bool(now.depth) and self._depths[now.depth - 1] <= chore.coverage

    def _granted(self, now: Situation, job: JobKind, needs: Needs) -> Situation:
        stage, start = self.stage_of(now, job), Stage.WORK if job.work == "repair" else Stage.READY
        if job.needs == "part" and stage == Stage.PART:
            if job.work == "maintenance" and now.task:
                now = now._replace(task=now.task._replace(has_part=True))
            return _at_stage(now, job, Stage.CREW if needs.crew else start)
        if job.needs == "crew" and stage == Stage.CREW:
            return _at_stage(now, job, Stage.DELAY if needs.delay else start)
        return _at_stage(now, job, Stage.WORK) if job.needs == "crew" and stage == Stage.INTERRUPTED else now


def _with(now: Situation, work: Planned, progress: Progress | None) -> Situation:
    return now._replace(test=progress) if work == "test" else now._replace(task=progress)


def _at_stage(now: Situation, job: JobKind, stage: Stage) -> Situation:
    if job.work == "repair":
        return now._replace(repair=stage)
    progress = now.test if job.work == "test" else now.task
    return _with(now, job.work, progress and progress._replace(stage=stage))
