import pytest

from tests.campaign import features
from tests.campaign.test_slice import passing
from tests.campaign.trial import Settings, Trial


def test_penalties_break_evens_and_alternatives_match_the_reference():
    counts = passing("board")
    expected = [
        *(f"penalty: {kind}" for kind in ("exact", "within eps", "impossible")),
        *(f"break-even: {kind}" for kind in ("finite", "infinite", "under a cap", "none")),
        *(f"alternatives: {kind}" for kind in ("as many as asked", "all there are", "a padded set passed over")),
        *(f"explained: a front's {kind}" for kind in ("compromise", "capped choice")),
        *(f"feature: {name}" for name in features.everything()),
    ]
    assert [key for key in expected if not counts[key]] == []
    assert counts["claims undecided"] + counts["stalled"] < 0.1 * counts["calls"]
    assert counts["penalty: unfinished"] < 0.1 * counts["penalty: exact"]


@pytest.mark.parametrize("seed", [816, 1087, 1340])
def test_seeds_past_the_slice_that_have_shown_a_fault(seed):
    assert Trial(seed, Settings(board=True)).faults == []
