"""Histories from the compiled kernel."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

import numpy as np

from gbdmp.analyses.simulation.totals import Totals
from gbdmp.common.errors import ModelError
from gbdmp.kernel.ledger.layout import Ledger
from gbdmp.kernel.ledger.plan import LedgerPlan
from gbdmp.kernel.stepping.settling import ENDLESS_MESSAGE
from gbdmp.kernel.tables.builder import build_tables
from gbdmp.kernel.tables.layout import DONE, LIVELOCK, NONE, STOPPED, ZERO_DELAYS, Array
from gbdmp.kernel.walks.journal import new_journal
from gbdmp.kernel.walks.tally import Tally, new_tally, new_tally_of_first_failures
from gbdmp.kernel.walks.walker import Stepping, Walker, Way, choose_way
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.mission import Mission
from gbdmp.model.model import Model
from gbdmp.semantics.clocks import zero_delay_error
from gbdmp.semantics.history import Occurrence, play, raise_livelock

CACHE_BYTES = 256 * 2**20
MAX_RECORDED = 10_000_000
_EVENTS_OF_A_LOOP = 100

# Events that take one core a few seconds.
_BUDGETS = {"cached": 2e8, "incremental": 2e7, "timed": 2e7, "plant": 2e7}
_NANOSECONDS_IN_A_BUDGET = 2e9


class _Line(NamedTuple):
    """A `LINE` of the journal."""

    time: float
    component: int
    state: int


class Books(NamedTuple):
    """Of one batch. The tally of the mission comes first, and then any of first failures."""

    tallies: list[Tally]
    ledger: Ledger | None


@dataclass(frozen=True)
class KernelEngine:
    """With `follows_to_failure`, the totals also hold the first failures."""

    model: Model
    mission: Mission
    seed: int
    stepping: Stepping = field(repr=False)
    follows_to_failure: bool = False
    ledgers: LedgerPlan | None = field(default=None, repr=False)

    @classmethod
    def build(
        cls, model: Model, mission: Mission, seed: int, cache_bytes: int = CACHE_BYTES, way: Way | None = None
    ) -> KernelEngine:
        tables = build_tables(model, mission.target.condition, with_output=True)
        ledgers = None
        if accounts := mission.accounts(model):
            ledgers = LedgerPlan(accounts, tables)
            tables = tables._replace(non_repairable_top=NONE)  # components go on once the top is decided
        stepping = Stepping(model, tables, way or choose_way(model), cache_bytes)
        return cls(model, mission, seed, stepping, ledgers=ledgers)

    def new_runner(self) -> Callable[[range, Array], Totals | None]:
        walkers = self.new_walkers()

        def run(runs: range, stop: Array) -> Totals | None:
            books = self.fill_books(walkers, runs, stop)
            return Totals.of(*books.tallies, ledger=books.ledger) if books else None

        return run

    def new_walkers(self) -> list[Walker]:
        """One for the mission, and then any for first failures."""
        first = Walker(self.stepping, with_ledger=bool(self.ledgers))
        if not self.follows_to_failure:
            return [first]
        return [first, Walker(self.stepping) if self.ledgers else first]

    def fill_books(
        self, walkers: Sequence[Walker], runs: range, stop: Array, paired: bool = False
    ) -> Books | None:
        """None if it was stopped."""
        books = Books([], self.ledgers.new_ledger(paired * len(runs)) if self.ledgers else None)
        for until_down, walker in zip((False, True), walkers, strict=False):
            tally = self._new_tally(until_down, paired * len(runs))
            status = walker.walk(tally, self.seed, runs, stop, ledger=None if until_down else books.ledger)
            if status == STOPPED:
                return None
            if status != DONE:
                self._raise_fault(status, runs.start + int(tally.progress["runs"][0]), until_down)
            books.tallies.append(tally)
        return books

    def _raise_fault(self, status: int, run: int, until_down: bool) -> NoReturn:
        if status == LIVELOCK:
            raise_livelock(self.model, self.history(run, until_down))
        if status == ZERO_DELAYS:
            latest = deque(play(self.model, self.history(run, until_down)), _EVENTS_OF_A_LOOP)
            raise zero_delay_error(self.model, latest[-1].time or 0.0, (p.event for p in latest))
        raise ModelError(ENDLESS_MESSAGE, self.model.where)

    def effort(self, totals: Totals) -> float:
        walks: list[Any] = [totals, totals.first_failures] if totals.first_failures else [totals]
        return sum(each.events + each.runs * self._start_cost for each in walks) / _BUDGETS[self.stepping.way]

    def history(self, run: int, until_down: bool = False) -> list[Occurrence]:
        """One history again, as the start and then each event, with the outcomes that were drawn."""
        capacity = 1024
        while True:
            journal = new_journal(capacity)
            Walker(self.stepping).walk(
                self._new_tally(until_down), self.seed, range(run, run + 1), np.zeros(1, bool), journal
            )
            length = int(journal.length[0])
            if length <= capacity:
                return list(self._occurrences(deque(map(_Line._make, journal.lines[:length].tolist()))))
            if length > MAX_RECORDED:
                raise ModelError(
                    f"history {run} has more than the limit of {MAX_RECORDED:,} events to record"
                )
            capacity = length

    def _occurrences(self, lines: deque[_Line]) -> Iterator[Occurrence]:
        components = list(core_of(self.model).components.values())

        def draws() -> tuple[int, ...]:
            drawn = []
            while lines and lines[0].component == NONE:
                drawn.append(lines.popleft().state)
            return tuple(drawn)

        yield Occurrence(0.0, None, None, draws())
        while lines:
            time, number, state = lines.popleft()
            yield Occurrence(time, components[number].name, components[number].process.states[state], draws())

    @cached_property
    def _start_cost(self) -> float:
        """In events. A start that may be random visits every element, and any other only the key."""
        processes = {id(c.process): c.process for c in self.model.components.values()}.values()
        may_be_random = any(len(law) > 1 for process in processes for law in process.initial.values())
        has_clocks = self.stepping.way in ("timed", "plant")
        elements = len(self.stepping.tables.elements) / (10 if may_be_random or has_clocks else 2000)
        return 1 + elements + self._calendar_cost

    @property
    def _calendar_cost(self) -> float:
        """In events: of closing each year, and of the steps of a demand that storage follows."""
        every = self.model.demand.every if self.model.demand and self.model.storage else None
        periods = len(self.ledgers.accounts.periods) if self.ledgers else 0
        nanoseconds = 100 * periods + (3 * self.mission.horizon / every if every else 0)
        return nanoseconds * _BUDGETS[self.stepping.way] / _NANOSECONDS_IN_A_BUDGET

    def _new_tally(self, until_down: bool, paired_runs: int = 0) -> Tally:
        causes = len(core_of(self.model).causes)
        if until_down:
            return new_tally_of_first_failures(causes, paired_runs)
        return new_tally(self.mission.times, self.mission.horizon, causes, paired_runs)
