"""All that the page shows, as JSON. Users' names are values, and never keys."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace

from gbdmp.analyses.replay.outcomes import drawer_name, outcome_name
from gbdmp.analyses.replay.player import Moment
from gbdmp.analyses.replay.sources import events_of_steps
from gbdmp.explorer.offers import Json, events_view, time_view
from gbdmp.explorer.output import capacity_caption, output_view, short_steps, with_capacities
from gbdmp.explorer.session import Session
from gbdmp.explorer.timeline import Timeline
from gbdmp.model.conditions import atoms
from gbdmp.model.lowering.core import Core
from gbdmp.model.model import Model
from gbdmp.model.process import Outcomes
from gbdmp.model.production.amounts import is_below
from gbdmp.model.production.capacities import capacities_of
from gbdmp.model.units import hours_in
from gbdmp.results.cut_sequences import Sequences
from gbdmp.semantics.acts import situation_of
from gbdmp.semantics.state import Status, switch_state_name
from gbdmp.semantics.wording import bdmp_words, written_status
from gbdmp.views.as_written import short_number
from gbdmp.views.diagrams.glyphs import shortened
from gbdmp.views.diagrams.graphs.machines import current_vertices
from gbdmp.views.diagrams.graphs.trees import switch_rule
from gbdmp.views.gauge import Gauge
from gbdmp.views.pages.numbers import with_unit
from gbdmp.views.pages.replays import in_short, round_lines
from gbdmp.views.pages.sequences import events_text

_NEIGHBOURS = 30  # of the step on show, on either side
MOST_SEQUENCES = 300


def model_view(session: Session) -> Json:
    """What stays the same from one step to the next."""
    model, target = session.timeline.model, session.timeline.target
    tree, note = session.tree
    return {
        "edition": session.edition,
        "name": model.name,
        "target": target.name,
        "targetParts": [atom.name for atom in atoms(target.condition)],
        "rateHeading": f"rate or time ({model.time_unit})" if model.time_unit else "rate or time",
        "tree": tree,
        "note": note,
        "keepsTime": session.timeline.keeps_time,
        "usualWait": "1 day" if model.time_unit and hours_in(model.time_unit) else "1",
        "hasMaintenance": bool(model.plant_keys),
        "hasDemand": bool(model.demand),
        "selectable": [
            *(n for n, gate in model.gates.items() if gate.network),
            *model.components,
            *model.switches,
        ],
    }


def step_view(session: Session) -> Json:
    timeline = session.timeline
    model, origin, step = timeline.model, timeline.model.origin, timeline.moment.step
    core = timeline.core
    return {
        "edition": session.edition,
        "settings": ", ".join(
            f"{name}={value}" for name, value in (*origin.overrides.items(), *origin.initial.items())
        ),
        "borrowed": session.borrowed(),
        "error": session.error,
        "notices": session.notices,
        "warnings": list(map(str, model.warnings)),
        "step": timeline.step,
        "lastStep": len(timeline.moments) - 1,
        "round": timeline.round,
        "stable": timeline.is_stable,
        "down": step.down,
        "parts": list(_parts(timeline)),
        "events": list(events_view(timeline)),
        "draws": [
            {
                "component": drawer_name(core, draw.component),
                "state": outcome_name(core, draw.component, draw.state),
                "outcomes": list(_outcomes(core, draw.component, draw.law)),
            }
            for draw in timeline.moment.draws
        ],
        "time": time_view(timeline),
        "then": step.then,
        "situations": _named(step.situations),
        "crews": _named(step.crews),
        "stocks": _named(step.stocks),
        "event": step.event,
        "rounds": [list(round_lines(changes, model.gates)) for changes in step.rounds],
        "causes": list(map(asdict, step.causes)),
        "summary": list(in_short(step.causes, step)),
        "output": output_view(timeline),
        "expectations": list(map(asdict, step.expectations)),
        "timeline": list(_steps(timeline)),
    }


def sequences_view(found: Sequences) -> Json:
    return {
        "count": len(found.sequences),
        "notes": found.notes,
        "sequences": [
            {
                "events": events_text(sequence),
                "probability": "" if sequence.probability is None else short_number(sequence.probability, 3),
            }
            for sequence in found.sequences[:MOST_SEQUENCES]
        ],
    }


def _named(words: Mapping[str, str]) -> list[Json]:
    return [{"name": name, "words": text} for name, text in words.items()]


def _status_after(timeline: Timeline, round_number: int) -> Status:
    """The states of the components once the round is over, with all else as the round saw it."""
    moment, core = timeline.moment, timeline.core
    if round_number < 0:
        return written_status(core, moment.first_leg.before)
    if round_number == len(moment.shown):
        return written_status(core, moment.stable.status)
    states, seen = moment.first_leg.unsettled, moment.first_leg.before
    if round_number:
        states, seen = moment.shown[round_number - 1].after, moment.shown[round_number - 1].status
    failed, modes = dict(seen.failed), dict(seen.modes)
    for name, state in states.components.items():
        process = core.components[name].process
        failed[name] = state in process.failed
        situation = situation_of(core, name, state)
        modes[name] = situation.mode if situation else process.mode_of[state]
    status = replace(seen, components=states.components, failed=failed, modes=modes)
    return written_status(core, with_capacities(core, status))


def _parts(timeline: Timeline) -> Iterator[Json]:
    """`changed` is since the round before or, in a stable state, since before the event."""
    model, now = timeline.model, _status_after(timeline, timeline.round)
    then = _status_after(timeline, -1 if timeline.is_stable else timeline.round - 1)
    step, seen = timeline.moment.step, timeline.moment.stable.status
    obstacles = bdmp_words(timeline.core, seen) if timeline.is_stable else {}
    for name in model.order:
        part = _part(model, name, now)
        part |= {"changed": part != _part(model, name, then)} | _flow(model, name, now)
        if name in obstacles:
            part["words"] += f"; {obstacles[name]}"
        if timeline.is_stable and name in step.situations:
            part["words"] += f"; {step.situations[name]}"
            part["spell"] = step._spells[name].kind if name in step._spells else ""
            part["latent"] = name in model.components and now.failed[name] and not seen.failed[name]
        yield part


def _flow(model: Model, name: str, status: Status) -> Json:
    """Of a network, the vertices that are lost, and the others that no source reaches."""
    if name not in model.gates or not (network := model.gates[name].network):
        return {}
    lost = [node for node in network.nodes if status.failed[node] or not status.required[node]]
    touched = {*network.touched(lost), *lost}
    return {"lost": lost, "unreached": [vertex for vertex in network.vertices if vertex not in touched]}


def _part(model: Model, name: str, status: Status) -> Json:
    if switch := model.switches.get(name):
        state = switch_state_name(status.switches[name])
        marked = current_vertices(switch, status.switches[name])
        return {
            "name": name,
            "caption": shortened(state),
            "marked": marked,
            "words": f"{switch_rule(switch)}: in {state}",
        }
    failed, mode, required = status.failed[name], status.modes[name], status.required[name]
    words = [f"in {status.components[name]}"] if name in model.components else []
    words += ["failed"] * failed + [f"active (mode {mode})" if mode > 1 else "active" if mode else "inactive"]
    words += ["not required"] * (not required)
    claims = status.switches[name] if name in model.gates and model.gates[name].kind == "spare" else None
    words += [] if claims is None else [f"holds {switch_state_name(claims)}"]
    part = {
        "name": name,
        "look": "failed-" * failed + ("active" if mode else "inactive"),
        "failed": failed,
        "required": required,
        "claims": claims,
        "words": ", ".join(words),
    }
    own = status.components.get(name)
    part |= {} if own is None else {"caption": shortened(own), "marked": [own]}
    if model.demand and name in (capacities := capacities_of(model)).limited:
        now, full = status.capacities[name], capacities.full[name]
        part["words"] = f"{part['words']}, capacity {Gauge(model).flow_of(now, full)}"
        part |= {"caption": capacity_caption(model, name, own, now), "reduced": is_below(now, full)}
    return part


def _outcomes(core: Core, component: str, law: Outcomes) -> Iterator[Json]:
    written = core.written.components.get(component)
    for state, chance in sorted(law, key=lambda outcome: -outcome[1]):
        yield {
            "state": outcome_name(core, component, state),
            "probability": short_number(chance, 6),
            "failed": bool(written and core.as_written(component, state) in written.process.failed),
        }


def _steps(timeline: Timeline) -> Iterator[Json]:
    first, end = max(0, timeline.step - _NEIGHBOURS), timeline.step + _NEIGHBOURS + 1
    short = short_steps(timeline, end - 1) if timeline.model.demand else set()
    for written, moment in zip(timeline.script[first:end], timeline.moments[first:end], strict=True):
        words = ["start"] * (written.event is None) + events_of_steps([written])
        yield {
            "step": moment.number,
            "text": ", ".join(words),
            "time": _time(timeline, written.at, moment),
            "down": moment.step.down,
            "short": moment.number in short,
            "unexpected": not all(check.holds for check in moment.step.expectations),
        }


def _time(timeline: Timeline, at: float | None, moment: Moment) -> str:
    if moment.time and moment.number:
        return timeline.dial.instant(moment.time.now)
    return "" if at is None else with_unit(f"{at:.6g}", timeline.model.time_unit)
