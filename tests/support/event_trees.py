"""Event trees in Open-PSA: pieces to write them with, random ones, and two other ways to their values."""

import math
import random
import subprocess
from itertools import product
from xml.etree import ElementTree

EVENTS = "ABCDE"


def tag(kind, *inside, **attributes):
    written = "".join(f' {key.replace("_", "-")}="{value}"' for key, value in attributes.items())
    return f"<{kind}{written}>{''.join(inside)}</{kind}>\n"


def number(value):
    return tag("float", value=value)


def event(name, expression=""):
    return tag(
        "define-basic-event", expression if isinstance(expression, str) else number(expression), name=name
    )


def gate(name, formula):
    return tag("define-gate", formula, name=name)


def ref(name):
    return tag("event", name=name)


def collect(formula):
    return tag("collect-formula", formula)


def times(value):
    return tag("collect-expression", value if isinstance(value, str) else number(value))


def end(name):
    return tag("sequence", name=name)


def fork(name, **paths):
    return tag(
        "fork", *(tag("path", path, state=state) for state, path in paths.items()), functional_event=name
    )


def event_tree(start, *more, name="T", forks="FG", sequences="ST"):
    declared = [tag("define-functional-event", name=each) for each in forks]
    declared += [tag("define-sequence", name=each) for each in sequences]
    return tag("define-event-tree", *declared, *more, tag("initial-state", start), name=name)


def model(*parts, start=""):
    return tag("opsa-mef", tag("define-initiating-event", start, name="I", event_tree="T"), *parts)


def random_model(seed, with_formulas=True, with_votes=True):
    """Every path collects something, since SCRAM drops one that does not. It also aborts on some votes."""
    draw = random.Random(seed)

    def formula(names, depth):
        if not depth:
            return ref(draw.choice(names))
        kind = draw.choice(["and", "or", "or", "not", "atleast" if with_votes else "and", "xor"])
        if kind == "not":
            return tag("not", formula(names, depth - 1))
        children = [ref(name) for name in draw.sample(names, 2 if kind == "xor" else 3)]
        return tag(kind, *children, **({"min": 2} if kind == "atleast" else {}))

    names, gates = [*EVENTS, "H0", "H1"], []
    for place in range(4):
        gates.append(gate(f"G{place}", formula(names, draw.choice([1, 2]))))
        names.append(f"G{place}")

    def collected():
        return (
            collect(formula(names[-5:], draw.choice([0, 0, 1])))
            if with_formulas
            else times(draw.randint(1, 4) / 10)
        )

    def instruction(may_call=True):
        kind = draw.choice(["collect", "set", "if", "block", *["rule"] * may_call])
        if kind == "set":
            value = tag("constant", value=draw.choice(["true", "false"]))
            return tag("set-house-event", value, name=draw.choice(["H0", "H1"]))
        if kind == "if":
            test = tag("test-functional-event", name=draw.choice("FGH"), state=draw.choice("ab"))
            test = draw.choice([test, test, tag("test-initiating-event", name="I")])
            return tag("if", test, *(instruction(may_call) for _ in range(draw.choice([1, 2]))))
        if kind == "block":
            return tag("block", instruction(may_call), collected())
        return tag("rule", name="R") if kind == "rule" else collected()

    def branch(forks, ends):
        steps = "".join(instruction() for _ in range(draw.choice([0, 0, 1, 2])))
        if not forks or draw.random() < 0.15:
            return steps + draw.choice(ends)
        states = "abc"[: draw.choice([1, 2, 2, 3])]
        return steps + fork(
            forks[0], **{state: branch(forks[draw.choice([1, 1, 2]) :], ends) for state in states}
        )

    link = tag("define-sequence", instruction(), tag("event-tree", name="U"), name="L")
    named = tag("define-branch", branch("H", [end("S0"), end("L")]), name="N")
    ends = [end("S0"), end("S1"), end("S2"), end("L"), tag("branch", name="N")]
    first = event_tree(
        collected() + branch("FG", ends), link, named, forks="FGH", sequences=["S0", "S1", "S2"]
    )
    second = event_tree(collected() + branch("FG", [end("S3"), end("S4")]), name="U", sequences=["S3", "S4"])
    houses = (
        tag("define-house-event", tag("constant", value=draw.choice(["true", "false"])), name=f"H{n}")
        for n in "01"
    )
    data = (
        event(name, draw.choice([0.1, 0.1, 0.35, 0.6, 0.02, *[0, 1] * (seed % 3 == 0)])) for name in EVENTS
    )
    return model(
        tag("define-initiating-event", name="J", event_tree="U"),
        tag("define-rule", instruction(False), name="R"),
        first,
        second,
        tag("define-fault-tree", *gates, name="FT"),
        tag("model-data", *houses, *data),
    )


def by_scram(path):
    report = subprocess.run(
        ["scram", "--bdd", "--probability", "true", path], capture_output=True, check=True
    )
    starts = ElementTree.fromstring(report.stdout).iterfind("results/initiating-event")
    return {s.get("name"): {each.get("name"): float(each.get("value")) for each in s} for s in starts}


class ByEnumeration:
    """Walks a random model once for each set of failed events."""

    def __init__(self, text):
        root = ElementTree.fromstring(text)
        self.defined = {each.get("name"): each for each in root.iter() if each.tag.startswith("define-")}
        self.chances = {name: float(self.defined[name][0].get("value")) for name in EVENTS}

    def outcomes(self, start):
        """For each sequence, the sets of failed events that lead to it, with their chances."""
        found = {}
        for states in product((False, True), repeat=len(EVENTS)):
            values = dict(zip(EVENTS, states, strict=True))
            chance = math.prod(p if values[name] else 1 - p for name, p in self.chances.items())
            tree = self.defined[self.defined[start].get("event-tree")]
            for sequence, holds in self._walk(
                tree.find("initial-state"), values | {"start": start, "holds": True}, {}
            ):
                sets = found.setdefault(sequence, {})
                if holds and chance:
                    sets[frozenset(name for name in EVENTS if values[name])] = chance
        return found

    def _walk(self, branch, values, forks):
        values = dict(values)
        for step in branch[:-1]:
            self._run(step, values, forks)
        last = branch[-1]
        if last.tag == "fork":
            for path in last:
                yield from self._walk(path, values, forks | {last.get("functional-event"): path.get("state")})
        elif last.tag == "event-tree":
            yield from self._walk(self.defined[last.get("name")].find("initial-state"), values, {})
        elif len(named := self.defined[last.get("name")]):
            yield from self._walk(named, values, forks)
        else:
            yield last.get("name"), values["holds"]

    def _run(self, step, values, forks):
        inside = []
        if step.tag == "collect-formula":
            values["holds"] &= self._holds(step[0], values)
        elif step.tag == "set-house-event":
            values[step.get("name")] = step[0].get("value") == "true"
        elif step.tag == "if":
            name, state = step[0].get("name"), step[0].get("state")
            inside = (
                step[1:2] if (forks.get(name) == state if state else name == values["start"]) else step[2:]
            )
        else:
            inside = step if step.tag == "block" else self.defined[step.get("name")]
        for each in inside:
            self._run(each, values, forks)

    def _holds(self, formula, values):
        if name := formula.get("name"):
            return values[name] if name in values else self._holds(self.defined[name][0], values)
        count = sum(self._holds(child, values) for child in formula)
        truths = {"and": count == len(formula), "or": count > 0, "not": not count, "xor": count == 1}
        return (truths | {"atleast": count >= 2, "constant": formula.get("value") == "true"})[formula.tag]
