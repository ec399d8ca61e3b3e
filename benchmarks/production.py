"""What capacities, prices and a demand profile cost, and a bridge beside RePyability.

Needs `repyability[fast]`, and GBDMP_CORPUS for the Reliability Test System, which lies in ../plant.
"""

from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import yaml
from harness import SCENARIOS, begin, best_of, report
from maintenance import PUMPS, event_job, history_job, peer_job, plant

import gbdmp

PRODUCTION_KEYS = ("demand", "storage", "capacity", "cost", "discount_rate")
PRICES = {"downtime_cost": 1000, "shortfall_cost": 10, "discount_rate": 0.05}
EXPONENTIAL = {"mttf": 1000, "mttr": 20}
WEIBULL = {
    "time_to_failure": {"law": "weibull", "shape": 1.5, "scale": 1000},
    "time_to_repair": {"law": "lognormal", "mu": 3, "sigma": 0.5},
}
BRIDGE = ["src -- A -- a", "src -- B -- b", "a -- E -- b", "a -- C -- load", "b -- D -- load"]
CAPACITIES = {"A": 60, "B": 40, "C": 40, "D": 60, "E": 20}


def without_production(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(without_production, value))
    if not isinstance(value, dict):
        return value
    return {key: without_production(each) for key, each in value.items() if not key.endswith(PRODUCTION_KEYS)}


def priced(document: dict[str, Any], capacity: float, demand: float) -> dict[str, Any]:
    additions = {
        "components": {"capacity": capacity, "repair_cost": 500},
        "crews": {"cost": 80},
        "stocks": {"cost": 300, "holding_cost": 0.01, "order_cost": 40},
    }
    sections = {
        section: {name: own | more for name, own in document[section].items()}
        for section, more in additions.items()
        if section in document
    }
    return document | sections | PRICES | {"demand": demand}


def trains(count: int, unit: dict[str, Any], horizon: str) -> dict[str, Any]:
    """One more than the demand needs."""
    document = {"components": {"T": unit | {"count": count}}, "gates": {"plant": {"parallel": ["T"]}}}
    return priced(document | {"horizon": horizon}, 10, 10 * (count - 1))


def bridge(unit: dict[str, Any]) -> dict[str, Any]:
    supply = {"network": BRIDGE, "junctions": ["src", "a", "b", "load"], "from": "src", "to": "load"}
    components = {name: unit | {"capacity": capacity} for name, capacity in CAPACITIES.items()}
    return {"horizon": 8760, "demand": 100, "components": components, "gates": {"supply": supply}}


def measure_events() -> None:
    models = {
        "gas plant": (yaml.safe_load((SCENARIOS / "gas_plant.yaml").read_text()), 20_000),
        "pumps": (priced(yaml.safe_load(PUMPS.read_text()), 50, 100), 100_000),
        "100 maintained components": (priced(plant(100), 50, 100), 500),
        "Weibull bridge": (bridge(WEIBULL) | PRICES, 50_000),
        "200 exponential trains": (trains(200, {"mttf": 1e5, "mttr": 20}, "20 years"), 10_000),
        "3 exponential trains": (trains(3, EXPONENTIAL, "5 years"), 50_000),
    }
    for what, (document, runs) in models.items():
        model, bare = gbdmp.load(document), gbdmp.load(without_production(document))
        jobs = {"bare": event_job(bare, runs), "priced": event_job(model, runs)}
        plain, ours, details = best_of(5, jobs | {"details": event_job(model, runs, details=True)}).values()
        report(f"{what}: without", f"{plain * 1e9:.0f} ns/event")
        for label, cost, most in ("with capacities and costs", ours, 1.5), ("and --details", details, 2.5):
            measured = f"{cost * 1e9:.0f} ns, {cost / plain:.2f} times"
            report(f"  {label}", measured, f"<= {most}", cost <= most * plain)


def measure_profile(corpus: Path) -> None:
    path = next((corpus.parent / "plant").rglob("rts_79.yaml"))
    model = gbdmp.load(path)
    constant = gbdmp.load(yaml.safe_load(path.read_text()) | {"demand": model.demand.peak})
    jobs = {"constant": history_job(constant, 10_000), "profile": history_job(model, 10_000)}
    plain, ours = best_of(5, jobs).values()
    report("Reliability Test System: constant demand", f"{plain * 1e6:.1f} µs a history")
    report("  8,736 steps", f"{ours * 1e6:.1f} µs, {ours / plain:.2f} times", "<= 3", ours <= 3 * plain)


def peer_bridge(is_exponential: bool) -> Any:

    import surpyval
    from repyability import RepairableRBD

    if is_exponential:
        laws = surpyval.Exponential.from_params([1 / 1000]), surpyval.Exponential.from_params([1 / 20])
    else:
        laws = surpyval.Weibull.from_params([1000, 1.5]), surpyval.LogNormal.from_params([3, 0.5])
    unit = dict(zip(("reliability", "repairability"), laws, strict=True))
    edges = [("in", "A"), ("in", "B"), *map(tuple, ("AC", "BD", "AE", "BE", "EC", "ED"))]
    edges += [("C", "out"), ("D", "out")]
    return RepairableRBD(edges, dict.fromkeys(CAPACITIES, unit), capacity=CAPACITIES)


def measure_bridge() -> None:
    for what, unit in ("exponential", EXPONENTIAL), ("Weibull", WEIBULL):
        model, diagram = gbdmp.load(bridge(unit)), peer_bridge(unit is EXPONENTIAL)
        jobs = {"ours": history_job(model, 100_000), "peer": peer_job(diagram, 8760, 10_000, demand=100)}
        ours, peer = best_of(5, jobs).values()
        delivered = gbdmp.simulate(model, runs=100_000).production_availability.value
        theirs = diagram.availability(8760, mc_samples=10_000, seed=1, demand=100).delivered.mean()
        report(f"{what} bridge: gbdmp", f"{1 / ours:,.0f} histories/s, delivers {delivered:.4f}")
        measured = f"{1 / peer:,.0f}, delivers {theirs:.4f}; 1/{peer / ours:.1f}"
        report("  RePyability", measured, ">= 3 times as fast", peer >= 3 * ours)


if __name__ == "__main__":
    begin()
    measure_events()
    if corpus := os.environ.get("GBDMP_CORPUS"):
        measure_profile(Path(corpus))
    measure_bridge()
