"""What steers the histories: a partial chain, and beyond it the fault tree."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from gbdmp.analyses.markov.chain import Chain, chain_of
from gbdmp.analyses.markov.reachability import Explorer
from gbdmp.analyses.markov.relevance import Relevance
from gbdmp.analyses.simulation.approximation.exponential import with_equivalent_rates
from gbdmp.analyses.simulation.approximation.static_tree import static_tree
from gbdmp.analyses.simulation.rare.chain_importance import Expected, chain_importance
from gbdmp.analyses.simulation.rare.guarantees import Guarantee, guarantees_of
from gbdmp.analyses.simulation.rare.periods import Periods, plan_periods
from gbdmp.analyses.simulation.rare.tree_importance import TreeGuide
from gbdmp.analyses.simulation.rare.tree_tables import build_tree_guide
from gbdmp.common.progress import Progress
from gbdmp.kernel.tables.layout import Array
from gbdmp.model.mission import Mission
from gbdmp.model.model import Model

DEFAULT_MAX_STATES = 200_000

_FIRST_STATES = 2000
# The chain is long enough when the histories that leave it could add these shares: to the failures if
# each of them failed, and to the downtime if each were then down for the longest stay of any component.
_OF_FAILURES, _OF_DOWNTIME = 0.01, 0.2
# Its totals are then worked out more exactly, and may come out lower by this factor.
_SLACK = 2
# Where most histories leave the first states, more of them would not help.
_HOPELESS_LEAK = 0.3
# Exploring a state costs an event for each component, and this many take a second or two.
_MOST_EVENTS = 2_000_000


@dataclass(frozen=True)
class Guide:
    """`importance` is by state of `keys` and period. A chain that `is_thorough` needs no tree to help."""

    periods: Periods
    keys: Array
    importance: Array
    tree: TreeGuide
    is_thorough: bool
    leak: float  # the rough chance that a plain history leaves the chain
    guarantees: dict[str, Guarantee]

    @property
    def cautions(self) -> tuple[str, ...]:
        cut_short = (
            f"The guiding chain was cut short at {len(self.keys):,} states (--max-states), so the fault "
            "tree steered the rest. A way of failing that neither shows may have been missed."
        )
        return () if self.is_thorough else (cut_short,)


def build_guide(model: Model, mission: Mission, max_states: int | None, progress: Progress) -> Guide:
    stand_in = with_equivalent_rates(model, mission.horizon)
    tree = static_tree(stand_in, mission.target.condition)
    periods = plan_periods(stand_in, mission, tree)
    explorer = Explorer(stand_in, mission.target.condition)
    affordable = min(DEFAULT_MAX_STATES, _MOST_EVENTS // len(model.components)) / math.sqrt(
        len(periods.outlooks)
    )
    longest = min(mission.horizon, max(periods.stays, default=mission.horizon))
    chain, leak = _explored(explorer, mission.horizon, longest, max_states or math.ceil(affordable), progress)
    importance, totals = chain_importance(chain, periods, progress)
    whole = totals[mission.horizon]
    thorough = not chain.is_partial or leak <= _SLACK * _tolerable(
        whole.unreliability, whole.downtime, longest
    )
    ranges = {end: (low, Expected(*np.add(low, (leak * longest, leak, leak)))) for end, low in totals.items()}
    return Guide(
        periods,
        explorer.space.keys[explorer.space.explored_states],
        importance,
        build_tree_guide(stand_in, tree, periods, ranges),
        thorough,
        leak,
        guarantees_of(chain, model, mission, progress) if stand_in is model else {},
    )


def _explored(
    explorer: Explorer, horizon: float, longest: float, most: int, progress: Progress
) -> tuple[Chain, float]:
    """With the rough chance that a history leaves it."""
    relevance, states = Relevance(explorer, horizon), _FIRST_STATES
    while True:
        relevance.grow(min(states, most), progress)
        chain = chain_of(explorer)
        leak = relevance.reassess(chain)
        failures = relevance.stays @ chain.failure_rates[: chain.explored] + chain.initial[chain.down].sum()
        enough = leak <= _tolerable(failures, float(relevance.stays @ chain.down[: chain.explored]), longest)
        if (
            enough
            or leak > _HOPELESS_LEAK
            or not chain.is_partial
            or chain.explored >= most
            or explorer.is_out_of_memory
        ):
            return chain, leak
        states = 3 * states // 2


def _tolerable(failures: float, downtime: float, longest_outage: float) -> float:
    return min(_OF_FAILURES * failures, _OF_DOWNTIME * downtime / longest_outage)
