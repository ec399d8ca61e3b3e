"""Histories from the stepper under SimPy: slow, but with no code of the kernel's stepping in it."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import simpy

from gbdmp.analyses.simulation.executors import BatchRunner
from gbdmp.analyses.simulation.simpy_system import SimPySystem
from gbdmp.analyses.simulation.totals import Totals
from gbdmp.kernel.ledger.accounts import add_amounts
from gbdmp.kernel.ledger.plan import LedgerPlan
from gbdmp.kernel.tables.builder import build_tables
from gbdmp.kernel.tables.layout import NONE, Array
from gbdmp.kernel.walks.observer import add_history
from gbdmp.kernel.walks.tally import new_tally
from gbdmp.model.conditions import Failed
from gbdmp.model.instants import SAME_INSTANT
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.mission import Mission
from gbdmp.model.model import Model
from gbdmp.semantics.ledger import Ledger
from gbdmp.semantics.state import Event
from gbdmp.semantics.stepper import Round

# The default budget, in events times parts of the model: a few seconds' work.
_BUDGET = 1e6


@dataclass
class _Watch:
    """When one history went down and came up, and after whose events."""

    events: int = 0
    changes: list[float] = field(default_factory=list)
    components: list[str | None] = field(default_factory=list)

    def follow(self, system: SimPySystem, horizon: float) -> Generator[simpy.Event, Any, None]:
        component = None
        while True:
            if system.down != (len(self.changes) % 2 == 1):
                self.changes.append(min(system.env.now, horizon))
                self.components.append(component)
            component = (yield system.changed()).component
            self.events += 1


class _AccountedSystem(SimPySystem):
    def __init__(self, ledger: Ledger | None, *arguments: Any, **options: Any) -> None:
        self._ledger = ledger
        super().__init__(*arguments, **options)

    def _settled(self, time: float, event: Event | None, stable: Round) -> None:
        if self._ledger:
            self._ledger.follow(time, event, stable)


@dataclass(frozen=True)
class SimPyEngine:
    model: Model
    mission: Mission
    seed: int

    def new_runner(self) -> BatchRunner:
        causes = core_of(self.model).causes
        numbers = {None: NONE} | {name: number for number, name in enumerate(causes)}

        add_history(new_tally([0.0], 1.0, 1), 0, 0, np.zeros(0), np.zeros(0, np.int64))  # compiles
        accounts, horizon = self.mission.accounts(self.model), self.mission.horizon
        plan = accounts and LedgerPlan(accounts, build_tables(self.model, accounts.target, with_output=True))
        if plan:
            add_amounts(plan.new_ledger(), np.zeros(0))  # compiles

        def run(runs: range, stop: Array) -> Totals | None:
            tally = new_tally(self.mission.times, horizon, len(causes))
            sums = plan.new_ledger() if plan else None
            for number in runs:
                ledger = Ledger(accounts) if accounts else None
                watch = self._watch(number, stop, ledger)
                if stop[0]:
                    return None
                components = np.array([numbers[name] for name in watch.components], np.int64)
                add_history(tally, number, watch.events, np.array(watch.changes, np.float64), components)
                if sums and ledger:
                    add_amounts(sums, np.array(ledger.closed(), np.float64))
            return Totals.of(tally, ledger=sums)

        return run

    def effort(self, totals: Totals) -> float:
        return (totals.events + totals.runs) * (10 + len(self.model.order)) / _BUDGET

    def _watch(self, run: int, stop: Array, ledger: Ledger | None) -> _Watch:
        env, watch, horizon = simpy.Environment(), _Watch(), self.mission.horizon
        seed, target = f"{self.seed}/{run}", self.mission.target.asked
        system = _AccountedSystem(ledger, env, self.model, seed=seed, target=target, horizon=horizon)
        env.process(watch.follow(system, horizon))
        is_for_good = self.model.failures_last and isinstance(self.mission.target.condition, Failed)
        # `env.run(until=horizon)` would leave out the events that are due just then.
        while env.peek() <= horizon * (1 + SAME_INSTANT) and not stop[0]:
            env.step()
            if watch.changes and is_for_good and not ledger:
                break
        return watch
