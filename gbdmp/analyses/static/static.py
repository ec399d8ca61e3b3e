"""`static`."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from gbdmp.analyses.static.bdd_table import BYTES_PER_NODE, TooLarge
from gbdmp.analyses.static.maintenance import MaintainedTree, with_maintenance
from gbdmp.analyses.static.matrices import analyse_matrix
from gbdmp.analyses.static.networks import with_networks_lowered
from gbdmp.analyses.static.tree_analysis import TreeAnalysis
from gbdmp.analyses.static.trees import Tree
from gbdmp.common.arguments import real_number, whole_number
from gbdmp.common.errors import ModelError, quoted, suggestion
from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.common.progress import Progress, silent
from gbdmp.kernel.compiling.jit import stopwatch
from gbdmp.model.conditions import And, Capacity, Condition, Constant, Failed, Not, Or
from gbdmp.model.mission import define_mission
from gbdmp.model.model import Model
from gbdmp.model.parts import Dependency, Gate
from gbdmp.readers.load import ModelSource, model_of
from gbdmp.results.static import StaticAnalysis

DEFAULT_LIMIT, MAX_LIMIT = 100, 1_000_000
MAX_PIVOTS = 8


def static(
    model: ModelSource,
    *,
    target: str | None = None,
    horizon: float | str | None = None,
    times: Iterable[float | str] | None = None,
    cut_sets: bool = False,
    path_sets: bool = False,
    max_order: int | None = None,
    limit: int | None = None,
    importance: bool = False,
    frequency: bool = False,
    pivots: Iterable[str] = (),
    max_memory: float = 3.5,
    progress: Progress = silent,
) -> StaticAnalysis:
    """Analyse a model as a Boolean function of independent components, exactly, at the horizon.

    Periodic tests and common causes count too, and then there is a mean over the mission.
    `max_order` keeps the sets up to that order, and says what the cut sets beyond it amount to;
    `pivots` decompose that estimate. `limit` (100) caps the sets listed. `max_memory` is in GB.
    """
    model = model_of(model)
    mission = define_mission(model, target, horizon, times, static=True)
    maintained = with_maintenance(model, _tree_of(model, mission.target.condition), mission.horizon)
    tree, pivots = maintained.tree, tuple(dict.fromkeys([pivots] if isinstance(pivots, str) else pivots))
    order = None if max_order is None else whole_number("--max-order", max_order, 0)
    cut_sets = cut_sets or frequency or bool(pivots) or (not path_sets and (order, limit) != (None, None))
    most = DEFAULT_LIMIT if limit is None else whole_number("--limit", limit, 0, MAX_LIMIT)
    gigabytes = real_number("--max-memory", max_memory, above=0, below=90)
    _check_pivots(model, tree, pivots, order)
    notes = [*mission.notes, *maintained.notes, *model.production_note("a static tree")]
    has_modes = any(f != 1 for g in tree.gates.values() for f in g.children.values())
    word = None if model.switches or model.triggers or has_modes else _word_for_being_up(model, maintained)
    if model.switches or model.triggers or has_modes:
        notes.append(
            "WARNING: switches, triggers and modes are ignored: everything is taken as required and active."
        )
    try:
        with stopwatch() as clock:
            max_nodes = int(gigabytes * 1e9 / BYTES_PER_NODE)
            analysis = TreeAnalysis(
                model,
                tree,
                maintained.events,
                np.array([*mission.times, mission.horizon]),
                max_nodes,
                progress,
            )
            cuts, listing = analysis.family(False, order, most) if cut_sets else (None, [])
            is_matrix = model.is_matrix and tree.top == model.top
            return StaticAnalysis(
                model=model.name,
                target=mission.target.name,
                time_unit=model.time_unit,
                horizon=mission.horizon,
                coherent=tree.is_coherent,
                events=len(analysis.events),
                probability=analysis.probability,
                availability=1 - analysis.probability if word == "availability" else None,
                reliability=1 - analysis.probability if word == "reliability" else None,
                mean_probability=analysis.mean() if model.plant_keys else None,
                exact=not maintained.approximated,
                times=mission.times,
                probabilities=tuple(analysis.curve()),
                cut_sets=cuts,
                path_sets=analysis.family(True, order, most).family if path_sets else None,
                approximations=analysis.approximations() if cut_sets else None,
                importance=analysis.importance() if importance else None,
                frequency=analysis.frequency(listing) if frequency else None,
                truncation=analysis.truncation(order, pivots) if cut_sets and order is not None else None,
                matrix=analyse_matrix(
                    model, dict(zip(analysis.events, analysis.conditionals.birnbaum.tolist(), strict=True))
                )
                if is_matrix
                else None,
                notes=(*notes, *analysis.notes),
                seconds=clock(),
            )
    except TooLarge:
        raise ModelError(
            f"the decision diagram outgrew the budget of {gigabytes:g} GB. Raise --max-memory, ask for less, "
            "or estimate the probability with `gbdmp simulate`",
            model.where,
        ) from None


def _word_for_being_up(model: Model, maintained: MaintainedTree) -> str | None:
    """Fixed probabilities and formulas may stand for anything, such as an accident, so they have none."""
    tree, tested = maintained.tree, maintained.events.values()
    components = [model.components[event] for event in tree.events if event in model.components]
    if any(c.formula for c in components) or not (tested or any(c.process.transitions for c in components)):
        return None
    for_good = tree.is_coherent and all(c.process.fails_for_good for c in components)
    for_good &= not any(work.takes for event in tested for work in event.works)
    return "reliability" if for_good else "availability"


def _tree_of(model: Model, condition: Condition) -> Tree:
    gates_with_order = (gate for gate in model.gates.values() if gate.is_dynamic)
    parts: list[Dependency | Gate] = [*model.dependencies.values(), *gates_with_order]
    for part in parts:
        raise ModelError(
            f"{quoted(part.name)} is dynamic, and a static tree has no order; use `gbdmp solve`", part.where
        )
    gates = {name: model.gates[name] for name in model.order if name in model.gates}

    def node_of(term: Condition) -> str:
        if isinstance(term, Failed):
            return term.name
        if not isinstance(term, Constant | Not | And | Or):
            instead = "; use `gbdmp solve`" * isinstance(term, Capacity)
            raise ModelError(f"a static tree knows only failed(name), and not {term}{instead}")
        terms = () if isinstance(term, Constant) else (term.term,) if isinstance(term, Not) else term.terms
        children = FrozenDict((node_of(each), 1) for each in terms)
        threshold = (
            int(not term.value)
            if isinstance(term, Constant)
            else {Not: 0, Or: 1, And: len(children)}[type(term)]
        )
        name = f"\n{len(gates)}"  # no name of the user's has a line break
        gates[name] = Gate(name, threshold, children, at_most=0 if isinstance(term, Not) else None)
        return name

    return with_networks_lowered(Tree.below(node_of(condition), gates))


def _check_pivots(model: Model, tree: Tree, pivots: tuple[str, ...], order: int | None) -> None:
    if pivots and (order is None or len(pivots) > MAX_PIVOTS or not tree.is_coherent):
        raise ModelError(
            f"--pivot needs --max-order and a tree without negation, and takes {MAX_PIVOTS} events at most"
        )
    below = tree.events
    for pivot in pivots:
        if pivot not in below:
            raise ModelError(
                f"the pivot {quoted(pivot)} is not an event of this tree{suggestion(pivot, sorted(below))}"
            )
