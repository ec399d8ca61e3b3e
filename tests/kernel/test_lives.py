"""The draws of plants, against scipy.stats."""

import math

import numpy as np
import pytest
from scipy import stats

from gbdmp.kernel.compiling.jit import entry
from gbdmp.kernel.plant.layout import TIMER
from gbdmp.kernel.sampling.durations import LAW_NAMES
from gbdmp.kernel.sampling.lives import draw_time_left, forget_times_ahead
from gbdmp.kernel.sampling.streams import open_stream, standard_normal
from gbdmp.kernel.tables.layout import REGISTERS

LAWS = {
    ("weibull", 1.5, 100, 0): stats.weibull_min(1.5, scale=100),
    ("weibull", 0.5, 100, 30): stats.weibull_min(0.5, 30, 100),
    ("lognormal", 3, 0.5, 0): stats.lognorm(0.5, scale=math.exp(3)),
    ("gamma", 0.4, 25, 0): stats.gamma(0.4, scale=25),
    ("uniform", 10, 50, 0): stats.uniform(10, 40),
    ("normal", 60, 50, 0): stats.truncnorm(-1.2, math.inf, 60, 50),
    ("triangular", 10, 50, 200): stats.triang(4 / 19, 10, 190),
}


@entry
def fill_with_normals(registers, out):
    open_stream(registers[0], np.uint64(0), 0)
    for number in range(len(out)):
        out[number] = standard_normal(registers[0])


@entry
def fill_with_lives(registers, timers, ahead, age, first_run, out):
    for run in range(len(out)):
        open_stream(registers[0], np.uint64(0), first_run + run)
        forget_times_ahead(ahead)
        for number in range(out.shape[1]):
            out[run, number] = draw_time_left(registers[0], timers[0], ahead, age)


def lives(law, age, runs, each, first_run=0):
    timers, out = np.zeros(1, TIMER), np.empty((runs, each))
    timers["law"] = LAW_NAMES.index(law[0])
    timers["first"], timers["second"], timers["third"] = law[1:]
    fill_with_lives(np.zeros(1, REGISTERS), timers, np.zeros(1), float(age), first_run, out)
    return out


def test_the_ziggurat_is_normal_out_to_both_tails():
    sample = np.empty(4_000_000)
    fill_with_normals(np.zeros(1, REGISTERS), sample)
    edges = np.array([-np.inf, *np.linspace(-4.2, 4.2, 300), np.inf])
    expected = np.diff(stats.norm.cdf(edges)) * len(sample)
    assert stats.chisquare(np.histogram(sample, edges)[0], expected).pvalue > 1e-3


@pytest.mark.parametrize("survival", [0.7, 0.1, 1e-6])
@pytest.mark.parametrize("law", LAWS)
def test_what_is_left_of_a_life_is_its_law_given_survival(law, survival):
    age = LAWS[law].isf(survival)
    shares = LAWS[law].sf(age + lives(law, age, 10_000, 1)[:, 0]) / survival
    assert stats.kstest(shares, "uniform").pvalue > 1e-3


@pytest.mark.parametrize("law", list(LAWS)[:4])
def test_times_drawn_ahead_are_independent_and_belong_to_their_history(law):
    sample = lives(law, 0, 50_000, 5)
    shares = LAWS[law].cdf(sample)
    assert min(stats.kstest(column, "uniform").pvalue for column in shares.T) > 1e-3
    assert np.abs(np.corrcoef(shares.T) - np.eye(5)).max() < 4 / math.sqrt(len(sample))
    assert (lives(law, 0, 1, 5, first_run=7) == sample[7]).all()
