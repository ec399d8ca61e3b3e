"""What one history puts in each account of model/lowering/accounts.py: the meaning of `--details`."""

from __future__ import annotations

from gbdmp.model.lowering.accounts import Accounts, OfComponent, OfQueue, OfSystem, Outage, outage_in
from gbdmp.model.lowering.core import AUTOMATIC
from gbdmp.semantics.economy import EconomyLedger
from gbdmp.semantics.output import to_blame_for_shortfall
from gbdmp.semantics.state import Event, State
from gbdmp.semantics.stepper import Round

_TIMES = {
    Outage.DOWN: OfComponent.DOWNTIME,
    Outage.PLANNED: OfComponent.PLANNED,
    Outage.WAITING: OfComponent.WAITING,
}


class Ledger:
    """Follows one history, from its start. Only the state at the end of a step counts."""

    def __init__(self, accounts: Accounts) -> None:
        self._accounts, self._core, self._horizon = accounts, accounts.core, accounts.horizon
        self._target = self._core.lowered_target(accounts.target)
        self._amounts = [0.0] * accounts.count
        self._economy = EconomyLedger(accounts, self._amounts)
        self._now = 0.0
        self._stable: Round
        self._down: set[str] = set()  # at the end of the step before
        self._delivered = dict.fromkeys(self._core.queues, 0)

    def follow(self, time: float, event: Event | None, stable: Round) -> None:
        """Take in the start or an event, automatic or not, with the last round of its settling."""
        if event and not self._is_automatic(event):
            self._end_step(min(time, self._horizon))
        if event and (stock := self._core.supplied_by.get(event.component)):
            self._delivered[stock] += self._core.queues[stock].order_size
        if event and event.component in self._core.queues and self._accounts.details:
            self._count_stock_outs(event.component, stable.after)
        self._economy.follow(self._now, event, stable.after, self._delivered)
        self._stable = stable

    def closed(self) -> list[float]:
        """The amounts at the horizon. The parts used are those that came and are not on the shelf."""
        self._end_step(self._horizon)
        for number, (name, queue) in enumerate(self._core.queues.items()):
            if self._core.helpers[name].kind == "stock" and self._accounts.details:
                used = queue.size + self._delivered[name] - self._stable.after.queues[name].free
                self._amounts[self._accounts.of_queue(number, OfQueue.USED)] = used
        for group, members in enumerate(self._accounts.groups.values(), len(self._accounts.components)):
            for figure in OfComponent:
                parts = (self._amounts[self._accounts.of_component(member, figure)] for member in members)
                self._amounts[self._accounts.of_component(group, figure)] = sum(parts)
        return self._amounts

    def _is_automatic(self, event: Event) -> bool:
        exits = self._core.components[event.component].process.exits[event.source]
        return any(t.target == event.target and t.law == AUTOMATIC for t in exits)

    def _count_stock_outs(self, name: str, allotted: State) -> None:
        """A job gets a turn in a stock's line only if there was no part for it."""
        if self._core.helpers[name].kind == "stock":
            unserved = set(allotted.queues[name].turns) - set(self._stable.after.queues[name].turns)
            number = list(self._core.queues).index(name)
            self._amounts[self._accounts.of_queue(number, OfQueue.STOCK_OUTS)] += len(unserved)

    def _end_step(self, until: float) -> None:
        """The present state lasts until then."""
        is_down = self._stable.status.holds(self._target)
        lost = self._economy.pass_time(self._now, until, self._stable, is_down)
        if self._accounts.details:
            self._keep_details(until, is_down, lost)
        self._now = until

    def _keep_details(self, until: float, is_down: bool, lost: float) -> None:
        """A component that is down at time 0 has not gone down."""
        core, accounts, state = self._core, self._accounts, self._stable.after
        share, down = (until - self._now) / self._horizon, set()
        for number, name in enumerate(core.written.components):
            if outage := outage_in(core.components[name].process, state.components[name]):
                down.add(name)
                goes_down = name not in self._down and self._now > 0
                self._amounts[accounts.of_component(number, OfComponent.FAILURES)] += goes_down
                for part in outage:
                    self._amounts[accounts.of_component(number, _TIMES[part])] += share
        for number, (name, queue) in enumerate(core.queues.items()):
            if core.helpers[name].kind == "crew":
                held = queue.size - state.queues[name].free
                self._amounts[accounts.of_queue(number, OfQueue.BUSY)] += share * held / queue.size
        if is_down:
            self._share(
                share, down & self._reached(), OfSystem.DOWNTIME, OfSystem.UNBLAMED, OfComponent.BLAME
            )
        if lost and core.demand:
            blamed = set(to_blame_for_shortfall(core, self._stable.status))
            share = lost / (core.demand.peak * self._horizon)
            self._share(share, blamed, OfSystem.LOSS, OfSystem.UNBLAMED_LOSS, OfComponent.LOSS)
        self._down = down

    def _reached(self) -> set[str]:
        """The target's own nodes, and all that is failed below them through failed gates."""
        failed, reached = self._stable.status.failed, set(self._accounts.roots)
        pending = [node for node in reached if failed[node]]
        while pending:
            below = [c for c in self._core.children.get(pending.pop(), ()) if failed[c] and c not in reached]
            reached.update(below)
            pending += below
        return reached

    def _share(
        self, share: float, blamed: set[str], whole: OfSystem, rest: OfSystem, part: OfComponent
    ) -> None:
        self._amounts[whole] += share
        if not blamed:
            self._amounts[rest] += share
        for number, name in enumerate(self._core.written.components):
            if name in blamed:
                self._amounts[self._accounts.of_component(number, part)] += share / len(blamed)
