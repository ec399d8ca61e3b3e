"""What the page can ask for. Each command takes its arguments by name, and answers with JSON."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from threading import Lock

from gbdmp.common.errors import ModelError
from gbdmp.explorer import views
from gbdmp.explorer.offers import Json
from gbdmp.explorer.session import Session
from gbdmp.explorer.timeline import Timeline
from gbdmp.model.expressions.arguments import checked_time
from gbdmp.results.cut_sequences import CutSequence
from gbdmp.writers.scenarios import scenario_text

_SECONDS_FOR_SEQUENCES = 30


class Commands:
    """`revision` counts the changes, so that a page can tell when it is behind."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._lock = Lock()
        self._revision = 0
        self._sequences: tuple[int, tuple[CutSequence, ...]] = 0, ()

    def model(self) -> Json:
        with self._lock:
            return views.model_view(self._session)

    def view(self, known: int | None = None) -> Json:
        """Empty if the page has this revision already."""
        with self._lock:
            self._revision += self._session.follow_the_file()
            if known == self._revision:
                return {}
            return views.step_view(self._session) | {"revision": self._revision}

    def part(self, name: str) -> Json:
        return {"picture": self._session.pictures.part(self._session.timeline.model, name)}

    def go(self, step: int, round: int | None = None) -> Json:
        with self._changing() as timeline:
            timeline.go(step, round)
        return self.view()

    def undo(self) -> Json:
        with self._changing() as timeline:
            timeline.undo()
        return self.view()

    def fire(self, event: str | None = None, pause: bool = False) -> Json:
        """Without an `event`, one at random. `pause` stops before the first round."""
        with self._changing() as timeline:
            if event is None:
                timeline.fire_at_random(self._session.random)
            else:
                timeline.fire(event)
            timeline.go(timeline.step, 0 if pause else None)
        return self.view()

    def advance(self, by: str | None = None) -> Json:
        """`by` is a time, such as "3 days". Without one, to the next instant at which something is due."""
        with self._changing() as timeline:
            timeline.advance(None if by is None else checked_time("the time", by, timeline.model))
        return self.view()

    def choose(self, draw: int, state: str) -> Json:
        with self._changing() as timeline:
            self._session.notices = timeline.choose(draw, state)
        return self.view()

    def events(self, text: str) -> Json:
        with self._changing():
            self._session.play_events(text)
        return self.view()

    def scenario(self, name: str, data: bytes) -> Json:
        with self._changing():
            self._session.play_file(name, data)
        return self.view()

    def drop(self) -> Json:
        with self._changing():
            self._session.drop_borrowed()
        return self.view()

    def save(self) -> Json:
        with self._lock:
            scenario = self._session.timeline.scenario()
        text = scenario_text(scenario, None)
        return {"name": f"{scenario.model.stem if scenario.model else ''}_scenario.yaml", "text": text}

    def sequences(self, length: int) -> Json:
        """The search takes no lock, so stepping goes on meanwhile."""
        from gbdmp.analyses.sequences.sequences import sequences  # all else does without Numba

        with self._lock:
            edition, timeline = self._session.edition, self._session.timeline
        found = sequences(
            timeline.model,
            target=timeline.target.asked,
            max_length=length,
            max_seconds=_SECONDS_FOR_SEQUENCES,
        )
        self._sequences = edition, found.sequences[: views.MOST_SEQUENCES]
        return views.sequences_view(found)

    def sequence(self, rank: int) -> Json:
        with self._changing() as timeline:
            edition, found = self._sequences
            if edition != self._session.edition or not 1 <= rank <= len(found):
                raise ModelError("this sequence is not one of the present model's; search again")
            self._session.play(timeline.model, found[rank - 1]._scenario())
        return self.view()

    @contextmanager
    def _changing(self) -> Iterator[Timeline]:
        with self._lock:
            self._session.notices = []
            yield self._session.timeline
            self._revision += 1
