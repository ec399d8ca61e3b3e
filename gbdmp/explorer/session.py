"""One model on show: its timeline, what can be loaded into it, and its file as that changes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from random import Random
from threading import Thread

from gbdmp.analyses.replay.sources import scenario_of, steps_of_events
from gbdmp.common.errors import ModelError, Problems
from gbdmp.explorer.pictures import Pictures
from gbdmp.explorer.timeline import Timeline
from gbdmp.model.mission import trimming_warnings
from gbdmp.model.model import Model
from gbdmp.model.scenario import Scenario, ScenarioStep
from gbdmp.readers.decoding import text_of
from gbdmp.readers.includes import files_of
from gbdmp.readers.load import Overrides, load, scenario_on
from gbdmp.semantics.livelock import Livelock


@dataclass(frozen=True)
class Settings:
    """The user's own, which override those of any scenario."""

    target: str | None
    parameters: Overrides
    initial: Mapping[str, str]


class Session:
    """`error` is what is wrong with the model's file; the model on show is then the last good one.

    `edition` counts the models shown.
    """

    def __init__(self, model: Model, scenario: Scenario, settings: Settings, seed: int) -> None:
        origin = model.origin
        self._paths = [origin.absolute_path] if origin.absolute_path else [p.resolve() for p in origin.paths]
        self._dialect = origin.dialect
        self._watched = [*self._paths, *origin.files]
        self._stamps = self._stamp()
        self._settings = settings
        self._intended: tuple[list[ScenarioStep], list[ScenarioStep]] = [], []
        self.random = Random(seed)
        self.pictures = Pictures()
        self.edition = 0
        self.error = ""
        self.notices: list[str] = []
        self.timeline: Timeline
        self.tree: tuple[str, str]
        self.play(model, scenario)

    def borrowed(self) -> list[str]:
        """The settings in force that came with a scenario."""
        origin, own, target = self.timeline.model.origin, self._settings, self.timeline.target.asked
        values = [(n, v) for n, v in origin.overrides.items() if n not in own.parameters]
        values += [(n, v) for n, v in origin.initial.items() if n not in own.initial]
        return [f"{name}={value}" for name, value in values] + [f"target {target}"] * (target != own.target)

    def drop_borrowed(self) -> None:
        self._load_again(self._settings, "The scenario's settings were dropped.")

    def play(self, model: Model, scenario: Scenario) -> None:
        """Replace the timeline. A scenario that ends in a livelock is kept up to there."""
        timeline = Timeline(
            model,
            scenario.target.text
            if scenario.target and self._settings.target is None
            else self._settings.target,
        )
        notices = list(trimming_warnings(model, timeline.target))
        try:
            timeline.play(scenario.steps)
        except Livelock as livelock:
            if not timeline.moments:
                raise
            notices.append(f"The next step cannot be played: {livelock}")
        self._show(timeline, notices)

    def play_events(self, events: str) -> None:
        model = self.timeline.model
        self.play(model, scenario_of(model, steps_of_events(model, events), self.timeline.target.asked))

    def play_file(self, name: str, data: bytes) -> None:
        if not self._paths:
            raise ModelError("a scenario file needs a model that came from a file")
        problems = Problems()
        text = text_of(data, name, problems)
        scenario, model = scenario_on(
            self._paths,
            text,
            name,
            self._settings.parameters,
            self._settings.initial,
            problems,
            self._dialect,
        )
        problems.raise_errors()
        self.play(model, scenario)
        self.notices += map(str, problems.warnings)

    def follow_the_file(self) -> bool:
        """Load the model again if one of its files has changed, and say whether it has."""
        if (stamps := self._stamp()) == self._stamps:
            return False
        self._stamps, origin = stamps, self.timeline.model.origin
        try:
            try:
                in_force = Settings(self.timeline.target.asked, origin.overrides, origin.initial)
                self._load_again(in_force, "The model was loaded again.")
            except ModelError:
                if not self.borrowed():
                    raise
                self._load_again(
                    self._settings, "The model was loaded again, without the scenario's settings."
                )
        except ModelError as error:
            self.error, self.notices = str(error), []
            # The cure may lie in a file that is newly named, or not yet there.
            self._watch([*self._watched, *(path for own in self._paths for path in files_of(own))])
        else:
            self._watch([*self._paths, *self.timeline.model.origin.files])
        return True

    def _watch(self, paths: list[Path]) -> None:
        """A file that was watched before keeps its stamp, so that a change during the loading is seen."""
        self._watched = list(dict.fromkeys(paths))
        self._stamps = {path: self._stamps.get(path, stamp) for path, stamp in self._stamp().items()}

    def _load_again(self, settings: Settings, notice: str) -> None:
        old = self.timeline
        model = (
            load(self._paths, settings.parameters, initial=settings.initial, dialect=old.model.origin.dialect)
            if self._paths
            else old.model
        )
        # Events that one edit rules out come back with the next, unless the user has gone on without them.
        script, kept = self._intended
        script = script if kept == old.script else old.script
        timeline = Timeline(model, settings.target)
        losses = timeline.keep_what_applies(script)
        undone = len(old.moments) - 1 - old.step
        timeline.go(len(timeline.moments) - 1 - undone, None if old.is_stable else old.round)
        self._show(timeline, [notice, *losses])
        self._intended, self.error = (script, list(timeline.script)), ""

    def _show(self, timeline: Timeline, notices: list[str]) -> None:
        model = timeline.model
        if not self.edition or (model, timeline.target) != (self.timeline.model, self.timeline.target):
            self.tree = self.pictures.tree(model, timeline.target.asked)
            self.edition += 1
            Thread(target=self.pictures.prepare, args=(model,), daemon=True).start()
        self.timeline, self.notices = timeline, notices

    def _stamp(self) -> dict[Path, object]:
        return {path: _stamp_of(path) for path in self._watched}


def _stamp_of(path: Path) -> tuple[int, ...] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
