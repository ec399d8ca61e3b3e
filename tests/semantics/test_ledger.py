"""The kernel's ledger against the plain one, on the very same histories."""

import random
from dataclasses import replace

import numpy as np
import pytest

import gbdmp
from gbdmp.analyses.simulation.kernel_engine import KernelEngine
from gbdmp.kernel.ledger.layout import TOTAL
from gbdmp.model.lowering.accounts import OfComponent, OfPeriod, OfQueue, OfSystem
from gbdmp.model.mission import define_mission
from gbdmp.model.production.prices import CostKind
from gbdmp.semantics.history import play
from gbdmp.semantics.ledger import Ledger
from tests.support.random_models import random_document
from tests.support.random_plants import random_plants
from tests.support.random_producers import random_producers

RUNS = 2
LOSSES = set(map(repr, (OfSystem.LOSS, OfSystem.UNBLAMED_LOSS, OfComponent.LOSS)))


def plain_amounts(engine, run):
    ledger = Ledger(engine.mission.accounts(engine.model))
    for played in play(engine.model, engine.history(run)):
        ledger.follow(played.time, played.event, played.rounds[-1])
    return ledger.closed()


def figures_of(accounts):
    """Those that results read."""
    core = accounts.core
    for number in range(len(accounts.periods)):
        yield from ((accounts.of_period(number, figure), figure) for figure in OfPeriod)
        yield from ((accounts.of_cost(number, kind), kind) for kind in CostKind if kind != CostKind.CAPITAL)
    yield from ((account, "level") for account in range(accounts.first_of_levels, accounts.count))
    if not accounts.details:
        return
    yield from zip(OfSystem, OfSystem, strict=True)
    for number, name in enumerate(core.queues):
        is_crew = core.helpers[name].kind == "crew"
        figures = (figure for figure in OfQueue if (figure == OfQueue.BUSY) == is_crew)
        yield from ((accounts.of_queue(number, figure), figure) for figure in figures)
    for number in range(len(core.written.components)):
        yield from ((accounts.of_component(number, figure), figure) for figure in OfComponent)


def compared(models, way, details=True, cache_bytes=2**16):
    """Gives the figures in which some history had an amount."""
    seen = set()
    for number, model in enumerate(models):
        mission = replace(define_mission(model, "other" if number % 3 == 0 else "top"), details=details)
        engine, accounts = (
            KernelEngine.build(model, mission, number, cache_bytes, way),
            mission.accounts(model),
        )
        try:
            totals = engine.new_runner()(range(RUNS), np.zeros(1, bool)).ledger
        except gbdmp.ModelError as error:
            assert "livelock" in str(error) or "zero delays" in str(error)
            continue
        expected = np.sum([plain_amounts(engine, run) for run in range(RUNS)], axis=0)
        for account, figure in figures_of(accounts):
            assert totals.sum(account, TOTAL) == pytest.approx(expected[account], abs=1e-9), (number, figure)
            seen |= {repr(figure)} if expected[account] else set()
    return seen


@pytest.mark.parametrize("way", ["cached", "incremental", "timed"])
def test_the_details_of_models_without_maintenance(way):
    models = (gbdmp.load(random_document(random.Random(seed), 5, seed % 2)) for seed in range(15))
    figures = *OfSystem, OfComponent.FAILURES, OfComponent.DOWNTIME, OfComponent.BLAME
    assert compared(models, way) == set(map(repr, figures)) - LOSSES


@pytest.mark.parametrize("times", ["fixed", "mixed"])
def test_the_details_of_plants(times):
    figures = *OfSystem, *OfQueue, *OfComponent
    assert compared(random_plants(10, times), "plant") == set(map(repr, figures)) - LOSSES


@pytest.mark.parametrize("details", [False, True])
@pytest.mark.parametrize("way", ["cached", "incremental", "timed"])
def test_the_production_and_cost_of_models_without_maintenance(way, details):
    figures = *OfPeriod, CostKind.REPAIRS, CostKind.DOWNTIME, CostKind.SHORTFALL, "level"
    seen = compared(random_producers(16, None), way, details)
    assert seen >= set(map(repr, figures)) | (LOSSES if details else set())


def test_a_cache_that_is_emptied_at_every_step_keeps_the_same_accounts():
    assert repr(CostKind.REPAIRS) in compared(random_producers(8, None), "cached", cache_bytes=1)


@pytest.mark.parametrize(("times", "details"), [("fixed", False), ("mixed", True)])
def test_the_production_and_cost_of_plants(times, details):
    figures = *OfPeriod, *(kind for kind in CostKind if kind != CostKind.CAPITAL), "level"
    seen = compared(random_producers(12, times), "plant", details)
    assert seen >= set(map(repr, figures)) | (LOSSES if details else set())


def test_the_simpy_engine_gives_the_details_of_a_timeline():
    """A is in hand 10-16. B takes the last part, waits 12-16 and is in hand 16-20. C has none from 22."""
    unit = {"crew": "team", "part": "seals"}
    model = {
        "horizon": 25,
        "crews": {"team": {"size": 1}},
        "stocks": {"seals": {"count": 2}},
        "components": {
            "A": {"time_to_failure": 10, "time_to_repair": 6, **unit},
            "B": {"time_to_failure": 12, "time_to_repair": 4, **unit},
            "C": {"time_to_failure": 22, "time_to_repair": 1, **unit},
        },
        "gates": {"plant": {"series": ["A", "B", "C"]}},
    }
    result = gbdmp.simulate(model, runs=2, engine="simpy", details=True)
    b, seals = result.components["B"], result.stocks["seals"]
    assert [b.failures.value, b.downtime.value, b.waiting.value] == pytest.approx([1, 8, 4])
    shares = [each.downtime_share.value for each in result.components.values()]
    assert shares == pytest.approx([4 / 13, 6 / 13, 3 / 13])
    assert result.crews["team"].utilisation.value == pytest.approx(0.4)
    assert (seals.used.value, seals.stock_outs.value) == (2, 1)


def test_components_go_on_under_simpy_once_the_top_has_failed_for_good():
    components = {"A": {"time_to_failure": 1}, "B": {"time_to_failure": 3}}
    model = {"horizon": 4, "components": components, "gates": {"plant": {"or": ["A", "B"]}}}
    result = gbdmp.simulate(model, runs=2, engine="simpy", details=True)
    assert result.components["B"].downtime.value == pytest.approx(1)
