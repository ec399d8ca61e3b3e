"""`markov_chain`."""

from __future__ import annotations

from scipy import sparse

from gbdmp.analyses.markov.calendars.dates import calendars_of
from gbdmp.analyses.markov.chain import MarkovChain, labels_of, state_budget
from gbdmp.analyses.markov.folded import folded_chain
from gbdmp.analyses.markov.laws import refuse_other_laws
from gbdmp.analyses.usable_part import model_for
from gbdmp.common.errors import ModelError
from gbdmp.common.progress import silent
from gbdmp.model.mission import find_target, warn_of_trimming
from gbdmp.readers.load import ModelSource


def markov_chain(
    model: ModelSource, *, target: str | None = None, max_states: int | None = None
) -> MarkovChain:
    """Build the chain of all the stable states that a model can reach, but for those that last no time."""
    model = model_for(model, target)
    refuse_other_laws(model)
    for name, component in model.components.items() if calendars_of(model) else ():
        if component.upkeep and component.upkeep.planned:
            key = "maintenance" if component.upkeep.maintenance else "test"
            reason = f"{name}: the dates of its {key!r} have no place in one generator; `solve` takes them"
            raise ModelError(reason, component.where)
    warn_of_trimming([model], target)
    limit = state_budget(max_states)
    folded = folded_chain(model, find_target(model, target).condition, limit, silent)
    if folded is None:
        raise ModelError(
            f"the chain is larger than the limit of {limit:,} states (max_states), or than its memory; "
            "`solve` may bound it",
            model.where,
        )
    chain = folded.chain
    generator = sparse.csr_array(chain.rates - sparse.diags_array(chain.rates.sum(axis=1)))
    labels = labels_of(folded.explorer, folded.folding.tangible)
    return MarkovChain(generator, chain.initial, chain.down, labels)
