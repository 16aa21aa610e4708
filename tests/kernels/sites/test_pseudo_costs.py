import pytest

from scnd_kernels.sites.pseudo_costs import UNTRIED, merit, new_pseudo_costs, note_branch


def test_sites_rank_by_what_both_their_branches_gained():
    costs = new_pseudo_costs(4)
    assert merit(costs, 0) == 1
    for site, gains in enumerate([(0.004, 0.004), (0.009, 0.0), (0.0005, 0.0005)]):
        for side, gain in enumerate(gains):
            note_branch(costs, site, side, 0.5, -0.01, gain - 0.01)
    assert sorted(range(4), key=lambda site: merit(costs, site)) == [2, 1, 3, 0]
    assert merit(costs, 3) == pytest.approx(UNTRIED**2)


def test_a_node_without_completions_counts_as_a_finite_gain():
    costs = new_pseudo_costs(2)
    note_branch(costs, 0, 1, 0.5, -0.01, float("inf"))
    assert costs.gains[1].tolist() == [0.01, 0, 0.01]
