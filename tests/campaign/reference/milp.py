"""Counterexamples where flows vary, or customers are many: a MILP for each box that the claim leaves uncovered.

The solver's plan counts only once `Model` has scored it. Its tolerances can therefore hide a very shallow
counterexample, but never invent one. Where the product's own design lies on the edge of a box, the box is widened to
hold it: a solver that then finds nothing has been fooled, and the claim is undecided.
"""

import numpy as np

from tests.campaign.reference.claim import Undecided, mixed
from tests.campaign.reference.program import FINITE, Program

MOST_BOXES = 12
"""Of more boxes than this, a seeded sample is searched."""
DEPTH = 1e-5
"""A plan this far inside a box that does not stand up to scoring leaves the claim undecided."""
EDGE = 1e-8
"""A design is on the edge of a box if it is at most this share outside."""
INSET = 1e-7
"""Flows on a limit can miss it by rounding. They are then sought again, this share inside every limit."""
ROUNDS = 12
"""How many plans of one box may fail the scoring and be cut off."""
SECONDS = 10


def counterexample(model, claim, known=(), *, most_boxes=MOST_BOXES, seconds=SECONDS):
    """`known` are plans that the product holds to be feasible."""
    points = [mixed(claim.rows, model.values(plan, claim.names)) for plan in known if len(claim.rows) == 1]
    doubt = False
    for box in np.random.default_rng(0).permutation(_boxes(np.minimum(claim.shadows, FINITE)))[:most_boxes]:
        on_edge = any((point <= box * (1 + EDGE)).all() for point in points)
        try:
            if (plan := _in_box(model, claim, box, on_edge, seconds)) is not None:
                return plan
        except Undecided:
            doubt = True
    if doubt:
        raise Undecided
    return None


def good_plan(model, names, factors):
    """A feasible plan that is low in the mix, and the best one if the search is short; or `None`."""
    program = Program(model, names, factors[None], np.full(1, FINITE))
    for _ in range(ROUNDS):
        plan, _ = program.deepest(SECONDS, roughly=True)
        if plan is None or not model.broken(plan, lenient=False):
            return plan
        if not program.cut_off(plan):
            break
    return None


def _in_box(model, claim, box, on_edge, seconds):
    """The deepest plan decides. One that fails the scoring is cut off, or sought again inside the limits."""
    program = Program(model, claim.names, claim.rows, box, within=claim.within, widened=2 * EDGE * on_edge)
    for count in range(ROUNDS):
        plan, finished = program.deepest(seconds)
        if plan is not None and claim.refuted_by(model, plan):
            return plan
        if not finished or (plan is None and program.is_widened and not count):
            raise Undecided
        if plan is None or _is_shallow(model, claim, plan, box, 0.0):
            return None
        if not program.cut_off(plan):
            inner, _ = Program(model, claim.names, claim.rows, box, within=claim.within, inset=INSET).deepest(seconds)
            if inner is not None and claim.refuted_by(model, inner):
                return inner
            break
    if _is_shallow(model, claim, plan, box, DEPTH):
        return None
    raise Undecided


def _is_shallow(model, claim, plan, box, depth):
    return (mixed(claim.rows, model.values(plan, claim.names)) >= box * (1 - depth)).any()


def _boxes(shadows):
    """Upper corners of open boxes that together hold every point outside the shadows."""
    size = shadows.shape[1]
    corners = np.full((1, size), np.inf)
    for shadow in shadows:
        hit = (shadow < corners).all(axis=1)
        parts = np.unique(np.where(np.eye(size, dtype=bool), shadow, corners[hit, None]).reshape(-1, size), axis=0)
        corners = np.vstack([corners[~hit], parts])
        inside = (parts[:, None] <= corners).all(axis=2).sum(axis=1) > 1
        corners = np.vstack([corners[: len(corners) - len(parts)], parts[~inside]])
    return corners[(corners > 0).all(axis=1)]
