"""A BDMP as its objects tell it: their types, interfaces and constants."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from gbdmp.common.errors import Location, ModelError, Problems, listed, quoted
from gbdmp.readers.figaro.syntax import Object, Setting
from gbdmp.readers.figaro.terms import FALSE, TRUE, Term
from gbdmp.readers.located_tree import Node

STEPS = ("initialization", "propagate_effect_S", "propagate_effect_required", "propagate_leaves", "tops")

# Each type of node, with the numbers that it must have.
_NUMBERS = {
    "undes_event": (),
    "and_gate": (),
    "or_gate": (),
    "k_out_of_n_gate": ("K",),
    "then_gate": (),
    "f_leaf": ("lambda", "mu"),
    "sf_leaf": ("lambda", "standby_lambda", "mu"),
    "i_leaf": ("gamma", "mu"),
    "multiple_leaf": ("lambda", "mu", "number_of_items", "min_acceptable", "number_of_repairmen"),
    "phase_leaf": ("duration",),
}
_WITHOUT_MEANING = ("logic_link", "trigger_link", "before_link", "first_link", "second_link", "FIGARO")
_REQUIREMENTS = (
    *("fn_fathers_and_trig", "fn_fathers_opp_trig", "equal_to_S_trig", "opposite_to_S_trig"),
    *("always_true", "always_false"),
)
# The constants of which only one value has a known meaning.
_FIXED = {"when_to_check": "not_req_to_req", "Dist_kind": "exponential", "to_be_taken_into_account": TRUE}
# The attributes that each update resets, with their values. All others begin false, or at 0.
_RESET = {"required": TRUE, "S": FALSE, "relevant_evt": FALSE, "to_be_fired": FALSE}
_FULL_EDITION = "of the full BDMP knowledge base, which gbdmp does not read; it reads the light one"


@dataclass
class Part:
    """A gate or a leaf. `numbers` are its constants; `links` the distinct names of each interface."""

    name: Node
    type: str
    requirement: str
    is_forced: bool
    numbers: dict[str, Setting]
    links: dict[str, dict[str, Node]]
    step_down: str = ""
    in_progress: bool = False

    def number(self, name: str) -> float:
        value = self.numbers[name].value
        assert isinstance(value, float)
        return value

    def linked(self, interface: str) -> dict[str, Node]:
        return self.links.get(interface, {})

    @property
    def sons(self) -> dict[str, Node]:
        if self.type == "then_gate":
            return self.linked("first") | self.linked("second")
        return {} if self.type.endswith("leaf") else self.linked("sons")

    @property
    def predecessors(self) -> dict[str, Node]:
        return self.linked("all_previous" if "all_previous" in self.links else "previous")


@dataclass
class Study:
    """`trimming` is the option in force, or "" if it is off."""

    top: str
    is_repairable: bool
    trimming: str
    options: Location
    parts: dict[str, Part] = field(default_factory=dict)


def study_of(steps: list[str], objects: Mapping[str, Object], start: Location, problems: Problems) -> Study:
    study = Study(_top(objects, start), False, "", start)
    if "OPTIONS" not in objects:
        raise ModelError("the object OPTIONS is missing, which says whether to repair and to trim", start)
    with problems.caught():
        options = objects["OPTIONS"]
        study.options, study.is_repairable = options.name.where, _is_true(options, "repairable_system")
        if _is_true(options, "trimming"):
            study.trimming = _choice(options, "trimming_option", ("according_to_article", "maximum"))
    for name, each in objects.items():
        with problems.caught():
            if each.type in _NUMBERS:
                study.parts[name] = _part(each)
            elif (
                name != "OPTIONS" and each.type not in _WITHOUT_MEANING and not each.type.startswith("lien_")
            ):
                known = _FULL_EDITION if each.type == "approx_or_gate" else "which gbdmp does not know"
                raise each.name.error(f"{quoted(name)} has the type {quoted(each.type)}, {known}")
    problems.raise_errors()
    if [step for step in steps if step in STEPS] != list(STEPS):
        raise ModelError(f"the steps of a BDMP are, in this order: {listed(STEPS)}", start)
    _check_links(study.parts, problems)
    if study.trimming and not study.parts[study.top].is_forced:
        message = (
            f"the top event {quoted(study.top)} must force its relevance, or trimming stops all failures"
        )
        problems.error(message, study.parts[study.top].name.where)
    problems.raise_errors()
    return study


def _top(objects: Mapping[str, Object], start: Location) -> str:
    tops = [each.name for each in objects.values() if each.type == "undes_event"]
    if not tops:
        types = dict.fromkeys(each.type for each in objects.values())
        found = f"its objects have the types {listed(types, 6)}" if types else "it has no objects"
        raise ModelError(
            f"this Figaro model is not a BDMP, since it has no undes_event: {found}. gbdmp reads only "
            "the Figaro 0 export of a study that was drawn with the BDMP knowledge base",
            next(iter(objects.values())).name.where if objects else start,
        )
    if tops[1:]:
        raise tops[1].error(f"a BDMP has one undes_event, and that is {quoted(tops[0].text())}")
    for each in objects.values():
        if "waiting_for_rep" in each.attributes:
            raise each.name.error(f"{quoted(each.name.text())} can wait for a repair team {_FULL_EDITION}")
    return tops[0].text()


def _part(each: Object) -> Part:
    for name, constant in each.constants.items():
        is_frozen = name.endswith(("_FROZEN", "_FIGE"))
        if (wanted := FALSE if is_frozen else _FIXED.get(name)) and constant.value != wanted:
            raise _refusal(each, constant, f"can only be {wanted}: gbdmp knows no meaning for another value")
    numbers = {name: _constant(each, name) for name in _NUMBERS[each.type]}
    for name, constant in numbers.items():
        if not isinstance(constant.value, float) or not 0 <= constant.value < math.inf:
            raise _refusal(each, constant, "must be a number, and not a negative one")
        if name == "duration" and not constant.value:
            raise _refusal(each, constant, "must be more than 0")
    part = Part(
        each.name,
        each.type,
        _choice(each, "calculate_required", _REQUIREMENTS),
        _is_true(each, "force_relevant_events"),
        numbers,
        {key: {member.text(): member for member in members} for key, members in each.interfaces.items()},
    )
    if each.type == "then_gate":
        part.step_down = _choice(each, "step_down", ("rep_any", "rep_first", "rep_second", "rep_all"))
    part.in_progress = "in_progress" in each.attributes and each.attributes["in_progress"].value == TRUE
    _check_attributes(each, part)
    return part


def _check_attributes(each: Object, part: Part) -> None:
    starts: dict[str, Term] = {**_RESET, "in_progress": TRUE if part.in_progress else FALSE}
    if part.type == "multiple_leaf":
        starts["nb_OK"] = part.number("number_of_items")
    for name, attribute in each.attributes.items():
        is_usual = attribute.value in ((starts[name],) if name in starts else (FALSE, 0.0))
        if not is_usual and name.startswith(("fail", "nb_OK")):
            raise _refusal(each, attribute, "makes it start with a failure, which gbdmp does not read")
        if not is_usual or attribute.is_reset != (name in _RESET):
            raise _refusal(each, attribute, "does not begin as the BDMP knowledge base has it")


def _check_links(parts: Mapping[str, Part], problems: Problems) -> None:
    """Each link is written at both of its ends."""
    for name, part in parts.items():
        with problems.caught():
            for member in (member for members in part.links.values() for member in members.values()):
                member.one_of("gate or leaf", parts)
            ones = {"undes_event": ["sons"], "then_gate": ["first", "second"]}.get(part.type, [])
            for interface in ones + ["triggered_by"] * bool(part.linked("triggered_by")):
                if (count := len(part.linked(interface))) != 1:
                    raise part.name.error(f"{quoted(name)} must have one node in {interface!r}, not {count}")
            ends = [
                *((son, parts[n].linked("fathers"), "fathers") for n, son in part.sons.items()),
                *((father, parts[n].sons, "sons") for n, father in part.linked("fathers").items()),
            ]
            for here, there in ("triggers", "triggered_by"), ("triggered_by", "triggers"):
                ends += [(member, parts[n].linked(there), there) for n, member in part.linked(here).items()]
            for member, back, interface in ends:
                if name not in back:
                    raise member.error(
                        f"{quoted(member.text())} does not have {quoted(name)} in its {interface!r}"
                    )


def _constant(each: Object, name: str) -> Setting:
    if name not in each.constants:
        raise each.name.error(f"{quoted(each.name.text())} lacks the constant {name!r}")
    return each.constants[name]


def _choice(each: Object, name: str, values: Collection[str]) -> str:
    constant = _constant(each, name)
    if constant.value not in values:
        raise _refusal(each, constant, f"must be one of: {listed(values)}")
    return str(constant.value)


def _is_true(each: Object, name: str) -> bool:
    return _choice(each, name, (TRUE, FALSE)) == TRUE


def _refusal(each: Object, setting: Setting, reason: str) -> ModelError:
    return ModelError(f"{quoted(setting.name)} of {quoted(each.name.text())} {reason}", setting.where)
