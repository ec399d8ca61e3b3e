"""Explores a large chain until its bounds are close enough."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from gbdmp.analyses.markov.bounds import MissionMeasures, bounded_measures, exact_measures
from gbdmp.analyses.markov.chain import Chain, chain_of
from gbdmp.analyses.markov.reachability import Explorer
from gbdmp.analyses.markov.relevance import Relevance
from gbdmp.analyses.markov.transient import Transient
from gbdmp.model.lowering.assembly import core_of
from gbdmp.model.mission import Mission
from gbdmp.model.model import Model
from gbdmp.model.possibility import never_holds

_FIRST_STATES = 3000
_GROWTH, _LEAST_GROWTH = 2.0, 1.15
# Aim a little past the precision, since solving costs far more than exploring.
_MARGIN = 0.85


@dataclass(frozen=True)
class Stage:
    """`limit` names what ended the refining short of its precision, if anything did."""

    chain: Chain
    measures: MissionMeasures
    limit: str | None = None


def refine(
    model: Model, mission: Mission, transient: Transient, measure: str, precision: float, max_states: int
) -> Iterator[Stage]:
    """Ever closer bounds. Between two solutions, a rough measure of the leak predicts the next.

    The model has no dates and no times of 0, so that each of its failures takes an exponential event. Those
    of common causes, deliveries and crews are among the rates of its core, and guards only stop some.
    """
    fastest = core_of(model).greatest_total_rate
    explorer = Explorer(model, mission.target.condition, merged=True)
    relevance = Relevance(explorer, mission.horizon)
    may_be_down = not never_holds(model, mission.target.condition)
    states, wanted_leak = _FIRST_STATES, float("inf")
    while True:
        relevance.grow(min(states, max_states), transient.progress)
        chain = chain_of(explorer)
        if explorer.is_complete:
            yield Stage(chain, exact_measures(chain, transient))
            return
        limit = (
            "memory"
            if explorer.is_out_of_memory
            else "--max-states"
            if chain.explored >= max_states
            else None
        )
        leak = relevance.reassess(chain)
        if limit or leak <= wanted_leak:
            measures = bounded_measures(chain, transient, fastest, may_be_down)
            reached = measures.estimate(measure)
            if reached.precision <= precision or limit:
                yield Stage(chain, measures, limit if reached.precision > precision else None)
                return
            yield Stage(chain, measures, "Ctrl-C")
            # With a lower bound of zero there is nothing to predict from.
            wanted_leak = _MARGIN * leak * (precision / reached.precision if reached.low else 0.001)
        # The leak seldom falls faster than the fourth power of the number of states.
        growth = (leak / wanted_leak) ** 0.25 if wanted_leak else _GROWTH
        states = 1 + int(chain.explored * min(_GROWTH, max(_LEAST_GROWTH, growth)))
        del chain
