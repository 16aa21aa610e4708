"""What is known of the sets already examined. A lost entry only costs time: keys are whole sets, never hashes."""

import numpy as np

from scnd_kernels.compiler import Struct, inline
from scnd_kernels.types import (
    Floats,
    Indices,
    Indices2,
)

_BITS = 30


class Memo(Struct):
    """With one layer, both entries are lane totals. With several, they are factors 1 / (1 + eps)."""

    keys: Indices2  # (slots + 1, words), bit sets; the last row is the key being looked up
    proven: Floats  # (slots,), up to which the set needs no more work
    tried: Floats  # (slots,), up to which heuristics have failed on it


def new_memo(slots: int, sites: int) -> Memo:
    return Memo(keys=np.zeros((slots + 1, -(-sites // _BITS)), np.int32), proven=np.empty(slots), tried=np.empty(slots))


@inline
def slot_of(memo: Memo, sites: Indices) -> int:
    """Return the set's slot; a new one, of zeros, replaces the one of two candidates that took less work."""
    key, code = memo.keys[-1], 0
    for word in range(len(key)):
        key[word] = 0
    for site in sites:
        key[site // _BITS] |= 1 << int(site % _BITS)
        code = (code + int(site) + 1) * 1664525013 % 2147483647
    slot = code % (len(memo.tried) - 1)
    for candidate in range(slot, slot + 2):
        same, empty = True, True
        for word in range(len(key)):
            same &= memo.keys[candidate, word] == key[word]
            empty &= memo.keys[candidate, word] == 0
        if same:
            return candidate
        if empty:
            memo.tried[candidate] = -1.0
    slot += int(memo.tried[slot + 1] < memo.tried[slot])
    for word in range(len(key)):
        memo.keys[slot, word] = key[word]
    memo.proven[slot] = memo.tried[slot] = 0.0
    return slot
