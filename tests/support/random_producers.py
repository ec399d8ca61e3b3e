"""Random small models with capacities, a demand and prices, over two years or more."""

import random
from itertools import chain

import gbdmp
from tests.support.random_models import random_document
from tests.support.random_plants import random_plant_document

CAPACITIES = (0.1, 0.2, 0.3, 0.7, 1)


def random_producers(count, times, **options):
    return (gbdmp.load(random_producer_document(seed, times, **options)) for seed in range(count))


def random_producer_document(seed, times, storage=True, **options):
    """`times` is as for a random plant, or None for a model without maintenance. It may livelock."""
    rng = random.Random(f"producer {times} {seed}")
    for _ in range(200):
        if times:
            document = random_plant_document(seed, times, **options) | {"time_unit": "months"}
        else:
            document = random_document(random.Random(seed), 4, seed % 3 == 0) | {"time_unit": "years"}
        _add_production(rng, document, storage)
        _add_prices(rng, document)
        try:
            gbdmp.load(document)
        except gbdmp.ModelError:
            continue
        return document
    raise AssertionError("no draft loads")


def _add_production(rng, document, storage):
    components, gates = document["components"], document["gates"]
    components["unit"] = {"mttf": 3, "mttr": 1, "capacity": 0.5}
    for component in components.values():
        if rng.random() < 0.6:
            process = document["processes"].get(component.get("process"))
            states = process and (process.get("states") or [*chain(*process["modes"].values())])
            by_state = states and {state: rng.choice(CAPACITIES) for state in states}
            component["capacity"] = by_state or rng.choice(CAPACITIES)
    nodes = [*components, document["top"]]
    for name in ("stage", "line", "output"):
        children = list(dict.fromkeys([nodes[-1], *rng.sample(nodes, rng.randint(1, min(4, len(nodes))))]))
        gates[name] = _gate(rng, children) | ({"capacity": 1.1} if rng.random() < 0.2 else {})
        nodes.append(name)
    values = [rng.choice([0, 0.3, 0.5, 1, 1.2]) for _ in range(rng.randint(1, 6))]
    profile = {"every": rng.choice([0.01, 0.5, 1, 7]), "values": [0.6, *values]}
    document |= {"top": "output", "demand": rng.choice([0.3, 1, profile, profile])}
    if storage and rng.random() < 0.4:
        document["storage"] = {"size": 0.5} | rng.choice([{}, {"initial": 0.1}])
    comparison = rng.choice(["<", "<=", "==", "!=", ">", ">="])
    test = f"capacity({rng.choice(nodes)}) {comparison} {rng.choice(CAPACITIES)}"
    document["targets"] = {"top": "failed(output)", "other": test}
    if "crews" in document and rng.random() < 0.4:
        components["unit"]["stops_when"] = f"capacity({rng.choice(nodes)}) < 0.3"


def _gate(rng, children):
    if rng.random() < 0.7:
        need = {"need": rng.randint(1, len(children)), "of": children}
        return rng.choice([{"series": children}, {"parallel": children}, {"parallel": children}, need])
    junctions = ["src", "mid", "load"]
    links = [f"{a} {rng.choice(['--', '->'])} {child} -- {b}" for child in children for a, b in [_ends(rng)]]
    links += [f"src -- {children[0]} -- mid", f"mid -- {children[-1]} -- load"]
    return {"network": links, "junctions": junctions, "from": "src", "to": "load"}


def _ends(rng):
    return rng.choice([("src", "mid"), ("mid", "load"), ("src", "load")])


def _add_prices(rng, document):
    def prices(*keys):
        return {key: rng.choice([0.3, 7, 100]) for key in keys if rng.random() < 0.7}

    for component in document["components"].values():
        component |= prices("capital_cost", "repair_cost")
        for work in (*component.get("maintenance", ()), *component.get("test", ())):
            work |= prices("cost")
    for crew in document.get("crews", {}).values():
        crew |= prices("cost")
    for stock in document.get("stocks", {}).values():
        stock |= prices("cost", "holding_cost", "order_cost")
    document |= prices("downtime_cost", "shortfall_cost") | {"discount_rate": rng.choice([0, 0.05, 0.4])}
