import itertools

import numpy as np
import pytest

from scnd_kernels.archive import new_designs
from scnd_kernels.boxes import catch_up, close, cut, enclose, is_closed, nearest_unclaimed, new_boxes, shrink_around
from tests.kernels.problems import problem_for


def boxes_of(corners, room=200):
    boxes = new_boxes(np.zeros(corners.shape[1]), room)
    boxes.corners[:, : len(corners)], boxes.count = corners.T, len(corners)
    return boxes


def corners_of(boxes):
    return boxes.corners[:, : boxes.count].T


@pytest.mark.parametrize("rows", [1, 2, 3])
@pytest.mark.parametrize("seed", range(10))
def test_boxes_hold_exactly_the_uncovered_points(seed, rows):
    shadows = np.random.default_rng(seed).integers(0, 7, (8, rows)).astype(float)
    boxes, archive = boxes_of(np.full((1, rows), 7.0)), new_designs(8, problem_for(0).net)
    archive.points[:rows], archive.serials[:] = 2 * shadows.T, np.arange(1, 9)
    for size in (3, 8):
        archive.size = archive.admitted = size
        assert catch_up(boxes, archive, np.full(rows, 0.5)) and boxes.serial == size
        for point in itertools.product(range(7), repeat=rows):
            assert (point < corners_of(boxes)).all(axis=1).any() != (shadows[:size] <= point).all(axis=1).any()
        assert not any((a <= b).all() for a, b in itertools.permutations(corners_of(boxes), 2))


def test_a_cut_stops_when_it_has_no_room_and_skips_closed_parts():
    boxes = boxes_of(np.full((1, 2), 7.0), room=3)
    assert cut(boxes, np.array([3.0, 3.0])) and not cut(boxes, np.array([1.0, 5.0]))
    assert sorted(corners_of(boxes).tolist()) == [[3, 7], [7, 3]]
    boxes = boxes_of(np.full((1, 2), 7.0))
    close(boxes, np.array([4.0, 7.0]))
    assert cut(boxes, np.array([3.0, 3.0])) and corners_of(boxes).tolist() == [[7, 3]]


@pytest.mark.parametrize("seed", range(10))
def test_claiming_and_closing(seed):
    rng = np.random.default_rng(seed)
    corners, outer, near = rng.uniform(1, 2, (30, 3)), rng.uniform(1.3, 2, (2, 3)), rng.uniform(1, 2, 3)
    boxes, outside = (
        boxes_of(corners),
        [corner for corner in corners.tolist() if not (corner <= outer).all(axis=1).any()],
    )
    closest = min(outside, key=lambda corner: (abs(corner - near) / (corner + near)).sum())
    for lean, expected in ((0.0, closest), (1e9, min(outside)), (-1e9, max(outside))):
        assert corners[nearest_unclaimed(boxes, outer, near, lean)].tolist() == expected
    assert nearest_unclaimed(boxes, corners, near, 0.0) == -1
    for corner in outer:
        close(boxes, corner)
    assert sorted(corners_of(boxes).tolist()) == sorted(outside)
    assert [corner.tolist() for corner in corners if not is_closed(boxes, corner)] == outside


@pytest.mark.parametrize("seed", range(20))
def test_a_hull_holds_every_unclaimed_box_that_its_allowance_has_room_for(seed):
    rng = np.random.default_rng(seed)
    corners, weights, hull = rng.uniform(1, 1.05, (30, 3)), rng.uniform(0.1, 1, 3), np.empty(3)
    box, claimed = corners[0], corners[1:3]
    enclose(boxes_of(corners), claimed, weights, 0.02, box, hull)
    free = corners[~(corners[:, None] <= claimed).all(axis=2).any(axis=1)]
    inside = (free <= hull).all(axis=1)
    assert hull.tolist() == np.vstack([box, free[inside]]).max(axis=0).tolist()
    assert (hull / box - 1) @ weights < 0.02 <= ((np.maximum(free[~inside], hull) / box - 1) @ weights).min(initial=1)


@pytest.mark.parametrize("seed", range(20))
def test_a_hull_shrinks_around_the_boxes_within_it(seed):
    rng = np.random.default_rng(seed)
    corners, weights, hull = rng.uniform(1, 1.05, (30, 3)), rng.uniform(0.1, 1, 3), rng.uniform(1.01, 1.05, 3)
    inside = corners[(corners <= hull).all(axis=1)]
    expected = inside.max(axis=0) if len(inside) else hull.copy()
    assert shrink_around(boxes_of(corners), weights, 0.01, hull) == ((expected / inside - 1) @ weights <= 0.01).any()
    assert hull.tolist() == expected.tolist()
