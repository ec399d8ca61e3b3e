"""A hash table that numbers bit-packed states in the order in which they are added."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from gbdmp.kernel.compiling.jit import inline
from gbdmp.kernel.compiling.references import by_reference
from gbdmp.kernel.sampling.streams import mix
from gbdmp.kernel.tables.layout import NONE, Array, private


@by_reference
class Store(NamedTuple):
    keys: Array  # a row for each state
    buckets: Array  # 1 + the number of a state, or 0; open addressing, at most half full
    size: Array


def new_store(capacity: int, words: int) -> Store:
    buckets = 1 << (2 * capacity - 1).bit_length()
    return Store(np.zeros((capacity, words), np.uint64), np.zeros(buckets, np.int32), private(1, np.int64))


@inline
def clear(store: Store) -> None:
    store.size[0] = 0
    for bucket in range(len(store.buckets)):
        store.buckets[bucket] = 0


@inline
def find_or_add(store: Store, key: Array) -> int:
    """The number of a state, or NONE if it is new and the store is full."""
    hashed: Any = np.uint64(0)
    for word in range(len(key)):
        hashed = mix(hashed + key[word])
    mask = np.uint64(len(store.buckets) - 1)
    while store.buckets[hashed & mask]:
        number: int = store.buckets[hashed & mask] - 1
        word = 0
        while word < len(key) and store.keys[number, word] == key[word]:
            word += 1
        if word == len(key):
            return number
        hashed += np.uint64(1)
    number = int(store.size[0])
    if number == len(store.keys):
        return NONE
    for word in range(len(key)):
        store.keys[number, word] = key[word]
    store.buckets[hashed & mask] = number + 1
    store.size[0] += 1
    return number
