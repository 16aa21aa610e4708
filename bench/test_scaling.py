"""Time and peak memory of the native engine as networks grow, on one thread."""

import pytest

from bench.harness import scaling

pytestmark = pytest.mark.full
SERIES = [("size", "exact front"), *((curve, "eps 0.01") for curve in ("size", "customers", "sites", "max_open"))]


@pytest.mark.parametrize(("curve", "method"), [*SERIES, ("eps", "proven front")])
@pytest.mark.parametrize("layout", scaling.LAYOUTS)
def test_curve(record_curve, curve, method, layout):
    record_curve(method, curve, layout)
