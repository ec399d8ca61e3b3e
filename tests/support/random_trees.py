"""Random dynamic fault trees, as Galileo text."""

import random


def random_tree(seed, copies=1):
    """With `copies`, the tree is that many alike under one vote, sharing some events."""
    rng = random.Random(seed)
    events = [f"e{i}" for i in range(rng.randint(3, 7 if copies == 1 else 5))]
    lines = {e: f"lambda={rng.choice([0.5, 1, 1])} dorm={rng.choice([0, 0.5, 1])}" for e in events}
    unused, nodes, spares = events[:], events[:], []

    def take():
        return unused.pop(rng.randrange(len(unused))) if unused and rng.random() < 0.85 else rng.choice(nodes)

    for number in range(rng.randint(1, 4)):
        kind = rng.choice(["and", "or", "vot2", "pand", "por", "wsp", "wsp", "wsp"])
        children = list(dict.fromkeys(take() for _ in range(rng.randint(2, 3))))
        if kind == "wsp" and spares and rng.random() < 0.7:
            children = list(dict.fromkeys([children[0], *children[2:], rng.choice(spares)]))
        if len(children) > 1:
            spares += children[1:] if kind == "wsp" else []
            lines[f"g{number}"] = " ".join([kind, *children])
            unused.append(f"g{number}")
            nodes.append(f"g{number}")
    lines["top"] = " ".join([rng.choice(["and", "or"]), *(unused or nodes[-1:])])
    for number in range(rng.choice([0, 0, 1, 2])):
        trigger = rng.choice(nodes)
        dependents = rng.sample([e for e in events if e != trigger], rng.randint(1, 2))
        lines[f"d{number}"] = " ".join([rng.choice(["fdep", "fdep", "pdep=0.3"]), trigger, *dependents])
    if rng.random() < 0.25:
        lines["r"] = " ".join([rng.choice(["seq", "mutex"]), *rng.sample(events, 2)])
    if copies > 1:
        common = set(rng.sample(events, rng.randint(0, 2)))
        lines = {
            name + f"_{copy}" * (name not in common): " ".join(
                word + f"_{copy}" * (word in lines and word not in common) for word in line.split()
            )
            for copy in range(copies)
            for name, line in lines.items()
        }
        lines["top"] = " ".join([f"vot{rng.randint(1, copies)}", *(f"top_{copy}" for copy in range(copies))])
    return "toplevel top;\n" + "".join(f"{name} {line};\n" for name, line in lines.items())


def tangled_spares(seed):
    """Spares within spares, primaries that share events, and dependencies that reach out of both."""
    rng = random.Random(seed)
    lines, events = {}, []

    def node(size, kinds):
        if size == 1:
            if events and rng.random() < 0.15:
                return rng.choice(events)
            events.append(f"e{len(events)}")
            lines[events[-1]] = [f"lambda={rng.choice([1, 1, 2])}", f"dorm={rng.choice([0, 0, 0.5, 1])}"]
            return events[-1]
        kind, cut = rng.choice(kinds), rng.randint(1, size - 1)
        kinds = ["wsp", "or", "or", "and"] if kind == "wsp" else ["wsp", "wsp", "or", "and"]
        children = dict.fromkeys(node(part, kinds) for part in (cut, size - cut))
        lines[name := f"g{len(lines)}"] = [kind, *children]
        return name

    branches = [node(rng.randint(3, 5), ["wsp"]), node(rng.randint(1, 2), ["wsp", "or", "and"])]
    seen = rng.sample(list(lines), rng.choice([0, 0, 1]))
    triggers = rng.sample(list(lines), rng.randint(0, 2))
    if rng.random() < 0.25:  # a gate that joins an event of its own to one of the tree
        lines["own"] = ["lambda=2", f"dorm={rng.choice([0, 0.5])}"]
        lines["joint"] = [rng.choice(["and", "or"]), "own", rng.choice(events)]
        triggers.append("joint")
    lines["top"] = [rng.choice(["and", "and", "or"]), *dict.fromkeys(branches + seen)]
    for number, trigger in enumerate(triggers):
        if trigger != (dependent := rng.choice([events[-1], rng.choice(events)])):
            lines[f"d{number}"] = [rng.choice(["fdep", "fdep", "pdep=0.5"]), trigger, dependent]
    return galileo(lines)


def nested_tree(seed, kinds, shared=True):
    """Each name's definition, as words. Events share one or two rates, and gates are nested in their like."""
    rng = random.Random(seed)
    rates, kinds = rng.choice([[1], [1], [1, 2]]), rng.sample(kinds, rng.randint(1, min(3, len(kinds))))
    dormancy = rng.sample([0, 0.5, 1], rng.randint(1, 2))
    lines, events, spares = {}, [], []

    def node(size, kind=None):
        if size == 1:
            if shared and events and rng.random() < 0.1:
                return rng.choice(events)
            events.append(f"e{len(events)}")
            lines[events[-1]] = [f"lambda={rng.choice(rates)}", f"dorm={rng.choice(dormancy)}"]
            return events[-1]
        kind = kind if kind and rng.random() < 0.5 else rng.choice(kinds)
        cuts = sorted(rng.sample(range(1, size), rng.randint(1, min(3, size - 1))))
        children = [node(b - a, kind) for a, b in zip([0, *cuts], [*cuts, size], strict=True)]
        if kind == "wsp":
            children += rng.sample(spares, 1) if shared and spares and rng.random() < 0.7 else []
            spares.extend(children[1:])
        name = f"g{len(lines)}"
        lines[name] = [kind, *dict.fromkeys(children)]
        return name

    lines["top"] = lines.pop(node(rng.randint(4, 8 if shared else 6)))
    for number in range(rng.choice([0, 0, 1, 2]) * shared):
        kind, trigger = rng.choice(["fdep", "fdep", "pdep=0.5", "seq", "mutex"]), rng.choice(list(lines))
        if lines[trigger][0] in kinds or trigger in events:
            others = [event for event in events if event != trigger]
            lines[f"d{number}"] = [kind, trigger, *rng.sample(others, min(len(others), rng.randint(1, 2)))]
    return lines


def galileo(lines, seed=None):
    """With a seed, under other names and in another order."""
    order, names = list(lines), {name: name for name in lines}
    if seed is not None:
        rng = random.Random(seed)
        names = {name: f"n{number}" for number, name in enumerate(rng.sample(order, len(order)))}
        rng.shuffle(order)
    definitions = (" ".join(names.get(word, word) for word in (name, *lines[name])) for name in order)
    return f"toplevel {names['top']};\n" + "".join(f"{definition};\n" for definition in definitions)
