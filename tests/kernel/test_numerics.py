from fractions import Fraction

import numpy as np
from scipy import stats

from gbdmp.kernel.compiling.jit import entry
from gbdmp.kernel.containers.exact_sum import DIGITS, add_exactly, carried, exact_value
from gbdmp.kernel.sampling.streams import exponential, open_stream, uniform
from gbdmp.kernel.tables.layout import REGISTERS


@entry
def first_draws(registers, seed, out):
    for run in range(out.shape[1]):
        open_stream(registers[0], seed, run)
        out[0, run], out[1, run] = exponential(registers[0]), uniform(registers[0])


@entry
def add_all(sums, values):
    for value in values:
        add_exactly(sums, 0, value)


def draws(seed, runs):
    out = np.empty((2, runs))
    first_draws(np.zeros(1, REGISTERS), np.uint64(seed), out)
    return out


def test_the_ziggurat_is_exponential_down_to_its_tail():
    sample = draws(0, 4_000_000)[0]
    edges = np.append(np.linspace(0, 11, 400), np.inf)
    expected = -np.diff(np.exp(-edges)) * len(sample)
    assert stats.chisquare(np.histogram(sample, edges)[0], expected).pvalue > 1e-3


def test_neighbouring_runs_and_seeds_are_unrelated():
    one, other = draws(1, 1_000_000), draws(2, 1_000_000)
    assert stats.kstest(one[1], "uniform").pvalue > 1e-3
    correlations = np.corrcoef([one[1, 1:], one[1, :-1], one[0, 1:], other[1, 1:], other[1, :-1]])
    assert np.abs(correlations - np.eye(5)).max() < 0.004


def test_sums_are_exact():
    rng = np.random.default_rng(0)
    values = rng.normal(size=2000) * 10.0 ** rng.integers(-300, 300, 2000)
    sums = np.zeros((1, DIGITS), np.int64)
    add_all(sums, values)
    assert exact_value(sums[0]) == exact_value(carried(sums)[0]) == sum(map(Fraction, values))
