import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xlcredit as xc


def by_density(assets, barrier, drift, vol, maturity):
    """The integral of the inverse Gaussian density of the hitting time."""
    with mp.workdps(40):
        depth, trend = mp.log(mp.mpf(assets) / barrier), drift - mp.mpf(vol) ** 2 / 2

        def density(t):
            return depth / (vol * t**1.5) * mp.npdf((depth + trend * t) / (vol * mp.sqrt(t)))

        return float(mp.quad(density, mp.linspace(0, maturity, 161)))


@pytest.mark.parametrize(
    "firm",
    [
        (100, 60, 0.05, 0.25, 5),
        (100, 95, 0.3, 0.1, 2),
        (100, 20, 0.05, 0.15, 1),
        (100, 60, -0.1, 0.012, 5),  # the textbook form overflows here
    ],
)
def test_it_is_the_integral_of_the_hitting_times_density(firm):
    assert xc.first_passage_pd(*firm) == pytest.approx(by_density(*firm), rel=1e-9, abs=0)


def test_black_cox_against_simulated_assets_and_a_moving_barrier():
    random, steps, vol = np.random.default_rng(1), 20, 0.25
    times = np.linspace(0, 5, steps + 1)
    shocks = np.cumsum(random.normal(0, vol * 0.5, (100_000, steps)), axis=1)
    logs = np.log(100) + (0.05 - vol**2 / 2) * times + np.pad(shocks, ((0, 0), (1, 0)))
    gaps = np.maximum(logs - np.log(60 * np.exp(-0.08 * (5 - times))), 0)
    # A Brownian bridge gives the chance of a touch between two dates.
    pds = 1 - np.prod(-np.expm1(-2 * gaps[:, 1:] * gaps[:, :-1] / (vol**2 * 0.25)), axis=1)
    found = xc.black_cox_pd(100, 60, 0.05, vol, 5, 0.08)
    assert abs(found - pds.mean()) < 3 * pds.std() / np.sqrt(len(pds))


@given(st.floats(1, 99.9), st.floats(-0.2, 0.2), st.floats(0.01, 5), st.floats(0.01, 100))
def test_touching_is_likelier_than_ending_below_and_a_lower_barrier_is_safer(d, mu, vol, t):
    touch = xc.first_passage_pd(100, d, mu, vol, t)
    assert xc.merton_pd(100, d, mu, vol, t) * (1 - 1e-12) <= touch <= 1
    assert xc.black_cox_pd(100, d, mu, vol, t, 0.02) <= touch * (1 + 1e-12)


def test_a_firm_at_or_below_its_barrier_has_defaulted():
    assert xc.first_passage_pd([60, 50], 60, 0.05, 0.25, 5).tolist() == [1, 1]
    assert xc.black_cox_pd(55, 60, 0.05, 0.25, 5, 0.03) < 1  # the covenant starts at 51.6


def test_a_sloping_drift_is_refused_and_a_flat_table_is_not():
    with pytest.raises(xc.InputError, match="drift is a curve"):
        xc.first_passage_pd(100, 60, [[1, 0.03], [5, 0.05]], 0.25, 5)
    flat = xc.first_passage_pd(100, 60, [[1, 0.05], [5, 0.05]], 0.25, 5)
    assert flat == pytest.approx(xc.first_passage_pd(100, 60, 0.05, 0.25, 5))
