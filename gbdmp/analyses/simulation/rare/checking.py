"""The estimates of `--rare`, held against what its guide knows."""

from __future__ import annotations

import math

import numpy as np

from gbdmp.analyses.simulation.rare.guide import Guide
from gbdmp.analyses.simulation.rare.plant.survey import PlantGuide
from gbdmp.analyses.simulation.rare.totals import WeightedTotals
from gbdmp.model.mission import Mission
from gbdmp.results.estimates import Curve, Estimate
from gbdmp.results.measures import CURVES, MEASURES, MOST_TIMES_SHOWN

# An interval of this risk that misses the bounds does not do so by chance.
_GENEROUS_RISK = 1e-5


def held_against_guide(
    totals: WeightedTotals, guide: Guide | PlantGuide, mission: Mission, risk: float
) -> tuple[dict[str, Curve | Estimate], list[str]]:
    """Every measure, with an interval that meets the guaranteed bounds; and the notes that go with them."""
    measures: dict[str, Curve | Estimate] = {}
    wrong = []
    shown = slice(None) if len(mission.times) <= MOST_TIMES_SHOWN else slice(-1, None)
    for measure in MEASURES:
        curve = _as_curve(totals, guide, mission, measure, risk)
        if guarantee := guide.guarantees.get(measure):
            generous = _as_curve(totals, guide, mission, measure, min(risk, _GENEROUS_RISK))
            wrong += [measure] * bool(guarantee.contradicts(generous)[shown].any())
            curve = guarantee.reconciled(curve, generous)
        last = curve[-1]
        mean = Estimate(last.value, last.low, None if last.high == math.inf else last.high)
        measures[measure] = curve if measure in CURVES else mean
    notes = []
    if wrong:
        notes.append(
            "WARNING: the histories contradict the guaranteed bounds of the guiding chain on "
            f"{', '.join(wrong)}. The bounds are shown in place of those intervals, and the other figures "
            "cannot be trusted. Use `gbdmp solve`, or raise --max-states."
        )
    return measures, [*notes, *guide.cautions]


def _as_curve(
    totals: WeightedTotals, guide: Guide | PlantGuide, mission: Mission, measure: str, risk: float
) -> Curve:
    if measure not in CURVES:
        mean = totals.estimate(measure, risk)
        return Curve(*np.array([[mean.value], [mean.low], [math.inf if mean.high is None else mean.high]]))
    curve = totals.curve(measure, risk)
    if measure == "unreliability":
        return curve
    unsteered = ~np.isin(mission.times, guide.periods.deadlines)
    above = np.hypot(curve.high - curve.value, unsteered * totals.unseen_outage(risk))
    return Curve(curve.value, curve.low, np.where(unsteered, np.minimum(curve.value + above, 1), curve.high))
