import math
import pickle
import re

import numpy as np
import pytest
from scipy import linalg

import gbdmp
from gbdmp.semantics.livelock import Livelock
from tests.support.data import close
from tests.support.models import FLIPPING


def valve(rate, every=100, **more):
    return {"failure_rate": rate, "hidden": 1, "time_to_repair": 0, "test": {"every": every}} | more


def alone(component, horizon, **more):
    return gbdmp.load({"horizon": horizon, "top": "V", "components": {"V": component}} | more)


@pytest.mark.parametrize("rate", [1e-3, 1e-15])
@pytest.mark.parametrize("tests", [1, 3, 2000])
def test_a_tested_valve(rate, tests):
    result = gbdmp.solve(alone(valve(rate), 100 * tests), times=[50, 100 * tests])
    x, tooth = 100 * rate, -math.expm1(-100 * rate)
    assert result.pfd.average.value == close(1 - tooth / x if x > 1e-6 else x / 2, 1e-9)
    assert result.pfd.peak.value == close(tooth, 1e-9)
    assert result.failures.value == close(tests * tooth, 1e-9)
    assert list(result.unavailability.value) == close(
        [-math.expm1(-x / 2), tooth], 1e-9
    )  # none at the horizon
    assert result.unreliability[-1].value == close(-math.expm1(-x * tests), 1e-9)
    assert (result.mttf, result.steady_unavailability) == (None, None)
    assert pickle.loads(pickle.dumps(result)) == result


def test_a_date_can_be_a_failure_and_a_curve_shows_the_state_after_it():
    task = {"every": 0.1, "takes": {"law": "exponential", "mean": 1e-3}}
    model = alone({"failure_rate": 0, "maintenance": task}, 0.35)
    result = gbdmp.solve(model, times=[0.0999, 0.1, 0.3, 0.301, 0.35])  # 0.1 + 2 * 0.1 is over 0.3
    assert list(result.unavailability.value[:4]) == close([0, 1, 1, math.exp(-1)])
    assert list(result.unreliability.value) == close([0, 1, 1, 1, 1])
    assert (result.failures.value, result.mean_unavailability.value) == close((3, 3e-3 / 0.35))
    assert result.pfd is None


def test_dates_that_differ_by_rounding_are_one():
    tasks = [{"every": 0.1, "part": "kits", "restores": 0.5}, {"every": 0.3}]
    model = alone({"failure_rate": 0, "maintenance": tasks}, 0.95, stocks={"kits": {"count": 20}})
    assert gbdmp.solve(model, details=True).stocks["kits"].used.value == close(9 - 3)


def test_a_date_at_the_start_is_no_failure():
    task = {"every": 10, "first": 0, "takes": {"law": "exponential", "mean": 0.1}}
    result = gbdmp.solve(alone({"failure_rate": 0, "maintenance": task}, 15), details=True)
    assert (result.unavailability[0].value, result.unreliability[0].value) == (1, 1)
    assert (result.failures.value, result.components["V"].failures.value) == close((1, 1))
    assert result.components["V"].planned.value == close(0.2)


def test_staggered_tests_with_one_fitter_against_a_chain_written_by_hand():
    lam, mu, horizon = 2e-3, 0.05, 430
    unit = {"count": 2, "failure_rate": lam, "repair_rate": mu, "hidden": 1, "crew": "team"}
    model = gbdmp.load(
        {
            "horizon": horizon,
            "crews": {"team": {"size": 1}},
            "components": {"U": unit | {"test": {"every": 100, "stagger": True}}},
            "gates": {"both": {"parallel": ["U"]}},
        }
    )
    # Each unit works, is hidden, is in repair, or is in the queue.
    states = ["ww", "wh", "hw", "hh", "wr", "rw", "hr", "rh", "rq", "qr"]
    generator, jumps = np.zeros((10, 10)), np.zeros((2, 10, 10))
    for row, state in enumerate(states):
        for unit, own in enumerate(state):

            def becomes(new, state=state, unit=unit):
                return state[:unit] + new + state[unit + 1 :]

            if own == "w":
                generator[row, states.index(becomes("h"))] = lam
            if own == "r":
                generator[row, states.index(becomes("w").replace("q", "r"))] = mu
            tested = becomes("q" if "r" in state else "r") if own == "h" else state
            jumps[unit, row, states.index(tested)] = 1
    down = np.array(["w" not in state for state in states])
    failing = ~down * (generator @ down)
    generator -= np.diag(generator.sum(axis=1))
    law, stays, teeth = np.eye(10)[0], np.zeros(10), []
    for number, span in enumerate([50] * 8 + [30]):
        both = linalg.expm(np.block([[generator, np.eye(10)], [np.zeros((10, 20))]]) * span)
        law, stays = law @ both[:10, :10], stays + law @ both[:10, 10:]
        teeth.append(law @ down)
        law = law @ jumps[number % 2]

    result = gbdmp.solve(model, details=True, times=[horizon])
    assert result.mean_unavailability.value == close(stays @ down / horizon, 1e-9)
    assert result.failures.value == close(stays @ failing, 1e-9)
    assert (result.unavailability[0].value, result.pfd.peak.value) == close((teeth[-1], max(teeth)), 1e-9)
    assert result.crews["team"].utilisation.value == close(stays @ ["r" in s for s in states] / horizon, 1e-9)
    first = result.components["U.1"]
    assert first.waiting.value == close(stays[states.index("qr")], 1e-9)
    assert first.failures.value == close(lam * stays @ [s[0] == "w" for s in states], 1e-9)


@pytest.mark.parametrize("test", [{}, {"test": {"every": 7000}}, {"test": {"every": 13}}])
@pytest.mark.parametrize("stages", [1, 40])
def test_a_peak_between_the_printed_times(test, stages):
    """So many stays lead to the down state, and one more leads out: a Poisson chance, highest at its mean."""
    states = [f"s{number}" for number in range(stages + 2)]
    moves = {f"s{number} -> s{number + 1}": 0.37 for number in range(stages + 1)}
    model = gbdmp.load(
        {
            "horizon": 20_000,
            "top": "X",
            "processes": {"p": {"states": states, "failed": [states[stages]], "transitions": moves}},
            "components": {"X": {"process": "p"}, "V": {"failure_rate": 1e-5, "hidden": 1, "mttr": 8} | test},
        }
    )
    pfd = gbdmp.solve(model, times=[0, 20_000]).pfd
    assert pfd.peak.value == close(math.exp(-stages) * stages**stages / math.factorial(stages), 1e-8)
    assert pfd.peak_time == close(stages / 0.37, 1e-4)


def test_the_long_run_is_left_out_even_if_no_date_lies_within_the_horizon():
    result = gbdmp.solve(alone(valve(1e-3), 50), measure="mttf")
    assert (result.mttf, result.precision_met) == (None, False)
    assert "with a calendar" in result.notes[0]


def test_limits_are_refused():
    with pytest.raises(gbdmp.ModelError, match="limit of 1,000,000 dates"):
        gbdmp.solve(alone(valve(1e-3, every=1), 1e6 + 2))
    with pytest.raises(gbdmp.ModelError, match="--max-seconds"):
        gbdmp.solve(alone(valve(1e-3, every=1), 1e4), max_seconds=1e-3)
    many = {"horizon": 500, "components": {"V": valve(1e-3, count=40)}, "gates": {"all": {"and": ["V"]}}}
    with pytest.raises(gbdmp.ModelError, match="1,000 states, and with a calendar it cannot be bounded"):
        gbdmp.solve(gbdmp.load(many), max_states=1000)
    with pytest.raises(gbdmp.ModelError, match="V: the dates of its 'test' have no place"):
        gbdmp.markov_chain(alone(valve(1e-3), 50))


@pytest.mark.parametrize("periods", [[10], [10, 5]])
def test_a_livelock_that_only_a_date_leads_to(periods):
    tasks = [{"every": every, "first": 10, "takes": {"law": "exponential", "mean": 1}} for every in periods]
    components = FLIPPING["components"] | {"A": {"failure_rate": 0, "maintenance": tasks}}
    model = gbdmp.load(FLIPPING | {"components": components})
    assert gbdmp.solve(model, horizon=10).exact
    with pytest.raises(Livelock) as caught:
        gbdmp.solve(model)
    assert not re.search(r"calendar \d|task \d", str(caught.value))
