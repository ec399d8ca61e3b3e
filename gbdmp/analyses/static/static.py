"""`static`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal, NamedTuple, overload

import numpy as np

from gbdmp.analyses.static.bdd_builder import build
from gbdmp.analyses.static.bdd_table import BYTES_PER_NODE, TooLarge
from gbdmp.analyses.static.cut_sets import minimal_sets
from gbdmp.analyses.static.event_trees import analyse_event_trees
from gbdmp.analyses.static.events import NoProbability, without_probability
from gbdmp.analyses.static.listing import SetLimits, smallest_first
from gbdmp.analyses.static.maintenance import MaintainedTree, with_common_causes, with_maintenance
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
from gbdmp.model.mission import Mission, define_mission
from gbdmp.model.model import Model
from gbdmp.model.parts import Dependency, Gate
from gbdmp.readers.load import ModelSource, model_of
from gbdmp.results.event_trees import EventTreeAnalysis
from gbdmp.results.static import SetFamily, StaticAnalysis

DEFAULT_LIMIT, MAX_LIMIT = 100, 1_000_000
MAX_PIVOTS = 8


class _Asked(NamedTuple):
    cut_sets: bool
    path_sets: bool
    importance: bool
    frequency: bool
    pivots: tuple[str, ...]
    limits: SetLimits


@overload
def static(model: ModelSource, *, event_trees: Literal[True], **options: Any) -> EventTreeAnalysis: ...


@overload
def static(model: ModelSource, *, event_trees: Literal[False] = False, **options: Any) -> StaticAnalysis: ...


def static(  # type: ignore[misc]
    model: ModelSource,
    *,
    target: str | None = None,
    horizon: float | str | None = None,
    times: Iterable[float | str] | None = None,
    event_trees: bool = False,
    cut_sets: bool = False,
    path_sets: bool = False,
    max_order: int | None = None,
    limit: int | None = None,
    importance: bool = False,
    frequency: bool = False,
    pivots: Iterable[str] = (),
    max_memory: float = 3.5,
    progress: Progress = silent,
) -> StaticAnalysis | EventTreeAnalysis:
    """Analyse a model as a Boolean function of independent components, exactly, at the horizon.

    Periodic tests and common causes count too, and then there is a mean over the mission.
    `max_order` keeps the sets up to that order, and says what the cut sets beyond it amount to;
    `pivots` decompose that estimate. `limit` (100) caps the sets listed. `max_memory` is in GB.

    `event_trees` analyses those instead. A `target` is then an initiating event or a sequence.
    """
    model = _by_its_formulas(model_of(model))
    model.refuse_bdmp_keys("a static tree", "use `gbdmp solve`, or `gbdmp sequences`")
    pivots = tuple(dict.fromkeys([pivots] if isinstance(pivots, str) else pivots))
    order = None if max_order is None else whole_number("--max-order", max_order, 0)
    cut_sets = cut_sets or frequency or bool(pivots) or (not path_sets and (order, limit) != (None, None))
    most = DEFAULT_LIMIT if limit is None else whole_number("--limit", limit, 0, MAX_LIMIT)
    gigabytes = real_number("--max-memory", max_memory, above=0, below=90)
    limits = SetLimits(order, most, int(gigabytes * 1e9 / BYTES_PER_NODE))
    asked = _Asked(cut_sets, path_sets, importance, frequency, pivots, limits)
    try:
        if event_trees:
            return _of_event_trees(model, target, horizon, times, asked, progress)
        mission = define_mission(model, target, horizon, times, static=True)
        tree = _tree_of(model, mission.target.condition)
        model.refuse_unreadable(tree.events)
        try:
            return _with_probabilities(model, mission, tree, asked, progress)
        except NoProbability as error:
            if not (cut_sets or path_sets) or importance or frequency or pivots:
                raise without_probability(error) from None
            return _logic_alone(model, mission, tree, asked, error, progress)
    except TooLarge:
        raise ModelError(
            f"the decision diagram outgrew the budget of {gigabytes:g} GB. Raise --max-memory, ask for less, "
            "or estimate the probability with `gbdmp simulate`",
            model.where,
        ) from None


def _by_its_formulas(model: Model) -> Model:
    """In Open-PSA, tests and triggers only make a process of a formula, which serves better here."""
    if any(each.formula and each.formula.has_process for each in model.components.values()):
        return replace(model.without_plant_keys(), triggers=())
    return model


def _of_event_trees(
    model: Model,
    target: str | None,
    horizon: float | str | None,
    times: Iterable[float | str] | None,
    asked: _Asked,
    progress: Progress,
) -> EventTreeAnalysis:
    others = {
        "--path-sets": asked.path_sets,
        "--importance": asked.importance,
        "--frequency": asked.frequency,
    }
    for flag in (flag for flag, given in (others | {"--pivot": bool(asked.pivots)}).items() if given):
        raise ModelError(f"{flag} is for a fault tree, and does not go with --event-trees")
    if not model.event_trees:
        raise ModelError("this model has no event tree; leave out --event-trees", model.where)
    mission = define_mission(replace(model, event_trees=None), "true", horizon, times, static=True)
    mission = replace(mission, times=()) if times is None else mission
    return analyse_event_trees(model, target, mission, asked.limits, asked.cut_sets, progress)


def _with_probabilities(
    model: Model, mission: Mission, tree: Tree, asked: _Asked, progress: Progress
) -> StaticAnalysis:
    try:
        maintained = with_maintenance(model, tree, mission.horizon)
    except ModelError as error:
        with_common_causes(model, tree)  # refuses what changes the logic too
        raise NoProbability(error.problems) from None
    tree, (order, most, max_nodes) = maintained.tree, asked.limits
    _check_pivots(model, tree, asked.pivots, order)
    ignored = _ignored(model, tree)
    word = None if ignored else _word_for_being_up(model, maintained)
    with stopwatch() as clock:
        times = np.array([*mission.times, mission.horizon])
        is_matrix = model.is_matrix and tree.top == model.top
        only_these_times = not (
            asked.cut_sets or asked.path_sets or asked.importance or is_matrix or model.plant_keys
        )
        analysis = TreeAnalysis(model, tree, maintained.events, times, max_nodes, progress, only_these_times)
        cuts, listing = analysis.family(False, order, most) if asked.cut_sets else (None, [])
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
            path_sets=analysis.family(True, order, most).family if asked.path_sets else None,
            approximations=analysis.approximations() if asked.cut_sets else None,
            importance=analysis.importance() if asked.importance else None,
            frequency=analysis.frequency(listing) if asked.frequency else None,
            truncation=analysis.truncation(order, asked.pivots)
            if asked.cut_sets and order is not None
            else None,
            matrix=analyse_matrix(
                model, dict(zip(analysis.events, analysis.conditionals.birnbaum.tolist(), strict=True))
            )
            if is_matrix
            else None,
            notes=(
                *(*mission.notes, *maintained.notes, *model.production_note("a static tree")),
                *(*ignored, *analysis.notes),
            ),
            seconds=clock(),
        )


def _logic_alone(
    model: Model, mission: Mission, tree: Tree, asked: _Asked, reason: ModelError, progress: Progress
) -> StaticAnalysis:
    tree, causes = with_common_causes(model, tree)
    with stopwatch() as clock:
        built = build(tree, asked.limits.max_nodes, progress)

        def family(paths: bool) -> SetFamily:
            count = len(built.events)
            whole = minimal_sets(built.function, count, tree.is_coherent, paths, asked.limits.max_nodes)
            return smallest_first(whole, built.events, (*model.components, *causes), asked.limits)

        return StaticAnalysis(
            model=model.name,
            target=mission.target.name,
            time_unit=model.time_unit,
            horizon=mission.horizon,
            coherent=tree.is_coherent,
            events=len(built.events),
            cut_sets=family(False) if asked.cut_sets else None,
            path_sets=family(True) if asked.path_sets else None,
            notes=(
                f"WARNING: the probabilities are left out, since {reason.problems[0].message}.",
                *(*_ignored(model, tree), *model.event_tree_note("this result")),
            ),
            seconds=clock(),
        )


def _ignored(model: Model, tree: Tree) -> list[str]:
    has_modes = any(f != 1 for g in tree.gates.values() for f in g.children.values())
    note = "WARNING: switches, triggers and modes are ignored: everything is taken as required and active."
    return [note] * bool(model.switches or model.triggers or has_modes)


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
