"""A state in the user's words: who waits for whom, what is on the shelf, and until when."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property

from gbdmp.common.errors import listed
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.lowering.core import AUTOMATIC, Claim, Core, Job
from gbdmp.model.lowering.situations import Situation, Stage
from gbdmp.model.maintenance import Task, Upkeep
from gbdmp.semantics import queues
from gbdmp.semantics.acts import FINISHING, Act, hiding, situation_of, upkeep_of
from gbdmp.semantics.state import State, Status
from gbdmp.semantics.wording import stage_words, works_of

_DOING = {"repair": "repairing", "test": "testing", "maintenance": "maintaining"}
_MOST_NAMED = 6


@dataclass(frozen=True)
class Circumstances:
    """`hidden` says since when each failure is, as "since 412 h". `due` has the times that are known."""

    core: Core
    state: State
    status: Status
    hidden: Mapping[str, str] | None = None
    due: Mapping[Act, str] = field(default=FrozenDict())

    @cached_property
    def parts(self) -> FrozenDict[str, str]:
        """Of each component, gate and switch whose state leaves something unsaid."""
        if not self.core.plant_keys:
            return FrozenDict()
        words = {name: "; ".join(self._of_component(name)) for name in self.core.written.components}
        for timer, (kind, name) in self.core.helpers.items():
            if kind == "delay" and self.status.failed[name]:
                words[name] = f"waiting out its delay{self._until(Act('switch', name))}"
            elif kind == "grace" and not self.status.failed[timer]:
                [child] = self.core.written.gates[name].children
                if self.status.failed[child] or not self.status.required[child]:
                    words[name] = f"holding out without {child}{self._until(Act('expire', name))}"
        return FrozenDict((name, text) for name, text in words.items() if text)

    @cached_property
    def crews(self) -> FrozenDict[str, str]:
        words = dict.fromkeys(self.core.written.crews, "idle")
        for name, queue in self._queues("crew").items():
            if busy := self._busy[name]:
                free = self.state.queues[queue].free
                words[name] = busy + f"; {free:,} free" * bool(free)
            words[name] += self._waiting(queue)
        return FrozenDict(words)

    @cached_property
    def stocks(self) -> FrozenDict[str, str]:
        words = {name: f"{stock.count:,} left" for name, stock in self.core.written.stocks.items()}
        for name, queue in self._queues("stock").items():
            free, data = self.state.queues[queue].free, self.core.queues[queue]
            coming = data.order_size * sum(int(self.state.components[order]) for order in data.orders)
            words[name] = f"{free:,} left" if free else "none left"
            if date := self.due.get(Act("deliver", name)):
                words[name] += f", next due at {date}" + f" ({coming:,} on order)" * (coming > 1)
            elif coming or not free:
                words[name] += f", {coming:,} on order" if coming else ", and none on order"
            words[name] += self._waiting(queue)
        return FrozenDict(words)

    def awaited_stocks(self, name: str) -> Iterator[str]:
        """Those from which a component waits for a part."""
        now = situation_of(self.core, name, self.state.components[name])
        works = works_of(self.core, name, now).values() if now else ()
        return (needs.part for _, stage, needs in works if stage == Stage.PART and needs.part)

    def _of_component(self, name: str) -> Iterator[str]:
        now = situation_of(self.core, name, self.state.components[name])
        if not now:
            return
        if now.depth:
            _, *beyond = hiding(self.core, name, now.depth)
            since = "" if self.hidden is None else f" {self.hidden.get(name, 'from the start')}"
            words = [f"hidden{since}", *(f"{b} coverage" for b in beyond)]
            yield ", ".join(words + ["and taken for sound"] * now.is_latent)
        for work, (label, stage, needs) in works_of(self.core, name, now).items():
            yield self._of_work(name, now, work, label, stage, needs)
        stops_when = upkeep_of(self.core, name).stops_when
        if stops_when and now.is_in_service and self._is_stopped(name):
            yield f"stopped while `{stops_when}` holds"

    def _is_stopped(self, name: str) -> bool:
        """Of its transitions that are not automatic, only its failures have a guard."""
        exits = self.core.components[name].process.exits[self.state.components[name]]
        guards = (self.core.guard(name, t) for t in exits if t.law != AUTOMATIC)
        return any(guard and not self.status.holds(guard) for guard in guards)

    def _of_work(
        self, name: str, now: Situation, work: str, label: str, stage: Stage, needs: Upkeep | Task
    ) -> str:
        words = stage_words(label, stage, needs)
        if stage == Stage.WORK:
            return words + f" by {needs.crew}" * bool(needs.crew) + self._until(Act(FINISHING[work], name))
        if stage == Stage.DELAY:
            arrival = self.due.get(Act("arrive at", name, (f"for {work}",)))
            return words + (f", who arrive at {arrival}" if arrival else ", who are on their way")
        if stage in (Stage.CREW, Stage.INTERRUPTED) and needs.crew:
            words += f", and waiting for {needs.crew}" * (stage == Stage.INTERRUPTED)
            return words + f", who are {self._busy[needs.crew]}" * bool(self._busy[needs.crew])
        if stage == Stage.POSTPONED:
            is_tested = work == "maintenance" and now.test and now.test.stage != Stage.POSTPONED
            if first := "repair" if now.repair else "test" if is_tested else now.is_worked_on * "maintenance":
                return f"{words} until after the {first}"
            if isinstance(needs, Task) and needs.unless:
                return f"{words} while `{needs.unless}` holds"
        return words

    def _until(self, act: Act) -> str:
        return f" until {self.due[act]}" if act in self.due else ""

    def _queues(self, kind: str) -> dict[str, str]:
        helpers = ((queue, self.core.helpers[queue]) for queue in self.core.queues)
        return {helper.name: queue for queue, helper in helpers if helper.kind == kind}

    @cached_property
    def _busy(self) -> dict[str, str]:
        """What each crew is doing."""
        busy = {}
        for name, queue in self._queues("crew").items():
            doing: dict[str, list[str]] = {}
            for job, claim in zip(
                self.core.queues[queue].jobs, queues.claims(self.core, self.state, queue), strict=True
            ):
                if claim == Claim.HOLDS:
                    doing.setdefault(self._doing(job), []).append(job.component)
            busy[name] = " and ".join(f"{verb} {listed(its, _MOST_NAMED)}" for verb, its in doing.items())
        return busy

    def _doing(self, job: Job) -> str:
        now = situation_of(self.core, job.component, self.state.components[job.component])
        assert now
        _, stage, _ = works_of(self.core, job.component, now)[job.kind.work]
        return "on their way to" if stage == Stage.DELAY else _DOING[job.kind.work]

    def _waiting(self, queue: str) -> str:
        """In their turns."""
        jobs, claims = self.core.queues[queue].jobs, queues.claims(self.core, self.state, queue)
        order = dict.fromkeys((*self.state.queues[queue].turns, *range(len(jobs))))
        names = [jobs[number].component for number in order if claims[number] == Claim.WAITS]
        return f"; waiting: {listed(names, _MOST_NAMED)}" * bool(names)
