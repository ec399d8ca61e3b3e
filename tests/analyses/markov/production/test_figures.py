import math
import pickle
from itertools import pairwise

import numpy as np
import pytest
from scipy import stats

import gbdmp
from gbdmp.analyses.markov.production import carriers
from tests.support.data import close
from tests.support.random_producers import random_producer_document

YEAR = 8760


def alone(component, horizon, **more):
    return gbdmp.load({"horizon": horizon, "top": "A", "components": {"A": component}} | more)


def values(estimates):
    return {name: estimate.value for name, estimate in estimates.items() if estimate.value}


def paid(decay, starts, ends):
    return np.exp(-decay * starts) * -np.expm1(-decay * (ends - starts)) / decay if decay else ends - starts


@pytest.mark.parametrize("may_square", [True, False])
@pytest.mark.parametrize(("failure_rate", "repair_rate"), [(1e-4, 2e-4), (0.01, 0.5), (1e-15, 0.1), (3, 500)])
@pytest.mark.parametrize(("every", "steps"), [(1, 8736), (700, 3), (10_000, 2), (7, 1)])
def test_a_unit_under_a_profile_with_discounting(
    monkeypatch, may_square, failure_rate, repair_rate, every, steps
):
    monkeypatch.setattr(carriers, "MAX_STATES", 6000 * may_square)
    horizon, decay, total = 2.5 * YEAR, math.log(1.3) / YEAR, failure_rate + repair_rate
    demands = np.random.default_rng(steps).uniform(20, 100, steps).round(1)
    capacity = 100 if failure_rate < 1e-9 else 60
    unit = {"failure_rate": failure_rate, "repair_rate": repair_rate, "capacity": capacity, "crew": "team"}
    result = gbdmp.solve(
        alone(
            unit | {"repair_cost": 7, "capital_cost": 11},
            horizon,
            demand={"every": every, "values": demands.tolist()},
            crews={"team": {"size": 2, "cost": 3}},
            downtime_cost=5,
            shortfall_cost=0.2,
            discount_rate=0.3,
        )
    )
    spans = [(0, horizon), *pairwise([0, YEAR, 2 * YEAR, horizon])]
    assert [(year.start, year.end) for year in result.years] == spans[1:]
    for period, (start, end) in zip([result, *result.years], spans, strict=True):
        edges = np.unique(np.clip(np.append(np.arange(0, horizon, every), horizon), start, end))
        pieces, demand = (edges[:-1], edges[1:]), demands[(edges[:-1] // every).astype(int) % steps]
        down, paid_down = (
            failure_rate / total * (paid(d, *pieces) - paid(d + total, *pieces)) for d in (0, decay)
        )
        up, paid_up = np.diff(edges) - down, paid(decay, *pieces) - paid_down
        deficit = np.maximum(0, demand - capacity)
        lost = down @ demand + up @ deficit
        assert period.lost_production.value == close(lost)
        assert period.shortfall_time.value == close(down.sum() + up @ (deficit > 0))
        assert period.production_availability.value == close(1 - lost / (np.diff(edges) @ demand))
        costs = {"repairs": 7 * failure_rate * paid_up.sum(), "crews": 3 * paid_down.sum()}
        costs |= {
            "downtime": 5 * paid_down.sum(),
            "shortfall": 0.2 * (paid_down @ demand + paid_up @ deficit),
        }
        costs |= {"capital": 11} if start == 0 else {}
        assert values(period.costs) == close(costs)
        assert period.cost.value == close(sum(costs.values()))
    share = result.mean_unavailability.value
    levels = {level.low: level.share.value for level in result.output_levels}
    assert levels == close({min(capacity, demands.max()): 1 - share, 0: share})
    assert result.production_quantiles is None


def test_many_units_follow_the_binomial_law_long_after_they_have_come_to_rest():
    demands = np.random.default_rng(0).uniform(5, 11, 8736)
    units = {"count": 11, "mttf": 90, "mttr": 10, "probability": 0.1, "capacity": 1, "repair_cost": 1}
    document = {"horizon": 20 * 8736, "components": {"G": units}, "gates": {"all": {"parallel": ["G"]}}}
    result = gbdmp.solve(document | {"demand": {"every": 1, "values": demands.tolist()}})
    running = np.arange(12)
    chances = stats.binom.pmf(running, 11, 0.9)
    assert result.lost_production.value == close(
        20 * (np.maximum(0, demands[:, None] - running) @ chances).sum()
    )
    assert [level.share.value for level in result.output_levels] == close(list(chances[::-1]))
    assert result.cost.value == close(11 * (0.1 + 20 * 8736 / 100))


@pytest.mark.parametrize("every", [YEAR, YEAR / 3, YEAR / 7])
def test_a_cost_at_the_end_of_a_year_belongs_to_the_next_and_none_is_due_at_the_horizon(every):
    task = {"every": every, "first": 0, "cost": 10, "part": "kits"}
    stocks = {"kits": {"count": 1, "cost": 3, "order_cost": 2, "holding_cost": 0.01, "lead_time": 0}}
    model = alone({"failure_rate": 0, "maintenance": task}, 3 * YEAR, stocks=stocks, discount_rate=0.1)
    count, result = round(YEAR / every), gbdmp.solve(model)
    dates, shelf = sum(1.1 ** (-date / count) for date in range(count)), YEAR / math.log(1.1) / 11
    for number, year in enumerate(result.years):
        costs = {"maintenance": 10 * dates, "stocks": 5 * dates + 0.01 * shelf}
        assert values(year.costs) == close({name: cost / 1.1**number for name, cost in costs.items()})
    assert (result.lost_production, result.output_levels) == (None, None)
    assert pickle.loads(pickle.dumps(result)) == result


def test_dates_among_the_steps_of_a_demand():
    """A test finds a failure, which is repaired at once."""
    rate, demands = 0.02, [1, 0, 0.5]
    valve = {"failure_rate": rate, "hidden": 1, "time_to_repair": 0, "capacity": 1, "repair_cost": 9}
    model = alone(valve | {"test": {"every": 10, "cost": 2}}, 95, demand={"every": 4, "values": demands})
    result, hours = gbdmp.solve(model, details=True), np.arange(95)
    down = 1 - paid(rate, hours % 10, hours % 10 + 1)
    assert result.lost_production.value == close(down @ np.array(demands)[hours // 4 % 3])
    assert values(result.costs) == close({"tests": 2 * 9, "repairs": 9 * 9 * -math.expm1(-10 * rate)})
    assert result.components["A"].shortfall_share.value == close(1)


def test_a_repair_that_is_undone_at_once_is_paid_for_again():
    components = {"T": {"probability": 1}, "A": {"failure_rate": 0, "repair_rate": 0.5, "repair_cost": 3}}
    document = {"horizon": 10, "top": "A", "components": components}
    result = gbdmp.solve(document | {"gates": {"D": {"fdep": "T", "dependents": ["A"]}}})
    assert result.cost.value == close(3 * (1 + 0.5 * 10))


def test_the_loss_is_shared_by_what_is_lost_in_each_state():
    components = {name: {"probability": chance, "capacity": 1} for name, chance in (("A", 0.1), ("B", 0.3))}
    document = {"horizon": 3, "components": components, "gates": {"both": {"parallel": ["A", "B"]}}}
    result = gbdmp.solve(document | {"demand": {"every": 1, "values": [2, 1, 3]}}, details=True)
    only_a, only_b, both, neither = 0.07 * 3, 0.27 * 3, 0.03 * 6, 0.63 * 1
    lost = only_a + only_b + both + neither
    assert result.lost_production.value == close(lost)
    shares = {name: part.shortfall_share.value for name, part in result.components.items()}
    assert shares == close({"A": (only_a + both / 2) / lost, "B": (only_b + both / 2) / lost})
    assert any(f"leave out {100 * neither / lost:.3g}%" in note for note in result.notes)


@pytest.mark.parametrize("times", ["exponential", None])
def test_random_models_add_up_and_agree_with_simulation(times):
    solved = 0
    for seed in range(12):
        model = gbdmp.load(random_producer_document(seed, times, storage=False))
        try:
            found = gbdmp.validate(model, details=True, runs=5000, max_states=600, times=[model.horizon])
        except gbdmp.ModelError as error:
            assert "too large" in str(error) or "livelock" in str(error)
            continue
        result, solved = found.solution, solved + 1
        assert found.disagreements == ()
        for period in (result, *result.years):
            assert sum(values(period.costs).values()) == close(period.cost.value, 1e-9)
        for measure in ("cost", "lost_production", "shortfall_time"):
            assert sum(getattr(y, measure).value for y in result.years) == close(
                result.estimate(measure).value
            )
        assert sum(level.share.value for level in result.output_levels) == close(1)
        if result.lost_production.value and not any("lost production leave out" in n for n in result.notes):
            assert sum(part.shortfall_share.value for part in result.components.values()) == close(1)
    assert solved >= 6
