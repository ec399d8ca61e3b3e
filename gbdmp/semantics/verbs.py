"""The events of a model with maintenance, as people write them: `test PT.1`, `deliver seals`."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

from gbdmp.common.errors import ModelError, listed, quoted, suggestion
from gbdmp.common.tokens import QUOTED_NAME, unquoted
from gbdmp.model.lowering.core import AUTOMATIC, NEVER, Core
from gbdmp.semantics.acts import Act, acts_of, plainly
from gbdmp.semantics.state import Event
from gbdmp.semantics.wording import event_words


class Verb(NamedTuple):
    """The `section` of the model that has its names, and the words for one that cannot be done."""

    section: str
    kind: str
    refusal: str
    lack: str


VERBS = {
    "fail": Verb("components", "component", "{} cannot fail", "it has no way of failing"),
    "repair": Verb("components", "component", "{} cannot be repaired", "it has no repair"),
    "arrive at": Verb("components", "component", "no crew can arrive at {}", "it has no crew with a 'delay'"),
    "test": Verb("components", "component", "{} cannot be tested", "it has no 'test'"),
    "maintain": Verb("components", "component", "{} cannot be maintained", "it has no 'maintenance'"),
    "finish testing": Verb("components", "component", "no test of {} can end", "it has none that takes time"),
    "finish maintaining": Verb(
        "components", "component", "no maintenance of {} can end", "it has none that takes time"
    ),
    "deliver": Verb("stocks", "stock", "nothing can be delivered to {}", "it never orders"),
    "strike": Verb("common_causes", "common cause", "{} cannot strike", "it has no rate"),
    "expire": Verb("gates", "gate", "the grace of {} cannot run out", "it has no 'grace'"),
    "switch": Verb("switches", "switch", "the delay of {} cannot end", "it has no 'delay'"),
}
_COMMAND = re.compile("(" + "|".join(v.replace(" ", r"\s+") for v in VERBS) + r")\s+(.+)", re.IGNORECASE)
# As a cut sequence lists it, which is without some of its details.
_STRIKING = re.compile(r"common cause (.+) strikes(?: \((.+)\))?")
_QUOTED_FIRST = re.compile(rf"({QUOTED_NAME})(\s.*)?")


class Deed(NamedTuple):
    """An event that can be played. A transition of the user's own process may have no verb."""

    event: Event
    act: Act | None = None


class Vocabulary:
    def __init__(self, core: Core) -> None:
        self._core = core
        self._deeds: dict[str, dict[Event, list[Deed]]] = {}

    def deeds(self, component: str) -> dict[Event, list[Deed]]:
        """Of each spontaneous event of a component of the core."""
        if component not in self._deeds:
            transitions = self._core.components[component].process.transitions
            events = (
                Event(component, t.source, t.target) for t in transitions if t.law not in (AUTOMATIC, NEVER)
            )
            self._deeds[component] = {
                event: [Deed(event, act) for act in acts_of(self._core, event)] or [Deed(event)]
                for event in events
            }
        return self._deeds[component]

    def parsed(self, text: str) -> Act | None:
        """As it is written, with its details in one piece."""
        if (told := _STRIKING.fullmatch(text)) and told[1] in self._core.written.common_causes:
            return Act("strike", told[1], (told[2],) if told[2] else ())
        if not (match := _COMMAND.fullmatch(text)):
            return None
        verb = " ".join(match[1].lower().split())
        names: Collection[str] = getattr(self._core.written, VERBS[verb].section)
        name, rest = _split(match[2], names)
        if name not in names:
            raise ModelError(f"unknown {VERBS[verb].kind} {quoted(name)}{suggestion(name, names)}")
        return Act(verb, name, (" ".join(rest.split()),) if rest.strip() else ())

    def meant_by(self, written: Act) -> list[Deed]:
        """Any of the details may be left out."""
        verb, name, given = written
        own = self.deeds(name).values() if VERBS[verb].section == "components" else ()
        deeds = [d for each in own for d in each if d.act and d.act.verb == verb]
        deeds += self._of_helpers.get((verb, name), ())
        found = [deed for deed in deeds if deed.act and _is_among(" ".join(given), deed.act.details)]
        if given and deeds and not found:
            options = dict.fromkeys(f"'{self.text(deed.act)}'" for deed in deeds if deed.act)
            raise ModelError(f"{quoted(given[0])} does not fit '{verb} {name}': write {listed(options)}")
        return found

    def text(self, act: Act) -> str:
        names = getattr(self._core.written, VERBS[act.verb].section)
        rest = " ".join((plainly(act.name), *act.details))
        if unquoted(_split(rest, names)[0]) != act.name:  # its details would be read as part of a name
            rest = " ".join((f'"{act.name}"', *act.details))
        return f"{act.verb} {rest}"

    @cached_property
    def told(self) -> dict[str, list[Deed]]:
        """By the words that replays and sequences show, so that those can be played too."""
        told: dict[str, list[Deed]] = {}
        for event, deeds in (each for name in self._core.components for each in self.deeds(name).items()):
            for deed in deeds[:1] if event.component in self._core.helpers else deeds:
                told.setdefault(event_words(self._core, *deed), []).append(deed)
        return told

    @cached_property
    def _of_helpers(self) -> dict[tuple[str, str], list[Deed]]:
        found: dict[tuple[str, str], list[Deed]] = {}
        for deed in (d for name in self._core.helpers for each in self.deeds(name).values() for d in each):
            if deed.act:
                found.setdefault(deed.act[:2], []).append(deed)
        return found


def vocabulary_of(core: Core) -> Vocabulary:
    """It is made once for each core."""
    vocabulary: Vocabulary = vars(core).setdefault("_vocabulary", Vocabulary(core))
    return vocabulary


def plainest(deeds: Iterable[Deed]) -> list[Deed]:
    """Those with the fewest details: `fail A` is a failure that is noticed, if A can have one."""
    sized = [(len(deed.act.details) if deed.act else 0, deed) for deed in deeds]
    fewest = min((size for size, _ in sized), default=0)
    return [deed for size, deed in sized if size == fewest]


def _split(text: str, names: Collection[str]) -> tuple[str, str]:
    """The longest name that the text begins with, and the rest."""
    if match := _QUOTED_FIRST.fullmatch(text):
        return unquoted(match[1]), match[2] or ""
    ends = [len(text), *reversed([space.start() for space in re.finditer(r"\s+", text)])]
    return next(((text[:end], text[end:]) for end in ends if text[:end] in names), (text, ""))


def _is_among(given: str, details: tuple[str, ...]) -> bool:
    some = (each for size in range(len(details) + 1) for each in combinations(details, size))
    return any(given.split() == " ".join(each).split() for each in some)
