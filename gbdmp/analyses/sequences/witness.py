"""From a cut sequence back to a scenario that plays it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from gbdmp.analyses.markov.reachability import unpacked
from gbdmp.analyses.replay.sources import scenario_of, steps_of_history
from gbdmp.kernel.tables.packing import Packing
from gbdmp.model.mission import Target
from gbdmp.model.model import Model
from gbdmp.model.scenario import Scenario, Written
from gbdmp.semantics.history import history_along


@dataclass(frozen=True, slots=True)
class Witness:
    """The likeliest path that lists these events: its states' keys, and how many events lead into each."""

    model: Model
    target: Target
    events: tuple[str, ...]
    keys: bytes
    sizes: tuple[int, ...]

    def __call__(self) -> Scenario:
        packing, events = Packing(self.model), iter(self.events)
        path = [
            unpacked(packing, key) for key in np.frombuffer(self.keys, np.uint64).reshape(len(self.sizes), -1)
        ]
        listed = [tuple(islice(events, size)) for size in self.sizes]
        steps = steps_of_history(self.model, history_along(self.model, path, listed=listed))
        steps[-1] = replace(steps[-1], expect=(Written(str(self.target.condition)),))
        description = f"A minimal cut sequence of {self.target.name}"
        return replace(scenario_of(self.model, steps, self.target.asked), description=description)
