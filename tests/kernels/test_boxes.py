import itertools

import numpy as np
import pytest

from scnd_kernels.boxes import enclose, nearest_unclaimed, remove_within, split


@pytest.mark.parametrize("rows", [1, 2, 3])
@pytest.mark.parametrize("seed", range(10))
def test_boxes_hold_exactly_the_uncovered_points(seed, rows):
    shadows = np.random.default_rng(seed).integers(0, 7, (8, rows)).astype(float)
    corners = np.full((200, rows), 7.0)
    count, applied = split(corners, 1, shadows, np.zeros(rows), np.empty((0, rows)))
    assert applied == len(shadows)
    for point in itertools.product(range(7), repeat=rows):
        assert (point < corners[:count]).all(axis=1).any() != (shadows <= point).all(axis=1).any()
    assert not any((a <= b).all() for a, b in itertools.permutations(corners[:count], 2))


def test_split_stops_when_it_has_no_room_and_skips_proven_parts():
    shadows = np.array([[3.0, 3.0], [1.0, 5.0]])
    assert split(np.full((3, 2), 7.0), 1, shadows, np.zeros(2), np.empty((0, 2))) == (2, 1)
    corners = np.full((9, 2), 7.0)
    assert split(corners, 1, shadows[:1], np.zeros(2), np.array([[4.0, 7.0]])) == (1, 1)
    assert corners[0].tolist() == [7, 3]


@pytest.mark.parametrize("seed", range(10))
def test_claiming_and_removing(seed):
    rng = np.random.default_rng(seed)
    corners, outer, near = rng.uniform(1, 2, (30, 3)), rng.uniform(1.3, 2, (2, 3)), rng.uniform(1, 2, 3)
    outside = [corner for corner in corners.tolist() if not (corner <= outer).all(axis=1).any()]
    closest = min(outside, key=lambda corner: (abs(corner - near) / (corner + near)).sum())
    for lean, expected in ((0.0, closest), (1e9, min(outside)), (-1e9, max(outside))):
        assert corners[nearest_unclaimed(corners, outer, near, lean)].tolist() == expected
    assert nearest_unclaimed(corners, corners, near, 0.0) == -1
    count = remove_within(corners, 30, outer)
    assert sorted(corners[:count].tolist()) == sorted(outside)


@pytest.mark.parametrize("seed", range(20))
def test_a_hull_holds_every_unclaimed_box_that_its_allowance_has_room_for(seed):
    rng = np.random.default_rng(seed)
    corners, weights, hull = rng.uniform(1, 1.05, (30, 3)), rng.uniform(0.1, 1, 3), np.empty(3)
    box, claimed = corners[0], corners[1:3]
    enclose(corners, claimed, weights, 0.02, box, hull)
    free = corners[~(corners[:, None] <= claimed).all(axis=2).any(axis=1)]
    inside = (free <= hull).all(axis=1)
    assert hull.tolist() == np.vstack([box, free[inside]]).max(axis=0).tolist()
    assert (hull / box - 1) @ weights < 0.02 <= ((np.maximum(free[~inside], hull) / box - 1) @ weights).min(initial=1)
