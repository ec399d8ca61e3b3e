"""The engine of `simulate --rare` for a plant."""

from __future__ import annotations

from dataclasses import dataclass

from gbdmp.analyses.simulation.executors import BatchRunner
from gbdmp.analyses.simulation.rare.plant.survey import PlantGuide, events_per_budget, survey
from gbdmp.analyses.simulation.rare.plant.walker import PlantWalker
from gbdmp.analyses.simulation.rare.totals import WeightedTotals
from gbdmp.common.progress import Progress
from gbdmp.kernel.tables.builder import build_tables
from gbdmp.kernel.tables.layout import Array, Tables
from gbdmp.model.mission import Mission
from gbdmp.model.model import Model

_EVENTS_OF_A_START = 3


@dataclass(frozen=True)
class RarePlantEngine:
    model: Model
    mission: Mission
    seed: int
    tables: Tables
    guide: PlantGuide

    @classmethod
    def build(
        cls, model: Model, mission: Mission, seed: int, max_states: int | None, progress: Progress
    ) -> RarePlantEngine:
        tables = build_tables(model, mission.target.condition)
        return cls(model, mission, seed, tables, survey(model, mission, tables, max_states, progress))

    def new_runner(self) -> BatchRunner:
        guide = self.guide
        walker = PlantWalker(self.model, self.mission, self.tables, guide.periods.ends)

        def run(runs: range, stop: Array) -> WeightedTotals | None:
            totals = walker.run(guide.atlas, self.seed, runs, guide.most_branching, stop)
            return totals if totals.runs == len(runs) else None

        return run

    def effort(self, totals: WeightedTotals) -> float:
        return (totals.events + _EVENTS_OF_A_START * totals.runs) / events_per_budget(self.tables)
