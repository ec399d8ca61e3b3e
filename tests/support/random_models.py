"""Random small models that use every part of the format."""

import random

from hypothesis import strategies

import gbdmp

RATES = ("lam", "2 * lam", "mu", 0.3, 1.0, "1/7")


def random_documents(**options):
    return strategies.integers(0, 2**32).map(lambda seed: random_document(random.Random(seed), **options))


def random_models(**options):
    return random_documents(**options).map(gbdmp.load)


def any_random_models():
    return random_models() | random_models(dynamic=True)


def random_document(rng, most_components=4, dynamic=False):
    """Wiring at random often breaks two of the rules, so draw until it does not."""
    while True:
        document = _draft(rng, most_components)
        if dynamic:
            _add_dynamic_gates(rng, document)
        try:
            gbdmp.load(document)
        except gbdmp.ModelError as error:
            assert dynamic or all(
                "depends on itself" in p.message or "for mode" in p.message for p in error.problems
            ), error
        else:
            return document


def _draft(rng, most_components):
    processes, components, states = {}, {}, {}
    for number in range(rng.randint(2, most_components)):
        name = f"c{number}"
        if rng.random() < 0.5:
            components[name], states[name] = _standard_component(rng), ["S", "F1", "W", "F2"]
        else:
            processes[f"p{number}"], states[name] = _process(rng)
            components[name] = {"process": f"p{number}", "parameters": rng.choice([{}, {"own": "3 * lam"}])}
        if rng.random() < 0.15:
            components[name]["initial"] = rng.choice(states[name])
    nodes, gates = list(components), {}
    for number in range(rng.randint(1, 4)):
        gates[f"g{number}"] = _gate(rng, nodes)
        nodes.append(f"g{number}")
    machines, switches, undriven = {}, {}, rng.sample(nodes, len(nodes))
    for number in range(rng.randint(0, 3)):
        driven = [undriven.pop() for _ in range(min(len(undriven), rng.randint(1, 3)))]
        if driven and rng.random() < 0.45:
            switch = {"strategy": rng.choice(["earliest", "latest"]), "units": driven}
            switch |= {"need": rng.randint(1, len(driven))} | rng.choice(
                [{}, {"controller": rng.choice(nodes)}]
            )
        else:
            inputs = rng.choices(nodes, k=rng.randint(1, 2))
            machine = machines[f"m{number}"] = _machine(
                rng, [states.get(node) for node in inputs], len(driven)
            )
            switch = {"machine": f"m{number}", "inputs": inputs, "outputs": driven}
            states[f"s{number}"] = list(machine["states"])
        switches[f"s{number}"] = switch
    tests = [f"failed({n})" for n in nodes] + [f"required({n})" for n in nodes]
    tests += [
        f"mode({n}) {rng.choice(['==', '!=', '<', '<=', '>', '>='])} {rng.randint(0, 2)}" for n in nodes
    ]
    tests += [_state_test(rng, name, names) for name, names in states.items()]
    return {
        "horizon": 5,
        "top": nodes[-1],
        "parameters": {"lam": 0.2, "mu": "4 * lam"},
        "processes": processes,
        "machines": machines,
        "components": components,
        "gates": gates,
        "switches": switches,
        "triggers": [f"{rng.choice(nodes)} -> {node}" for node in rng.sample(nodes, rng.randint(0, 2))],
        "targets": {"top": f"failed({nodes[-1]})", "other": random_condition(rng, tests)},
    }


def _add_dynamic_gates(rng, document):
    gates, components = document["gates"], list(document["components"])
    nodes = components + list(gates)
    for name, gate in gates.items():
        children = list(gate.get("and") or gate.get("or") or gate["of"])
        if (kind := rng.choice(["pand", "por", "spare", "spare", None])) is not None:
            gates[name] = {kind: children} | (
                {"exclusive": True} if kind != "spare" and rng.random() < 0.4 else {}
            )
    for number in range(rng.randint(0, 2)):
        dependency = {"fdep": rng.choice(nodes), "dependents": rng.sample(components, rng.randint(1, 2))}
        gates[f"d{number}"] = dependency | rng.choice([{}, {"probability": 0.4}])
    if rng.random() < 0.5:
        gates["r"] = {rng.choice(["seq", "mutex"]): rng.sample(nodes, 2)}


def _standard_component(rng):
    keys = (rng.choice(["failure_rate", "mttf"]), rng.choice(["repair_rate", "mttr"]))
    component = {key: rng.choice(RATES) for key in keys if rng.random() < 0.85}
    component |= {
        k: rng.choice(RATES) for k in ("standby_failure_rate", "standby_repair_rate") if rng.random() < 0.4
    }
    return component | rng.choice([{}, {"demand_failure": 0.25}])


def _process(rng):
    width = rng.randint(2, 3)
    modes = {mode: [f"x{mode}{i}" for i in range(width)] for mode in rng.choice([[1], [0, 1], [0, 1, 2]])}
    states = [state for names in modes.values() for state in names]
    process = {
        "parameters": {"own": "mu / 2"},
        "failed": [names[-1] for names in modes.values() if rng.random() < 0.9],
        "transitions": {
            f"{a} -> {b}": rng.choice((*RATES, "own"))
            for names in modes.values()
            for a in names
            for b in names
            if rng.random() < (0.05 if a == b else 0.55)
        },
        "transfers": {
            f"{a} -> {b}": rng.choice([0.1, 0.3])
            for a in states
            for b in states
            if a[1] != b[1] and rng.random() < 0.1
        },
    }
    if rng.random() < 0.3:
        process["initial"] = dict(zip(rng.choice(list(modes.values())), (0.75, 0.25), strict=False))
    return process | ({"modes": modes} if len(modes) > 1 else {"states": states}), states


def _gate(rng, nodes):
    children = rng.sample(nodes, rng.randint(1, min(3, len(nodes))))
    if rng.random() < 0.3:
        children = {child: rng.choice([0, 1, 2]) for child in children}
    at_least = {"at_least": rng.randint(1, len(children)), "of": children}
    return rng.choice([{"and": children}, {"or": children}, at_least])


def _machine(rng, states_of_inputs, outputs):
    states = {f"u{i}": [rng.randint(0, 1) for _ in range(outputs)] for i in range(rng.randint(2, 3))}
    ports = [f"in{i}" for i in range(len(states_of_inputs))]
    tests = [f"failed({port})" for port in ports]
    tests += [
        _state_test(rng, port, names) for port, names in zip(ports, states_of_inputs, strict=True) if names
    ]
    # Moves from any state shadow those after them, so these machines livelock only now and then.
    sources = ["any"] * 4 + list(states)
    moves = [
        {f"{rng.choice(sources)} -> {rng.choice(list(states))}": random_condition(rng, tests)}
        for _ in range(rng.randint(1, 4))
    ]
    return {"inputs": ports, "states": states, "initial": rng.choice(list(states)), "transitions": moves}


def _state_test(rng, name, states):
    several = ", ".join(rng.sample(states, 2))
    return f"state({name}) " + rng.choice(
        [f"== {states[0]}", f"!= {states[-1]}", f"in [{several}]", f"not in [{several}]"]
    )


def random_condition(rng, tests, depth=2):
    choice = rng.random()
    if depth == 0 or choice < 0.4:
        return rng.choice(tests) if rng.random() < 0.95 else rng.choice(["true", "false"])
    left, right = random_condition(rng, tests, depth - 1), random_condition(rng, tests, depth - 1)
    return f"not ({left})" if choice < 0.6 else f"({left} {rng.choice(['and', 'or'])} {right})"
