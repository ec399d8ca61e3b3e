"""Every figure in the course's prose is worked out here, without gbdmp. test_docs.py runs its transcripts."""

import re
import shlex
from decimal import Decimal
from math import e, exp

import numpy as np
import pytest
from scipy.linalg import expm, null_space

import gbdmp
from gbdmp.explorer.explore import open_session
from tests.support.data import ROOT, close, scenario

LESSONS = sorted((ROOT / "docs/course").glob("[0-9]*.md"))
YEAR = 8760


def generator(rates):
    size = 1 + max(max(pair) for pair in rates)
    matrix = np.zeros((size, size))
    for pair, rate in rates.items():
        matrix[pair] += rate
    return matrix - np.diag(matrix.sum(axis=1))


def mean_unavailability(rates, down, horizon):
    """The last column of this exponential is the integral of the reward."""
    chain = generator(rates)
    bordered = np.pad(chain, (0, 1))
    bordered[down, -1] = 1
    return expm(bordered * horizon)[0, -1] / horizon


def unreliability(rates, down, horizon):
    chain = generator(rates)
    chain[down] = 0
    return expm(chain * horizon)[0, down].sum()


# Standby, running, blackout, and the grid back with the diesel still failed.
DIESEL = {(0, 1): 0.98e-3, (0, 2): 0.02e-3, (1, 0): 0.1, (1, 2): 1 / 200, (2, 1): 0.05, (2, 3): 0.1}
DIESEL |= {(3, 0): 0.05, (3, 2): 1e-3}


def with_a_relay(repair):
    """A state's four bits: the grid, the diesel or the relay is failed; the switch is in `running`."""
    rates = {}
    for state in range(16):
        grid, diesel, relay, running = (state >> bit & 1 for bit in range(4))
        flips = (0.1 if grid else 1e-3, 0.05 if diesel else running / 200, 1 / repair if relay else 1 / 5000)
        for bit, rate in enumerate(flips):
            after = state ^ 1 << bit
            after = after if after & 4 else after & 7 | (after & 1) << 3
            no_start = 0.02 * (after & 8 > state & 8)
            for target, chance in ((after, 1 - no_start), (after | 2, no_start)):
                rates[state, target] = rates.get((state, target), 0) + rate * chance
    return mean_unavailability(rates, [s for s in range(16) if s & 1 and (s & 2 or not s & 8)], YEAR)


def with_phases(stress):
    """A state is the number of failed pumps, plus 3 at the peak."""
    rates = {(k, k + 3): 1 / 80 for k in range(3)} | {(k + 3, k): 1 / 20 for k in range(3)}
    for base, lam in ((0, 1e-3), (3, stress * 1e-3)):
        rates |= {(base + k, base + k + 1): (2 - k) * lam for k in range(2)}
        rates |= {(base + k + 1, base + k): (k + 1) * 0.1 for k in range(2)}
    steady = null_space(generator(rates).T)[:, 0]
    return steady[[2, 4, 5]].sum() / steady.sum()


def three_channels(lam):
    rates = {(k, k + 1): (3 - k) * lam for k in range(3)} | {(k + 1, k): (k + 1) * 0.1 for k in range(3)}
    return unreliability(rates, [3], 1000)


TRIGGERED, RARE = mean_unavailability(DIESEL, [2], YEAR), three_channels(1e-5)

# In the order in which each lesson quotes them. None stands for a number that is given, and no result.
FIGURES = {
    "1": [(1 - 0.95 * 0.998) ** 2, 1 - 0.998 * (1 - 0.05**2), 0.05**2 - 0.025**2, 0.002],
    "2": [1 - 2 / e, (1 - exp(-1)) ** 2],
    "3": [
        YEAR * TRIGGERED,
        unreliability(DIESEL, [2], YEAR),
        1 - 0.02,
        0.98 * (1 / 200) / (1 / 200 + 0.1) / 0.02,
    ],
    "4": [
        *(1 - TRIGGERED / with_a_relay(500), 24 / 5024, 10 / 1010, 24 / 5024 * 10 / 1010),
        *(with_a_relay(24) - TRIGGERED, with_a_relay(500) - TRIGGERED),
    ],
    "5": [with_phases(1), with_phases(4) / with_phases(1), 1 - with_phases(1) / with_phases(4)],
    "6": [21**-3, None, None, None, RARE, 400 / RARE, 400 / RARE / 50e6 / 3600],
}


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.stem)
def test_the_figures_in_the_prose(lesson):
    prose = re.sub(
        r"^```.*?^```|`[^`]*`", "", lesson.read_text(encoding="utf-8"), flags=re.DOTALL | re.MULTILINE
    )
    quoted = re.findall(r"\d+\.\d+(?:e-?\d+)?|\d+e-?\d+|\d+%", prose)
    for text, value in zip(quoted, FIGURES[lesson.name[0]], strict=True):
        number = Decimal(text.replace("%", "e-2"))
        assert value is None or Decimal(float(value)).quantize(number) == number, (text, value)


def test_the_models_are_the_ones_worked_out_here():
    def solved(name, **parameters):
        return gbdmp.solve(scenario(f"course/{name}", **parameters))

    trains = gbdmp.static(scenario("course/1_static"), target="both_trains")
    assert trains.probability == close(FIGURES["1"][1])
    assert gbdmp.solve(scenario("course/2_order"), target="none_left").unreliability[-1].value == close(
        1 - 2 / e
    )
    assert solved("3_repair").mean_unavailability.value == close(TRIGGERED)
    assert solved("4_switching").mean_unavailability.value == close(with_a_relay(500))
    assert solved("5_phases").steady_unavailability.value == close(with_phases(4))
    assert solved("6_rare", lam=1e-5).unreliability[-1].value == close(RARE)


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.stem)
def test_a_lesson_has_its_model_a_picture_and_an_answer(lesson):
    text = lesson.read_text(encoding="utf-8")
    [(path, shown)] = re.findall(r"^`(\S+)`:\n\n```yaml\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
    assert shown == (ROOT / path).read_text(encoding="utf-8")
    assert "![" in text and "<summary>Answer" in text
    for command in re.findall(r"^gbdmp .*", text, re.MULTILINE):
        assert shlex.split(command) == ["gbdmp", "explore", path]


def test_the_clicks_of_lesson_4():
    session = open_session(scenario("course/4_switching"))
    for events, diesel, down in (
        ("fail grid", "W", False),
        ("fail relay, fail grid", "S", True),
        ("fail grid, fail relay", "W", False),
    ):
        session.play_events(events)
        assert (session.timeline.moment.step.states["diesel"], session.timeline.moment.step.down) == (
            diesel,
            down,
        )
    session.play_events("fail grid, diesel => F2")
    assert [list(changes.failed) for changes in session.timeline.moment.step.rounds] == [
        ["grid"],
        ["diesel", "blackout"],
    ]
