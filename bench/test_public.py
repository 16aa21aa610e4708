"""The public single-source sets: the time to a proven optimum, against HiGHS."""

import pytest

from bench.harness import general, instances

pytestmark = pytest.mark.full
LIMIT = 15
PEER_LIMITS = {"holmberg": 2, "orlib-cap": 2, "pmedcap": 3, "diaz": 2, "yang": 4, "kong": 4, "orlib-large": 4}
"""Seconds. A peer that stops counts at its limit, so short limits understate our ratios."""
KONG_SECONDS = {"zya1.txt": 878, "zyc1.txt": 227}
"""CPLEX 12.6, as Kong reports it."""


@pytest.mark.parametrize(("collection", "file", "row"), instances.published(*PEER_LIMITS))
def test_proven_optimum(duel, goal, patience, collection, file, row):
    published = {"value": float(row["value"]), "optimal": row.get("kind", "optimal") == "optimal"}
    published |= {"seconds": float(row["cplex_seconds"])} if "cplex_seconds" in row else {}
    published |= {"seconds": KONG_SECONDS[file]} if file in KONG_SECONDS else {}
    limits = {"limit": LIMIT * patience, "peer_limit": PEER_LIMITS[collection] * patience}
    found = duel(collection, file, general.net_of(instances.public(collection, file)), published=published, **limits)
    goal("public", found.ratio, case=collection, **found.verdict)
