"""The same curves for the weighted sweeps and the paper's B1 and B3. The native engine is not timed."""

import pytest

from bench.harness import scaling

pytestmark = pytest.mark.full
SERIES = [("size", method) for method in ("HiGHS sweep", "CBC sweep", "B1", "B3")]
SERIES += [(curve, "B3") for curve in ("customers", "sites", "max_open")]


@pytest.mark.parametrize(("curve", "method"), SERIES)
@pytest.mark.parametrize("layout", scaling.LAYOUTS)
def test_peer_curve(record_curve, curve, method, layout):
    record_curve(method, curve, layout)
