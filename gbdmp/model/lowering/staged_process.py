"""The situations that a standard component can reach, as the states of one process."""

from __future__ import annotations

from gbdmp.common.frozen_dict import FrozenDict
from gbdmp.model.lowering.core import AGED_CLOCKS, PASSING, Claim, JobKind, StagedProcess
from gbdmp.model.lowering.recipes import Recipe
from gbdmp.model.lowering.situations import BEGUN, Situation, Stage
from gbdmp.model.lowering.stages import Stages, Weighted
from gbdmp.model.process import Outcomes, Transition


def staged_process(recipe: Recipe) -> StagedProcess:
    stages = Stages(recipe)
    names: dict[Situation, str] = {}
    found: list[Situation] = []

    def name_of(situation: Situation) -> str:
        if situation not in names:
            names[situation] = situation.name
            found.append(situation)
        return names[situation]

    def law_of(weighted: Weighted) -> Outcomes:
        law: dict[str, float] = {}
        for situation, chance in weighted:
            if chance > 0:
                law[name_of(situation)] = law.get(name_of(situation), 0.0) + chance
        return tuple(sorted(law.items()))

    for mode in recipe.modes:
        name_of(Situation(mode))
    initial = {mode: law_of(_start(recipe, stages, mode)) for mode in recipe.modes}
    transitions, transfers, restorations = [], {}, {}
    signals: dict[str, dict[str, str]] = {}
    for now in found:  # it grows meanwhile
        source = names[now]
        for way_out in () if now.is_failing else stages.exits(now):
            rate, law, target = way_out.time.rate, way_out.time.law, name_of(way_out.target)
            transitions.append(Transition(source, target, rate, law, way_out.clock, way_out.when))
            if way_out.restoration:
                restorations[source, target] = way_out.restoration
        for mode in recipe.modes:
            if mode != now.mode or now.is_failing:
                transfers[source, mode] = law_of(stages.transfer(now, mode))
        for signal, reached in stages.signals(now):
            signals.setdefault(signal, {}).update({} if reached == now else {source: name_of(reached)})
    modes: dict[int, list[str]] = {}
    for now in found:
        modes.setdefault(PASSING if now.is_failing else now.mode, []).append(names[now])
    claims = {job: {names[now]: _claim(stages, now, job) for now in found} for job, _ in stages.jobs()}
    return StagedProcess(
        FrozenDict((mode, tuple(states)) for mode, states in sorted(modes.items())),
        frozenset(names[now] for now in found if stages.is_failed(now)),
        tuple(transitions),
        FrozenDict(transfers),
        FrozenDict(initial),
        signals=FrozenDict((signal, FrozenDict(moves)) for signal, moves in signals.items()),
        situations=FrozenDict((names[now], now) for now in found),
        kept=FrozenDict((names[now], _kept_clocks(now)) for now in found),
        restorations=FrozenDict(restorations),
        claims=FrozenDict((job, FrozenDict(by_state)) for job, by_state in claims.items()),
    )


def _start(recipe: Recipe, stages: Stages, mode: int) -> Weighted:
    sound, weighted = Situation(mode), []
    failed = stages.after_a_failure(sound) if recipe.start_can_be_hidden else [(stages.noticed(sound), 1.0)]
    for state, chance in recipe.process.initial[mode]:
        outcomes = failed if state in recipe.process.failed else [(sound, 1.0)]
        weighted += [(situation, chance * share) for situation, share in outcomes]
    return weighted


def _claim(stages: Stages, now: Situation, job: JobKind) -> Claim:
    stage = stages.stage_of(now, job)
    if job.needs == "crew":
        if stage in (Stage.CREW, Stage.INTERRUPTED):
            return Claim.WAITS
        return Claim.HOLDS if stage in (Stage.DELAY, Stage.READY, Stage.WORK) else Claim.NOTHING
    if stage in (None, Stage.PART):
        return Claim.WAITS if stage else Claim.NOTHING
    if job.work == "repair" or stage in BEGUN:
        return Claim.SPENT
    return Claim.HOLDS if now.task and now.task.has_part else Claim.NOTHING


def _kept_clocks(now: Situation) -> frozenset[str]:
    """Work that is preempted keeps its clock, and work that is dropped loses it."""
    kept = {*AGED_CLOCKS, *["standby repair"] * (now.repair in BEGUN)}
    stages = {
        "repair": now.repair,
        "maintenance": now.task and now.task.stage,
        "test": now.test and now.test.stage,
    }
    kept |= {work for work, stage in stages.items() if stage in BEGUN}
    return frozenset(
        kept | {f"{w} delay" for w, stage in stages.items() if stage in (Stage.CREW, Stage.DELAY)}
    )
