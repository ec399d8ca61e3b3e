"""What a standard component has beyond its four states: repairs, hidden failures, tasks and tests."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

from gbdmp.common.errors import ModelError, Problem, Problems, already_reported
from gbdmp.model.condition_parser import parse_condition
from gbdmp.model.conditions import Condition
from gbdmp.model.maintenance import NO_UPKEEP, Calendar, Task, Upkeep
from gbdmp.model.units import Quantity
from gbdmp.readers.located_tree import Node
from gbdmp.readers.native.laws import read_duration, written_data
from gbdmp.readers.native.numbers import Scope
from gbdmp.readers.native.plant.production import flow, price

MAX_TASKS = 8
NUMBER_KEYS = ("priority", "repair_restores", "kijima", "hidden", "standby_hidden")
UPKEEP_KEYS = ("crew", "part", "stops_when", *NUMBER_KEYS, "maintenance", "test")
TEST_KEYS = ("every", "first", "stagger", "takes", "coverage", "crew", "unless", "cost")
TASK_KEYS = (*TEST_KEYS, "at_age", "restores", "part")

_TASK_NUMBERS = ("every", "first", "at_age", "takes", "restores", "coverage", "cost")


def condition_in(node: Node, scope: Scope) -> Condition:
    def amount(text: str) -> Quantity:
        number = Node(text, node.where)
        return Quantity(flow(number, "a capacity", scope), scope.quantity(number).dimension)

    try:
        return parse_condition(node.text("a condition"), amount)
    except ModelError as error:
        raise ModelError(Problem(p.message, node.where) for p in error.problems) from None


_KEYS = frozenset(UPKEEP_KEYS)


@dataclass(slots=True)
class WrittenUpkeep:
    """That of one entry of `components`, with names as they were written and no date staggered yet.

    `resources` are the crews and stocks that it names, each after the name of its section.
    """

    upkeep: Upkeep = NO_UPKEEP
    conditions: dict[Condition, Node] = field(default_factory=dict)
    resources: list[tuple[str, Node]] = field(default_factory=list)
    stagger: Node | None = None

    def of_member(self, in_full: Callable[[Condition], Condition], place: int, among: int) -> Upkeep:
        def own(task: Task) -> Task:
            calendar = task.calendar
            if calendar and task.is_staggered and place < among:
                calendar = Calendar(calendar.every * place / among, calendar.every)
            return replace(task, calendar=calendar, unless=task.unless and in_full(task.unless))

        upkeep = self.upkeep
        return replace(
            upkeep,
            stops_when=upkeep.stops_when and in_full(upkeep.stops_when),
            maintenance=tuple(map(own, upkeep.maintenance)),
            test=tuple(map(own, upkeep.test)),
        )


def read_upkeep(fields: dict[str, Node], scope: Scope, problems: Problems) -> WrittenUpkeep | None:
    """None if it would change nothing."""
    if _KEYS.isdisjoint(fields):
        return None
    written = _Reader(scope, problems).read(fields)
    return None if written.upkeep == NO_UPKEEP else written


class _Reader:
    def __init__(self, scope: Scope, problems: Problems) -> None:
        self._scope = scope
        self._problems = problems
        self._written = WrittenUpkeep()

    def read(self, fields: dict[str, Node]) -> WrittenUpkeep:
        scope, hidden = self._scope, self._share(fields, "hidden", 0.0)
        upkeep = self._written.upkeep = Upkeep(
            crew=self._resource("crews", fields.get("crew")),
            part=self._resource("stocks", fields.get("part")),
            priority=scope.number(fields["priority"]) if "priority" in fields else 0.0,
            stops_when=self._condition(fields.get("stops_when")),
            repair_restores=self._share(fields, "repair_restores", 1.0),
            kijima=scope.whole(fields["kijima"], "'kijima'", 1, 2) if "kijima" in fields else 2,
            hidden=hidden,
            standby_hidden=self._share(fields, "standby_hidden", hidden),
            maintenance=self._tasks(fields.get("maintenance"), "task"),
            test=self._tasks(fields.get("test"), "test"),
        )
        if upkeep.test and fields.keys().isdisjoint(("hidden", "standby_hidden")):
            raise fields["test"].error(
                "a test finds hidden failures, but this component has none: give it 'hidden' or "
                "'standby_hidden', the share of its failures that nobody notices"
            )
        return self._written

    def _tasks(self, node: Node | None, kind: str) -> tuple[Task, ...]:
        if node is None:
            return ()
        example = f"a {kind}, such as {{every: 1 year}}, or a list of them"
        if node.value == "":
            raise node.error(f"expected {example}, but found nothing")
        items = [node] if isinstance(node.value, dict) else node.items(example)
        if len(items) > MAX_TASKS:
            raise node.error(f"a component has at most {MAX_TASKS} {kind}s, but this one has {len(items):,}")
        tasks = []
        for item in items:
            with self._problems.caught():
                tasks.append(self._task(item, kind))
        return tuple(tasks)

    def _task(self, node: Node, kind: str) -> Task:
        scope, is_test = self._scope, kind == "test"
        fields = node.fields(f"a {kind}", TEST_KEYS if is_test else TASK_KEYS, self._problems)
        if "every" not in fields and "at_age" not in fields:
            if len(fields) < len(node.entries()):
                raise already_reported()
            raise node.error(f"a {kind} needs 'every'" + " or 'at_age'" * (not is_test))
        restores = self._share(fields, "restores", 0.0 if is_test else 1.0)
        is_staggered = "stagger" in fields and fields["stagger"].is_true()
        if is_staggered:
            self._written.stagger = fields["stagger"]
            if "first" in fields:
                raise fields["first"].error("give either 'first' or 'stagger', not both")
        calendar = at_age = None
        if "at_age" in fields:
            for key in ("every", "first", *["stagger"] * is_staggered):
                if key in fields:
                    raise fields[key].error(f"a task that is due 'at_age' has no dates, and so no {key!r}")
            at_age = scope.positive(fields["at_age"], "'at_age'")
            if not restores:
                raise fields["restores"].error(
                    "a task that is due 'at_age' must take some age off, or it would be due for ever"
                )
        else:
            every = scope.positive(fields["every"], "'every'")
            calendar = Calendar(scope.time(fields["first"], "'first'") if "first" in fields else every, every)
        return Task(
            calendar,
            at_age,
            read_duration(fields["takes"], scope, self._problems) if "takes" in fields else None,
            restores,
            self._share(fields, "coverage", 1.0 if is_test else restores),
            self._resource("crews", fields.get("crew")),
            self._resource("stocks", fields.get("part")),
            self._condition(fields.get("unless")),
            price(fields, "cost", scope),
            is_staggered=is_staggered,
            where=node.where,
            data=written_data(fields, _TASK_NUMBERS, scope),
        )

    def _share(self, fields: dict[str, Node], key: str, default: float) -> float:
        return self._scope.probability(fields[key], repr(key)) if key in fields else default

    def _resource(self, section: str, node: Node | None) -> str | None:
        if node is None:
            return None
        name = node.name()
        self._written.resources.append((section, node))
        return name

    def _condition(self, node: Node | None) -> Condition | None:
        if node is None:
            return None
        condition = condition_in(node, self._scope)
        self._written.conditions.setdefault(condition, node)
        return condition
