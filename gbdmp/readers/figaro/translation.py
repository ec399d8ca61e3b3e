"""From a Figaro 0 file to a document of our own format, with the file's locations."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from gbdmp.common.errors import Location, ModelError, Problems
from gbdmp.model.conditions import spelled
from gbdmp.readers.acknowledgements import acknowledged_in
from gbdmp.readers.decoding import read_bytes, text_of
from gbdmp.readers.figaro.comparison import compare_rules
from gbdmp.readers.figaro.cursor import END, NAME, Cursor
from gbdmp.readers.figaro.study import Part, Study, study_of
from gbdmp.readers.figaro.syntax import read_objects
from gbdmp.readers.located_tree import Node, located

DEFAULT_HORIZON = 10_000
MAX_BYTES = 16 * 2**20
# Studies write "never" as a rate such as 1e-200.
_LEAST_RATE = 1e-100

_TRIMMINGS = {"according_to_article": "article", "maximum": "maximum"}
_TRIGGERS = {"fn_fathers_opp_trig": "inverted", "equal_to_S_trig": "equal", "opposite_to_S_trig": "opposite"}
_REPAIRS = {"rep_first": "first", "rep_second": "second", "rep_all": "both"}
_KEYS = {
    "number_of_items": "items",
    "min_acceptable": "need",
    "number_of_repairmen": "repairers",
    "gamma": "on_demand",
    "lambda": "failure_rate",
    "standby_lambda": "standby_failure_rate",
    "mu": "repair_rate",
}
_INSTEAD = "in KB3 or ModelBuilder, open the study and generate Figaro 0, usually as export_fig0.fi"


def translate_figaro(path: Path, problems: Problems) -> Node:
    source, data = str(path), read_bytes(path)
    start, decoding = Location(source, 1, 1), Problems()
    if len(data) > MAX_BYTES:
        raise ModelError(f"a Figaro file may have {MAX_BYTES // 2**20} MiB at most", start)
    text = text_of(data, source, decoding)
    cursor = Cursor(text, source)
    _refuse_other_kinds(cursor)
    steps, objects = read_objects(cursor)
    study = study_of(steps, objects, start, problems)
    compare_rules(study, objects, problems)
    if not all(map(str.isascii, study.parts)):  # KB3 writes Windows-1252, mostly for labels that we pass over
        problems.warnings |= decoding.warnings
    return located(_document(study) | acknowledged_in(cursor.remarks), start)


def _refuse_other_kinds(cursor: Cursor) -> None:
    tokens = cursor.tokens
    for place, token in enumerate(tokens):
        declares = token in ("CLASS", "CLASSE", "TYPE") and cursor.kinds[place + 1] == NAME
        if declares and (not place or tokens[place - 1] == ";"):
            cursor.position = place
            raise cursor.error(f"this is a Figaro knowledge base, with types and no study: {_INSTEAD}")
    if cursor.kind != "STEPS_ORDER" and "IS_A" in cursor.kinds and "DOMAIN" not in cursor.kinds:
        cursor.position = cursor.kinds.index("IS_A")
        raise cursor.error(f"this is a Figaro facts base, with objects and none of their rules: {_INSTEAD}")
    if cursor.kind != "STEPS_ORDER":
        what = "is empty" if cursor.kind == END else "does not begin with STEPS_ORDER or ORDRE_DES_ETAPES"
        raise cursor.error(f"this file {what}, so it is not Figaro 0: {_INSTEAD}")


def _document(study: Study) -> dict[Any, Any]:
    parts = _from_the_top(study)
    top = study.parts[study.top]
    document = {
        "horizon": DEFAULT_HORIZON,
        "top": top.name,
        "trimming": study.trimming and Node(_TRIMMINGS[study.trimming], study.options),
        "always_relevant": [p.name for p in parts if p.is_forced and study.trimming and p is not top],
        "always_required": [part.name for part in parts if _is_always_required(part)],
        "never_required": [part.name for part in parts if part.requirement == "always_false"],
        "components": {part.name: _leaf(part, study) for part in parts if part.type.endswith("leaf")},
        "gates": {part.name: _gate(part) for part in parts if not part.type.endswith("leaf")},
        "triggers": [
            _trigger(origin, part) for part in parts for origin in part.linked("triggered_by").values()
        ],
    }
    return {key: value for key, value in document.items() if value}


def _from_the_top(study: Study) -> list[Part]:
    """Depth first, as a person would write them. The file has them in the order of the alphabet."""
    roots = [name for name, part in study.parts.items() if not part.linked("fathers")]
    pending, found = [study.top, *roots, *study.parts][::-1], dict[str, Part]()
    while pending:
        if (name := pending.pop()) not in found:
            found[name] = study.parts[name]
            pending += reversed(found[name].sons)
    return list(found.values())


def _is_always_required(part: Part) -> bool:
    """Only where a root's default does not say so already."""
    if part.linked("triggered_by"):
        return part.requirement == "always_true"
    return bool(part.linked("fathers")) and part.requirement.endswith(("always_true", "S_trig"))


def _number(part: Part, name: str) -> Node:
    return Node(f"{part.number(name):.15g}", part.numbers[name].where)


def _leaf(part: Part, study: Study) -> dict[str, Any]:
    if part.type == "phase_leaf":
        phase = {"phase": {"law": "exponential", "mean": _number(part, "duration")}}
        return phase | ({"in_progress": True} if part.in_progress else {})
    unused = () if study.is_repairable else ("mu", "number_of_repairmen")
    leaf: dict[str, Any] = {
        key: _number(part, name)
        for name, key in _KEYS.items()
        if name in part.numbers and name not in unused
        if not key.endswith("rate") or part.number(name) >= _LEAST_RATE
    }
    if part.type == "i_leaf" and part.predecessors:
        leaf["after"] = list(part.predecessors.values())
        leaf |= {} if "all_previous" in part.links else {"waits_for_repair": True}
    return leaf


def _gate(part: Part) -> dict[str, Any]:
    sons = list(part.sons.values())
    if not sons:
        return {"constant": part.type == "and_gate"}
    if part.type == "then_gate":
        until = _REPAIRS.get(part.step_down)
        return {"then": sons} | ({"until_repair_of": until} if until else {})
    if part.type == "k_out_of_n_gate":
        return {"at_least": _number(part, "K"), "of": sons}
    return {"and" if part.type == "and_gate" else "or": sons}


def _trigger(origin: Node, part: Part) -> Node:
    arrow = Node(f"{spelled(origin.text())} -> {spelled(part.name.text())}", origin.where)
    kind = _TRIGGERS.get(part.requirement)
    return located({arrow: kind}, origin.where) if kind else arrow
