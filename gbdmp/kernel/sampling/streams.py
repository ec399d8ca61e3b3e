"""Random numbers: one xoroshiro128++ stream per history (Blackman and Vigna).

A stream is any record with the fields `s0` and `s1`.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from gbdmp.kernel.compiling.jit import inline, inner
from gbdmp.kernel.tables.layout import Array, Record

U64 = np.uint64
_GOLDEN = U64(0x9E3779B97F4A7C15)

# Marsaglia and Tsang's ziggurat: 256 layers of equal area under exp(-x).
_TAIL, _AREA = 7.69711747013105, 0.003949659822581557


def _layer_widths() -> Array:
    widths = [_AREA * math.exp(_TAIL), _TAIL]
    while len(widths) < 256:
        widths.append(-math.log(math.exp(-widths[-1]) + _AREA / widths[-1]))
    return np.array([*widths, 0.0])


_WIDTHS = _layer_widths()
_HEIGHTS = np.array([math.exp(-width) for width in _WIDTHS])

# The same under exp(-x² / 2).
_BELL_TAIL, _BELL_AREA = 3.654152885361009, 0.004928673233974658


def _bell_widths() -> Array:
    widths = [_BELL_AREA * math.exp(_BELL_TAIL**2 / 2), _BELL_TAIL]
    while len(widths) < 256:
        widths.append(math.sqrt(-2 * math.log(math.exp(-(widths[-1] ** 2) / 2) + _BELL_AREA / widths[-1])))
    return np.array([*widths, 0.0])


_BELL_WIDTHS = _bell_widths()
_BELL_HEIGHTS = np.array([math.exp(-width * width / 2) for width in _BELL_WIDTHS])


@inline
def mix(x: Any) -> Any:
    """SplitMix64's output function: a bijection that spreads every bit."""
    x = (x ^ (x >> U64(30))) * U64(0xBF58476D1CE4E5B9)
    x = (x ^ (x >> U64(27))) * U64(0x94D049BB133111EB)
    return x ^ (x >> U64(31))


@inline
def open_stream(stream: Record, seed: Any, run: int) -> None:
    """Each pair of seed and run gets a state of its own."""
    key = mix(seed + _GOLDEN)
    stream.s0 = mix(key + U64(run) * _GOLDEN)
    stream.s1 = mix(stream.s0 + _GOLDEN) ^ key


@inline
def _next_bits(stream: Record) -> Any:
    s0, s1 = stream.s0, stream.s1
    total = s0 + s1
    s1 ^= s0
    stream.s0 = (s0 << U64(49) | s0 >> U64(15)) ^ s1 ^ (s1 << U64(21))
    stream.s1 = s1 << U64(28) | s1 >> U64(36)
    return (total << U64(17) | total >> U64(47)) + s0


@inline
def _fraction(bits: Any) -> float:
    return float(np.int64(bits >> U64(12)) + 0.5) * 2.0**-52


@inline
def uniform(stream: Record) -> float:
    """Strictly between 0 and 1."""
    return _fraction(_next_bits(stream))


@inline
def exponential(stream: Record) -> float:
    """With mean 1, and never 0."""
    while True:
        bits = _next_bits(stream)
        layer = bits & U64(255)
        x: float = _fraction(bits) * _WIDTHS[layer]
        if x < _WIDTHS[layer + U64(1)]:
            return x
        x = _at_the_edge(stream, np.int64(layer), x)
        if x > 0:
            return x


@inner
def _at_the_edge(stream: Record, layer: Any, x: float) -> float:
    """The rare point outside a layer's core: the sample, or 0 if it is rejected."""
    u = uniform(stream)
    if layer == 0:
        return _TAIL - math.log(u)
    return x if _HEIGHTS[layer] + u * (_HEIGHTS[layer + 1] - _HEIGHTS[layer]) < math.exp(-x) else 0.0


@inline
def standard_normal(stream: Record) -> float:
    while True:
        bits = _next_bits(stream)
        layer, sign = bits & U64(255), np.int64(bits >> U64(7) & U64(2)) - 1
        x: float = _fraction(bits) * _BELL_WIDTHS[layer]
        if x >= _BELL_WIDTHS[layer + U64(1)]:
            x = _at_the_edge_of_the_bell(stream, np.int64(layer), x)
        if x > 0:
            return float(sign * x)


@inner
def _at_the_edge_of_the_bell(stream: Record, layer: Any, x: float) -> float:
    while layer == 0:
        beyond = exponential(stream) / _BELL_TAIL
        if 2 * exponential(stream) > beyond * beyond:
            return _BELL_TAIL + beyond
    height = _BELL_HEIGHTS[layer] + uniform(stream) * (_BELL_HEIGHTS[layer + 1] - _BELL_HEIGHTS[layer])
    return x if height < math.exp(-x * x / 2) else 0.0
