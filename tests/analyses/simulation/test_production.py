"""Simulated production and cost, against timelines, closed forms and other routes."""

import math
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse, stats
from scipy.sparse.csgraph import maximum_flow

import gbdmp
from gbdmp.analyses.simulation.kernel_engine import KernelEngine
from gbdmp.kernel.compiling.jit import entry
from gbdmp.kernel.ledger.layout import TOTAL
from gbdmp.kernel.stepping.moving import move_to
from gbdmp.kernel.tables.builder import build_tables
from gbdmp.kernel.tables.packing import Packing
from gbdmp.kernel.tables.work import new_work
from gbdmp.model.conditions import Failed
from gbdmp.model.mission import define_mission
from tests.support.data import digits, scenario
from tests.support.networks import random_network
from tests.support.random_producers import random_producer_document

YEAR = 8760


def value_of(estimates):
    return {name: estimate.value for name, estimate in estimates.items() if estimate.value}


def holds(estimate, truth):
    """Its interval, doubled."""
    return 2 * estimate.low - estimate.value <= truth <= 2 * estimate.high - estimate.value


def worth(rate, start, end=None):
    """Of a cost at one time, or of a cost per hour."""
    if end is None:
        return (1 + rate) ** (-start / YEAR)
    return (worth(rate, start) - worth(rate, end)) * YEAR / math.log1p(rate)


@pytest.mark.parametrize("engine", ["kernel", "simpy"])
@pytest.mark.parametrize("rate", [0.05, 0.9])
def test_every_kind_of_cost_on_a_timeline(engine, rate):
    """A fails at 8000, has its fitter from then and is in hand 8100-9000. The part comes at 10000.

    B is overhauled from 8760 to 8770, and tested at 15000.
    """
    model = {
        "horizon": 16000,
        "demand": 100,
        "discount_rate": rate,
        "downtime_cost": 7,
        "shortfall_cost": 0.5,
        "crews": {"team": {"size": 1, "delay": 100, "cost": 3}},
        "stocks": {
            "seals": {"count": 2, "lead_time": 2000, "cost": 50, "holding_cost": 0.01, "order_cost": 9},
            "idle": {"count": 3, "holding_cost": 0.02},
        },
        "components": {
            "A": {"time_to_failure": 8000, "time_to_repair": 900, "crew": "team", "part": "seals"}
            | {"capacity": 60, "capital_cost": 1000, "repair_cost": 400},
            "B": {"time_to_failure": 1e6, "time_to_repair": 1, "capacity": 70, "hidden": 1}
            | {"maintenance": {"every": YEAR, "takes": 10, "cost": 30}, "test": {"every": 15000, "cost": 11}},
        },
        "gates": {"plant": {"parallel": ["A", "B"]}},
    }
    result = gbdmp.simulate(model, runs=2, engine=engine, details=True)
    shelf = 0.01 * (2 * worth(rate, 0, 16000) - worth(rate, 8000, 10000)) + 0.06 * worth(rate, 0, 16000)
    costs = {
        "capital": 1000,
        "repairs": 400 * worth(rate, 8100),
        "maintenance": 30 * worth(rate, YEAR),
        "tests": 11 * worth(rate, 15000),
        "crews": 3 * worth(rate, 8000, 9000),
        "stocks": 59 * worth(rate, 8000) + shelf,
        "downtime": 7 * worth(rate, 8760, 8770),
        "shortfall": 0.5 * (30 * worth(rate, 8000, 9000) + 70 * worth(rate, 8760, 8770)),
    }
    assert value_of(result.costs) == pytest.approx(costs, rel=1e-10)
    assert result.cost.value == pytest.approx(sum(costs.values()), rel=1e-10)
    first, second = result.years
    assert set(value_of(first.costs)) == {"capital", "repairs", "crews", "stocks", "shortfall"}
    assert first.cost.value + second.cost.value == pytest.approx(result.cost.value, rel=1e-12)
    assert [year.lost_production.value for year in result.years] == pytest.approx([30 * 760, 30 * 240 + 700])
    assert second.production_availability.value == pytest.approx(1 - 7900 / (100 * 7240))
    assert second.production_quantiles["P10"] == pytest.approx(1 - 7900 / (100 * 7240))
    levels = {level.low: level.share.value * 16000 for level in result.output_levels}
    assert levels == pytest.approx({100: 15000, 70: 990, 0: 10})
    assert result.components["B"].shortfall_share.value == pytest.approx(500 / 30700)


def test_an_unlimited_capacity_that_lasts_no_time_fills_no_storage():
    """A is back at 3, just as B fails for good. The store lasted from 1 to 2."""
    components = {"A": {"time_to_failure": 1, "time_to_repair": 2}, "B": {"time_to_failure": 3}}
    model = {"horizon": 4, "demand": 1, "storage": {"size": 1}, "components": components}
    model["gates"] = {"plant": {"series": ["A", "B"]}}
    assert gbdmp.simulate(model, runs=2).lost_production.value == pytest.approx(2)


def test_a_repair_that_fails_on_demand_at_once_is_paid_again():
    """Each repair ends in standby, and the start that follows it fails: four begin, at 0, 3, 6 and 9."""
    unit = {"mttf": 1e9, "time_to_repair": 3, "demand_failure": 1, "repair_cost": 10, "initial": "F1"}
    model = {
        "horizon": 10,
        "components": {"U": unit},
        "machines": {
            "m": {
                "inputs": ["in0"],
                "states": {"off": [0], "on": [1]},
                "transitions": {"off -> on": "not failed(in0)", "on -> off": "failed(in0)"},
            }
        },
        "switches": {"s": {"machine": "m", "inputs": ["U"], "outputs": ["U"]}},
        "top": "U",
    }
    for engine in ("kernel", "simpy"):
        assert gbdmp.simulate(model, runs=2, engine=engine).cost.value == 40


@pytest.mark.parametrize("scale", [1e-30, 1, 1e30])
def test_costs_keep_their_digits_in_any_currency(scale):
    """Failures come at the rate of a two-state process: the mean number has a closed form."""
    unit = {"failure_rate": 1, "repair_rate": 3, "repair_cost": 5 * scale}
    cost = gbdmp.simulate({"horizon": 2, "components": {"U": unit}, "top": "U"}, runs=20_000).cost
    assert holds(cost, 5 * scale * (0.75 * 2 + (1 - math.exp(-8)) / 16))
    assert 0.002 < cost.precision < 0.02


def test_the_quantiles_of_a_unit_that_is_never_repaired():
    """Its production availability is its life over the horizon, cut off at 1."""
    model = {"horizon": 10, "components": {"U": {"mttf": 8, "capacity": "100%"}}, "top": "U"}
    quantiles = gbdmp.simulate(model, runs=400_000).production_quantiles
    expected = {f"P{p}": min(1, stats.expon(scale=8).ppf(p / 100) / 10) for p in (10, 50, 90)}
    assert quantiles == pytest.approx(expected, abs=0.004)
    assert quantiles["P90"] == 1


@pytest.mark.parametrize("seed", range(6))
def test_looking_many_steps_up_is_the_same_as_going_through_them(seed):
    """Storage too small to matter makes the kernel take each step. Demands tie with capacities."""
    rng = random.Random(seed)
    count = [1, 2, 7, 64, 500, 3000][seed]
    values = [rng.choice([0, 0.3, 0.1 + 0.2, 0.5, rng.random()]) for _ in range(count)] + [0.45]
    units = {f"U{n}": {"mttf": 900, "mttr": 700, "capacity": n / 10} for n in (1, 2, 3)}
    model = {"horizon": "2.5 years", "components": units, "gates": {"plant": {"parallel": list(units)}}}
    model |= {"demand": {"every": 0.7, "values": values}, "shortfall_cost": 2, "discount_rate": seed % 2 / 3}
    quick, slow = (gbdmp.simulate(each, runs=10) for each in (model, model | {"storage": {"size": 1e-15}}))
    for ours, theirs in zip((quick, *quick.years), (slow, *slow.years), strict=True):
        for measure in ("lost_production", "shortfall_time", "cost"):
            assert getattr(ours, measure).value == pytest.approx(getattr(theirs, measure).value, rel=1e-9)


@entry
def _move(tables, work, key):
    move_to(tables, work, key)


def capacities_on_a_random_walk(model, steps):
    """The kernel's capacity of the top, with the components that are failed."""
    tables, packing, rng = (
        build_tables(model, Failed(model.top), with_output=True),
        Packing(model),
        random.Random(1),
    )
    work, failed = new_work(tables, sampling=False), set()
    names = [*model.components]
    key = np.zeros_like(work.key)
    for step in range(steps):
        flipped = {
            rng.choice(sorted(failed) if failed and rng.random() < 0.45 else names)
            for _ in range(1 + step % 2)
        }
        failed ^= flipped
        for name in flipped if step else names:
            word, shift, mask = packing.field(name)
            state = model.components[name].process.states.index("F2" if name in failed else "W")
            key[word] = int(key[word]) & ~(mask << shift) | state << shift
        _move(tables, work, key)
        yield failed, work.gauges["capacity"][model.order.index(model.top)]


def scipy_flow(network, capacities, lost):
    if network.is_cut(lost):
        return 0
    names = [*network.nodes, *network.junctions]
    size, wide = len(names), 10**6
    arcs = np.zeros((2 * size + 2, 2 * size + 2), np.int32)
    for place, name in enumerate(names):
        arcs[place, size + place] = 0 if name in lost else capacities.get(name, wide)
    for start, joint, end in network.links:
        arcs[size + names.index(start), names.index(end)] = wide
        arcs[size + names.index(end), names.index(start)] |= wide * (joint == "--")
    arcs[-2, [names.index(name) for name in network.sources]] = wide
    arcs[[size + names.index(name) for name in network.sinks], -1] = wide
    flow = maximum_flow(sparse.csr_array(arcs), 2 * size, 2 * size + 1).flow_value
    return math.inf if flow >= wide else flow


@pytest.mark.parametrize("most_nodes", [6, 24])
def test_the_kernel_follows_the_maximum_flow_from_state_to_state(most_nodes):
    """Small networks remember their flows, and large ones go on from the last."""
    flows = set()
    for seed in range(15):
        network, rng = random_network(seed, most_nodes), random.Random(seed)
        capacities = {name: rng.choice([1, 2, 2, 5]) for name in network.nodes if rng.random() < 0.9}
        document = network.model(lambda _: {"mttf": 1, "mttr": 1}).origin.document
        units = {
            n: c | ({"capacity": capacities[n]} if n in capacities else {})
            for n, c in document["components"].items()
        }
        for lost, flow in capacities_on_a_random_walk(
            gbdmp.load(document | {"components": units, "demand": 1}), 25
        ):
            assert flow == scipy_flow(network, capacities, lost), seed
            flows.add(flow)
    assert flows >= {0, 1, 2, 3, math.inf}


def test_wide_and_shared_gates_keep_their_capacities():
    """More meters than one word of blocks has bits for. Each unit feeds both gates."""
    count = 4300
    units = {f"U{n}": {"mttf": 1, "mttr": 1, "capacity": 1 + n % 7} for n in range(count)}
    gates = {f"pair{n}": {"parallel": [f"U{n}", f"U{n + 1}"]} for n in range(0, count, 2)}
    gates |= {
        "least": {"series": list(gates)},
        "all": {"parallel": list(units)},
        "top": {"parallel": ["least", "all"]},
    }
    model = gbdmp.load({"components": units, "gates": gates, "demand": 1})
    for lost, capacity in capacities_on_a_random_walk(model, 40):
        left = np.array([(name not in lost) * unit["capacity"] for name, unit in units.items()])
        assert capacity == left.sum() + left.reshape(-1, 2).sum(axis=1).min()


@pytest.mark.parametrize("times", [None, "mixed"])
def test_on_random_models_the_parts_add_up_and_the_workers_change_no_digit(times):
    checked = 0
    for seed in range(8):
        model = gbdmp.load(random_producer_document(seed, times))
        try:
            result = gbdmp.simulate(model, runs=300, workers=1, details=True)
        except gbdmp.ModelError as error:
            assert "livelock" in str(error) or "zero delays" in str(error)
            continue
        checked += 1
        assert digits(gbdmp.simulate(model, runs=300, workers=3, details=True)) == digits(result)
        assert sum(value_of(result.costs).values()) == pytest.approx(result.cost.value)
        assert sum(level.share.value for level in result.output_levels) == pytest.approx(1)
        for measure in ("cost", "lost_production", "shortfall_time"):
            total = sum(getattr(year, measure).value for year in result.years)
            assert total == pytest.approx(getattr(result, measure).value)
        shares = sum(each.shortfall_share.value for each in result.components.values())
        is_left_out = any("lost production leave out" in note for note in result.notes)
        assert not result.lost_production.value or (shares < 1 if is_left_out else shares == pytest.approx(1))
    assert checked > 4


@pytest.mark.parametrize("way", ["cached", "incremental", "timed"])
def test_a_history_does_not_depend_on_the_one_before(way):
    unit = {"count": 5, "mttf": 3, "mttr": 2, "probability": 0.3, "capacity": 0.1, "repair_cost": 0.1}
    model = gbdmp.load(
        {"horizon": 4, "demand": 0.4, "components": {"U": unit}, "gates": {"all": {"parallel": ["U"]}}}
    )
    engine, stop = (
        KernelEngine.build(model, replace(define_mission(model), details=True), 0, way=way),
        np.zeros(1, bool),
    )
    together = engine.new_runner()(range(30), stop).ledger
    alone = [engine.new_runner()(range(run, run + 1), stop).ledger for run in range(30)]
    for account in range(len(together.histories)):
        assert sum(alone[1:], alone[0]).sum(account, TOTAL) == together.sum(account, TOTAL)


def test_groups_and_subsystems_are_the_sums_of_their_components():
    result = gbdmp.simulate(scenario("gas_plant"), runs=200, details=True)
    assert set(result.groups) == {"T", "T.1", "T.2", "T.3"}
    for group, sums in result.groups.items():
        members = [own for name, own in result.components.items() if name.startswith(f"{group}.")]
        for figure, estimate in vars(sums).items():
            assert estimate.value == pytest.approx(sum(getattr(own, figure).value for own in members))


def test_a_checkpoint_goes_on_to_the_same_digits(tmp_path):
    model, path = scenario("gas_plant"), tmp_path / "run.json"
    gbdmp.simulate(model, runs=70, details=True, checkpoint=path)
    resumed = gbdmp.simulate(model, runs=200, details=True, checkpoint=path)
    assert digits(resumed) == digits(gbdmp.simulate(model, runs=200, details=True))


PAIR = {
    "horizon": 100,
    "demand": 2,
    "shortfall_cost": 3,
    "components": {"U": {"count": 2, "mttf": 50, "mttr": 1, "capacity": 1, "repair_cost": 4}},
    "gates": {"plant": {"parallel": ["U"]}},
}


@pytest.mark.parametrize("measure", ["lost_production", "shortfall_time", "cost", "production_availability"])
def test_a_precision_applies_to_each_new_measure(measure):
    result = gbdmp.simulate(PAIR, precision=0.02, measure=measure)
    judged = result.estimate(measure.replace("production_availability", "lost_production"))
    assert result.stopped_by == "precision"
    assert 0.015 < judged.precision <= 0.02


def test_a_plant_that_is_never_down_is_still_simulated_for_its_production():
    components = PAIR["components"] | {"base": {"failure_rate": 0, "capacity": 1}}
    model = PAIR | {"demand": 3, "components": components, "gates": {"plant": {"parallel": ["U", "base"]}}}
    result = gbdmp.simulate(model, precision=0.02)
    assert (result.stopped_by, result.lost_production.precision <= 0.02) == ("precision", True)


def test_the_mttf_leaves_the_costs_as_they_are():
    assert gbdmp.simulate(PAIR, runs=500, measure="mttf").cost == gbdmp.simulate(PAIR, runs=500).cost


def test_a_dear_repair_that_was_never_seen_is_within_the_interval():
    rare = {"failure_rate": 1e-7, "mttr": 1, "repair_cost": 1e7}
    model = {"horizon": 100, "top": "all", "gates": {"all": {"or": ["often", "rare"]}}}
    model["components"] = {"often": {"mttf": 10, "mttr": 1e-3, "repair_cost": 1}, "rare": rare}
    cost = gbdmp.simulate(model, runs=2000).cost
    assert cost.value < 11 < 110 < cost.high


def test_a_long_shortfall_that_was_never_seen_is_warned_of():
    """Brief trips lose 0.05 a mission. The other unit is lost once in 10,000, but for half of it."""
    components = {
        "often": {"mttf": 100, "mttr": 0.005},
        "rare": {"failure_rate": 1e-7},
        "base": {"failure_rate": 0},
    }
    model = {"horizon": 1000, "demand": 3, "gates": {"all": {"parallel": list(components)}}}
    model["components"] = {name: unit | {"capacity": 1} for name, unit in components.items()}
    few, many = (gbdmp.simulate(model, runs=runs) for runs in (1000, 400_000))
    assert few.lost_production.high < 0.06
    assert any(note.startswith("WARNING: lost_production") and "rare" in note for note in few.notes)
    assert holds(many.lost_production, 0.1)
    assert not any(note.startswith("WARNING") for note in many.notes)


def test_paired_differences_have_the_units_and_the_capital_of_each_design():
    """Each unit is down 1/51 of the time in the long run, less its sound start."""
    down = (100 - (1 - math.exp(-102)) / 1.02) / 51
    larger = {"U": PAIR["components"]["U"] | {"capacity": 3, "capital_cost": 100}}
    designs = [PAIR, PAIR | {"components": larger, "demand": 6}]
    [_, found] = gbdmp.compare(designs, method="simulate", runs=20_000, measure="cost").differences
    assert holds(found["lost_production"], 4 * down)
    assert holds(found["cost"], 200 + 12 * down)
    assert found["cost"].significant
    assert (found["shortfall_time"].value, found["shortfall_time"].significant) == (0, False)
    assert found["production_availability"].value == pytest.approx(0, abs=1e-12)
    assert not found["production_availability"].significant


def test_the_sensitivity_leaves_out_what_cannot_move_the_measure():
    def data(measure):
        return set(
            gbdmp.sweep(PAIR, sensitivity=True, measure=measure, method="simulate", runs=50).elasticities
        )

    assert data("failures") == {"U.mttf", "U.mttr"}
    assert data("lost_production") - data("failures") == {"U.capacity", "demand"}
    assert data("cost") - data("lost_production") == {"U.repair_cost", "shortfall_cost"}


@pytest.mark.parametrize(
    ("model", "options", "words"),
    [
        (PAIR, {"rare": True, "measure": "cost"}, "--rare .* gives no production or cost"),
        (
            PAIR | {"shortfall_cost": 0, "components": {"U": {"mttf": 1}}},
            {"measure": "cost"},
            "needs a price",
        ),
        ({"horizon": 1, "components": {"U": {"mttf": 1}}}, {"measure": "shortfall_time"}, "needs a 'demand'"),
        (
            PAIR | {"demand": {"every": 1e-6, "values": [1, 2]}, "storage": {"size": 1}},
            {},
            "limit of 10,000,000",
        ),
    ],
)
def test_what_cannot_be_given_is_refused(model, options, words):
    with pytest.raises(gbdmp.ModelError, match=words):
        gbdmp.simulate(model, **options)


def test_rare_says_what_it_leaves_out():
    result = gbdmp.simulate(PAIR, rare=True, runs=200)
    assert (result.cost, result.lost_production) == (None, None)
    assert any("Production and cost are left out" in note for note in result.notes)
