"""Which lane to branch on: that of the split customer whose branches have raised the bound most so far."""

import numpy as np

from scnd_kernels.compiler import Struct, helper
from scnd_kernels.loads.basis import Lp, change
from scnd_kernels.types import Floats2

WHOLE = 1e-7  # a share this close to 0 or 1 counts as that
LEAST_MOVE = 1e-3  # a branch that moves less of a customer teaches nothing
TAKEN, BANNED = 0, 1


class History(Struct):
    """By side of the branch and by customer, with a last column for all customers together."""

    gains: Floats2  # (2, m + 1), of the bound
    tries: Floats2  # (2, m + 1), the shares that those branches moved
    place: int  # of the lane last chosen
    share: float


def new_history(customers: int) -> History:
    return History(gains=np.zeros((2, customers + 1)), tries=np.zeros((2, customers + 1)), place=0, share=0.0)


@helper
def learn(history: History, customer: int, side: int, gain: float, share: float) -> None:
    moved = 1 - share if side == TAKEN else share
    if moved > LEAST_MOVE and gain > 0:
        for column in (np.int64(customer), history.gains.shape[1] - 1):
            history.gains[side, column] += gain
            history.tries[side, column] += moved


@helper
def choose_split(lp: Lp, history: History) -> int:
    """Return a whole customer that is split, or -1. `history` gets the lane with its largest share.

    A customer with a short history is judged by its stake: the prices of the room that it takes up.
    """
    best, most, total = -1, -1.0, 1e-300
    for extra in range(lp.tight):
        customer, stake = lp.extra_customer[extra], 0.0
        for row in range(lp.tight):
            stake += abs(change(lp, row, lp.extra_place[extra], customer)) * (lp.price[row] + 1e-12)
        lp.column[extra], total = stake, total + stake
    for extra in range(lp.tight):
        customer, place, share = lp.extra_customer[extra], lp.extra_place[extra], lp.share[extra]
        if not (WHOLE < share < 1 - WHOLE and lp.table.whole[customer]):
            continue
        if lp.key_share[customer] > share:
            place, share = lp.key[customer], lp.key_share[customer]
        size = lp.column[extra] * lp.tight / total
        score = share * (1 - share)
        for side in (TAKEN, BANNED):
            usual = (history.gains[side, -1] + 1e-12) / (history.tries[side, -1] + LEAST_MOVE)
            own = lp.table.customer[customer]
            score *= (history.gains[side, own] + size * usual) / (history.tries[side, own] + 1)
        if score > most:
            best, most, history.place, history.share = customer, score, place, share
    return best
