"""Lower bounds of sets already examined. A lost entry only costs time: keys are whole sets, never hashes."""

from typing import NamedTuple

import numpy as np

from scnd_kernels.jit import inline
from scnd_kernels.problem import Floats, Indices

_BITS = 30


class Memo(NamedTuple):
    keys: Indices  # (slots + 1, words), bit sets; the last row is the key being looked up
    entries: Floats  # (slots, 2): the bound, and the cutoff under which an assignment was sought (0: none)


def new_memo(slots: int, sites: int) -> Memo:
    return Memo(np.zeros((slots + 1, -(-sites // _BITS)), np.int32), np.empty((slots, 2)))


@inline
def slot_of(memo: Memo, sites: Indices) -> int:
    """Return the set's slot; a new one, of zeros, replaces the one of two candidates that took less work."""
    key, code = memo.keys[-1], 0
    for word in range(len(key)):
        key[word] = 0
    for site in sites:
        key[site // _BITS] |= 1 << int(site % _BITS)
        code = (code + int(site) + 1) * 1664525013 % 2147483647
    slot = code % (len(memo.entries) - 1)
    for candidate in range(slot, slot + 2):
        same, empty = True, True
        for word in range(len(key)):
            same &= memo.keys[candidate, word] == key[word]
            empty &= memo.keys[candidate, word] == 0
        if same:
            return candidate
        if empty:
            memo.entries[candidate, 1] = -1.0
    slot += int(memo.entries[slot + 1, 1] < memo.entries[slot, 1])
    for word in range(len(key)):
        memo.keys[slot, word] = key[word]
    memo.entries[slot, 0] = memo.entries[slot, 1] = 0.0
    return slot
