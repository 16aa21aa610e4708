import numpy as np
import pytest
from scipy.optimize import linprog

from scnd_fast.model.transport import cheapest_transport


def test_against_a_linear_program():
    feasible = 0
    for seed in range(150):
        rng = np.random.default_rng(seed)
        plants, sites = rng.integers(1, 7, 2)
        rates = rng.integers(0, 4, (plants, sites)) / 10 if seed % 2 else rng.random((plants, sites))
        rates[rng.random(rates.shape) < 0.2] = np.inf
        loads = rng.integers(0, 9, sites) / 10
        supply = rng.dirichlet(np.ones(plants)) * loads.sum() * rng.choice([1, 1.3, 3])
        sent = cheapest_transport(rates, supply, loads)
        assert sent.min() >= 0 and not sent[np.isinf(rates)].any() and (sent.sum(axis=1) <= supply + 1e-12).all()
        prices, most = np.nan_to_num(rates, posinf=0), np.where(np.isinf(rates), 0, np.inf).ravel()
        rows = np.kron(np.eye(plants), np.ones(sites)), supply, np.kron(np.ones(plants), np.eye(sites)), loads
        best = linprog(prices.ravel(), *rows, bounds=[(0, one) for one in most])
        assert np.allclose(sent.sum(axis=0), loads, atol=1e-7) == best.success, seed
        if best.success:
            feasible += 1
            assert (prices * sent).sum() == pytest.approx(best.fun, abs=1e-7), seed
    assert 50 < feasible < 150
