"""What is known of the sets already examined. A lost entry only costs time: keys are whole sets, never hashes."""

import numpy as np

from scnd_kernels.arrays import copy, fill
from scnd_kernels.compiler import Struct, inline
from scnd_kernels.types import Floats2, Indices, Indices2

_BITS = 30

LOWER_BOUND, FAILED_CUTOFF = 0, 1
"""With one layer: a bound on the set's lane total, and the highest cutoff under which heuristics have found nothing."""
PROVEN_SHRINK, FAILED_SHRINK = 2, 3
"""With several: 1 / (1 + eps) for the finest eps at which the set is covered, and at which heuristics have failed."""


class Memo(Struct):
    keys: Indices2  # (slots + 1, words), bit sets; the last row is the key being looked up
    known: Floats2  # (slots, 4), by the columns above


def new_memo(slots: int, sites: int) -> Memo:
    return Memo(keys=np.zeros((slots + 1, -(-sites // _BITS)), np.int32), known=np.empty((slots, 4)))


@inline
def slot_of(memo: Memo, sites: Indices) -> int:
    """Return the set's slot; a new one, of zeros, replaces the one of two candidates that took less work."""
    key, code = memo.keys[-1], 0
    for word in range(len(key)):
        key[word] = 0
    for site in sites:
        key[site // _BITS] |= 1 << int(site % _BITS)
        code = (code + int(site) + 1) * 1664525013 % 2147483647
    slot = code % (len(memo.known) - 1)
    for candidate in range(slot, slot + 2):
        same, empty = True, True
        for word in range(len(key)):
            same &= memo.keys[candidate, word] == key[word]
            empty &= memo.keys[candidate, word] == 0
        if same:
            return candidate
        if empty:
            fill(memo.known[candidate], -1.0)
    slot += int(_effort(memo, slot + 1) < _effort(memo, slot))
    copy(key, memo.keys[slot])
    fill(memo.known[slot], 0.0)
    return slot


@inline
def _effort(memo: Memo, slot: int) -> float:
    return memo.known[slot, FAILED_CUTOFF] + memo.known[slot, FAILED_SHRINK]
