"""Holds a file's rules against its objects.

We build the model from the objects, but EDF's solvers obey only the rules. In a file that was edited
by hand the two can differ, and then neither can be trusted to be what its author meant.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping

from gbdmp.common.errors import ModelError, Problems, quoted
from gbdmp.readers.figaro.cursor import Cursor
from gbdmp.readers.figaro.knowledge_base import rules_of
from gbdmp.readers.figaro.study import Study
from gbdmp.readers.figaro.syntax import Object, Rule, read_rule
from gbdmp.readers.figaro.terms import FALSE

# A file has 6 digits, both in a constant and in the rule that was worked out from it.
_TOLERANCE = 1e-5
_LAST_DIGIT_OF_A_COMPLEMENT = 1e-6
_MOST_SHOWN = 400
_ADVICE = "Was the file edited by hand? Change the study in KB3, and generate Figaro 0 again"


def compare_rules(study: Study, objects: Mapping[str, Object], problems: Problems) -> None:
    for name, each in objects.items():
        with problems.caught():
            texts = rules_of(study.parts[name], study) if name in study.parts else ()
            _compare(each, [text.replace("$", name) for text in texts], study)
    problems.raise_errors()


def _compare(each: Object, texts: list[str], study: Study) -> None:
    name = quoted(each.name.text())
    parsed = ((read_rule(Cursor(f"rule {text}", "", is_english=True)), text) for text in texts)
    missing = {_shape(rule): (rule, text) for rule, text in parsed if _has_an_effect(rule, study)}
    strange = []
    for rule in each.rules:
        if _has_an_effect(rule, study):
            if _shape(rule) in missing and _has_the_numbers(rule, missing[_shape(rule)][0]):
                del missing[_shape(rule)]
            else:
                strange.append(rule)
    for rule in strange:
        akin = (text for other, text in missing.values() if _assigned(other) == _assigned(rule))
        instead = "".join(f", which give `{_shortened(text)}`" for text in [*akin][:1])
        raise ModelError(
            f"the rule {quoted(rule.name)} of {name} does not follow from its type, links and constants"
            f"{instead}. {_ADVICE}",
            rule.where,
        )
    for _, text in missing.values():
        raise each.name.error(
            f"{name} lacks a rule that its type, links and constants give: `{_shortened(text)}`. {_ADVICE}"
        )


def _has_an_effect(rule: Rule, study: Study) -> bool:
    if not rule.step:
        return rule.condition != FALSE and any(number for _, number in rule.outcomes)
    unread = {"relevant_evt"} if not study.trimming else set()
    unread |= {"nb_being_repaired"} if not study.is_repairable else set()
    return (rule.condition != FALSE or bool(rule.otherwise)) and not _assigned(rule) <= unread


def _assigned(rule: Rule) -> set[str]:
    actions: Iterable[tuple[object, object]] = (
        *rule.actions,
        *rule.otherwise,
        *(action for outcome, _ in rule.outcomes for action in outcome.actions),
    )
    return {variable[1] for variable, _ in actions if isinstance(variable, tuple)}


def _shape(rule: Rule) -> Hashable:
    """All but its name and its numbers."""
    return rule.step, rule.condition, rule.actions, rule.otherwise, frozenset(_assigned(rule))


def _has_the_numbers(rule: Rule, predicted: Rule) -> bool:
    """The chance of passing a demand is 1 less a rounded number, so its own digits may be fewer."""
    if len(dict(rule.outcomes)) < len(rule.outcomes):
        return False
    found, wanted = Counter(dict(rule.outcomes)), Counter(dict(predicted.outcomes))
    complements = [outcome for outcome, _ in predicted.outcomes[1:]]
    return all(
        math.isclose(
            found[outcome],
            wanted[outcome],
            rel_tol=_TOLERANCE,
            abs_tol=_LAST_DIGIT_OF_A_COMPLEMENT * (outcome in complements),
        )
        for outcome in (*found, *wanted)
    )


def _shortened(text: str) -> str:
    return text if len(text) <= _MOST_SHOWN else text[:_MOST_SHOWN] + "..."
