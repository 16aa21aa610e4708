"""Time and peak memory as networks grow, on one thread: the native engine, the weighted sweeps and the paper's B3."""

import pytest

from bench.harness import scaling

pytestmark = pytest.mark.full
SERIES = [
    *(("size", method) for method in (*scaling.EPS, "HiGHS sweep", "CBC sweep", "B3")),
    *((curve, "eps 0.01") for curve in ("customers", "sites", "max_open")),
    ("eps", "proven front"),
]


@pytest.mark.parametrize(("curve", "method"), SERIES)
def test_curve(record, patience, smoke, curve, method):
    for run in scaling.follow(method, curve, patience=patience, points=3 if smoke else None):
        record("scaling", **run)
