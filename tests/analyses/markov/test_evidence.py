"""A partial chain gives an estimate that is right, or none."""

import json
import math
import random

import pytest

import gbdmp
from gbdmp.views.spreadsheet import csv_of
from tests.support.data import close
from tests.support.models import independent, unavailability


def at_least(chances, count):
    law = [1.0]
    for p in chances:
        law = [a * (1 - p) + b * p for a, b in zip([*law, 0], [0, *law], strict=True)]
    return sum(law[count:])


def test_mixed_time_scales_against_closed_forms():
    kept = left_out = 0
    for seed in range(40):
        rng = random.Random(seed)
        slow = rng.choice([0.1, 0.01, 1e-3, 1e-5, 1e-7])
        rates = [(1e-4, 0.1)] * 8 + [(slow * rng.choice([1e-3, 0.1, 3]), slow)] * rng.randint(2, 4)
        need = rng.randint(2, 4)
        result = gbdmp.solve(independent(rates, need), max_states=rng.choice([3, 20, 100, 400, 900]))
        at_end = at_least([unavailability(*pair, 100) for pair in rates], need)
        found = result.unavailability[-1]
        assert found.low * (1 - 1e-6) <= at_end <= found.high * (1 + 1e-6)
        assert math.isnan(found.value) or at_end / 2 <= found.value <= 2 * at_end
        if result.steady_unavailability is None:
            assert any("left out" in note for note in result.notes)
            left_out += 1
            continue
        chances = [lam / (lam + mu) for lam, mu in rates]
        steady = at_least(chances, need)
        assert result.steady_unavailability.value == close(steady, 0.05), seed
        kept += not result.exact
        if result.mdt:
            others = [chances[:i] + chances[i + 1 :] for i in range(len(rates))]
            frequency = sum(
                (1 - p) * lam * (at_least(rest, need - 1) - at_least(rest, need))
                for p, (lam, _), rest in zip(chances, rates, others, strict=True)
            )
            assert (result.mdt.value, result.mut.value) == close(
                (steady / frequency, (1 - steady) / frequency), 0.05
            )
    assert min(kept, left_out) >= 5


@pytest.mark.parametrize("repair", [0, 1e-5, 0.1])
def test_the_mean_time_to_failure_is_right_or_only_bounded(repair):
    count, need, rate = 9, 4, 1e-4
    expected = step = 0.0
    for failed in range(need):  # a birth and death process
        step = (1 + failed * repair * step) / ((count - failed) * rate)
        expected += step
    model, known = independent([(rate, repair)] * count, need), []
    for states in (1, 10, 60, 125, 200):
        mttf = gbdmp.solve(model, target="failed(top) and true", max_states=states).mttf
        assert mttf.low <= expected * (1 + 1e-9)
        known.append(not math.isnan(mttf.value))
        assert not known[-1] or mttf.value == close(expected, 0.05)
    assert (known[0], known[-1]) == (False, True)


def test_no_long_run_is_guessed_where_a_machine_can_latch():
    units = [f"u{i}" for i in range(8)]
    trip = {"inputs": ["x"], "states": {"on": [1], "off": [0]}, "transitions": [{"on -> off": "failed(x)"}]}
    model = gbdmp.load(
        {
            "horizon": 100,
            "top": "top",
            "machines": {"trip": trip},
            "components": {name: {"failure_rate": 1e-3, "repair_rate": 1} for name in (*units, "line")},
            "gates": {"all": {"and": units}, "top": {"or": ["line"]}},
            "switches": {"S": {"machine": "trip", "inputs": ["all"], "outputs": ["line"]}},
        }
    )
    assert gbdmp.solve(model).steady_unavailability.value == close(1)
    result = gbdmp.solve(model, max_states=300)
    assert (result.precision_met, result.steady_unavailability) == (True, None)


def test_what_is_left_out_is_shown_as_such():
    model = independent([(1e-3, 0.1)] * 12, 4)
    result = gbdmp.solve(model, max_states=5, times=[100])
    stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    for name in ("mean_unavailability", "failures", "mttf"):
        assert stored[name]["value"] is None and stored[name]["low"] >= 0
    assert stored["unavailability"]["value"] == [None] and stored["unavailability"]["high"][0] > 0
    assert csv_of(result).splitlines()[1].startswith("100.0,,0.0,")
    assert result.unavailability[0] == result.unavailability[0]
    compared = gbdmp.compare([model, model], method="solve", max_states=5)
    checked = gbdmp.validate(model, max_states=5, runs=1000)
    assert "left out" in repr(result)
    for each in (result, compared, checked):
        assert "nan" not in repr(each).lower()
        json.dumps(each.to_dict(), allow_nan=False)
        each.plot()
