"""One model on show: its timeline, what can be loaded into it, and its file as that changes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from random import Random
from threading import Thread

from gbdmp.explorer.pictures import Pictures
from gbdmp.explorer.timeline import Timeline
from gbdmp.formats.files import text_of
from gbdmp.formats.loading import Overrides, load, scenario_on
from gbdmp.model.errors import ModelError, Problems
from gbdmp.model.model import Model
from gbdmp.model.scenario import Scenario, ScenarioStep
from gbdmp.replay.sources import scenario_of, steps_of_events
from gbdmp.semantics.livelock import Livelock


class Session:
    """`error` is what is wrong with the model's file; the model on show is then the last good one.

    `parameters` and `initial` override those of any scenario. `edition` counts the models shown.
    """

    def __init__(
        self, model: Model, scenario: Scenario, parameters: Overrides, initial: Mapping[str, str], seed: int
    ) -> None:
        origin = model.origin
        self._paths = [origin.absolute_path] if origin.absolute_path else [p.resolve() for p in origin.paths]
        self._stamps = self._stamp()
        self._parameters, self._initial = parameters, initial
        self._target = scenario.target.text if scenario.target else None
        self._intended: tuple[list[ScenarioStep], list[ScenarioStep]] = [], []
        self.random = Random(seed)
        self.pictures = Pictures()
        self.edition = 0
        self.error = ""
        self.notices: list[str] = []
        self.timeline: Timeline
        self.tree: tuple[str, str]
        self.play(model, scenario)

    def play(self, model: Model, scenario: Scenario) -> None:
        """Replace the timeline. A scenario that ends in a livelock is kept up to there."""
        timeline = Timeline(model, scenario.target.text if scenario.target else self._target)
        notices = []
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
        scenario, model = scenario_on(self._paths, text, name, self._parameters, self._initial, problems)
        problems.raise_errors()
        self.play(model, scenario)
        self.notices += map(str, problems.warnings)

    def follow_the_file(self) -> bool:
        """Load the model again if its file has changed, and say whether it has."""
        if (stamps := self._stamp()) == self._stamps:
            return False
        self._stamps, old = stamps, self.timeline
        # Events that one edit rules out come back with the next, unless the user has gone on without them.
        script, kept = self._intended
        if kept != old.script:
            script = old.script
        undone = len(old.moments) - 1 - old.step
        try:
            origin = old.model.origin
            timeline = Timeline(load(self._paths, origin.overrides, initial=origin.initial), old.target.asked)
            losses = timeline.keep_what_applies(script)
            timeline.go(len(timeline.moments) - 1 - undone, None if old.is_stable else old.round)
            self._show(timeline, ["The model was loaded again.", *losses])
        except ModelError as error:
            self.error, self.notices = str(error), []
        else:
            self._intended, self.error = (script, list(timeline.script)), ""
        return True

    def _show(self, timeline: Timeline, notices: list[str]) -> None:
        model = timeline.model
        if not self.edition or (model, timeline.target) != (self.timeline.model, self.timeline.target):
            self.tree = self.pictures.tree(model, timeline.target.asked)
            self.edition += 1
            Thread(target=self.pictures.prepare, args=(model,), daemon=True).start()
        self.timeline, self.notices = timeline, notices

    def _stamp(self) -> Sequence[object]:
        return [_stamp_of(path) for path in self._paths]


def _stamp_of(path: Path) -> tuple[int, ...] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino
