import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special, stats

import xlcredit as xc

DEGREES = st.sampled_from([None, 0.5, 2.5, 4, 30, 1e6])


def by_conditioning(u, v, rho, df):
    """The integral over the first variable of the second's conditional distribution."""
    quantile = special.ndtri if df is None else lambda p: special.stdtrit(df, p)
    y = quantile(v)

    def given_first(log_p):
        x = quantile(np.exp(log_p))
        z = (y - rho * x) / np.sqrt(1 - rho * rho)
        if df is None:
            return np.exp(log_p) * special.ndtr(z)
        return np.exp(log_p) * special.stdtr(df + 1, z * np.sqrt((df + 1) / (df + x * x)))

    edges = np.log(u) - np.array([60, 30, 15, 8, 4, 2, 1, 0.3, 0.1, 0])
    return sum(
        integrate.quad(given_first, a, b, epsabs=1e-300, epsrel=1e-12, limit=200)[0]
        for a, b in itertools.pairwise(edges)
    )


@pytest.mark.parametrize("df", [None, 1, 4.5, 200])
@pytest.mark.parametrize("rho", [-0.9, -0.2, 0, 0.3, 0.999])
def test_relative_accuracy_from_the_middle_to_the_far_tail(rho, df):
    pairs = [(0.02, 0.05), (1e-10, 1e-10), (1e-12, 0.4), (0.5, 0.5001), (0.3, 0.7), (0.9, 0.99)]
    wanted = [by_conditioning(u, v, rho, df) for u, v in pairs]
    found = xc.copula_cdf(*np.transpose(pairs), rho, df)
    assert found == pytest.approx(wanted, rel=1e-9, abs=0)


@given(st.floats(1e-9, 1), st.floats(1e-9, 1), st.floats(-1, 1), DEGREES)
def test_bounds_margins_and_reflection(u, v, rho, df):
    joint = xc.copula_cdf(u, v, rho, df)
    assert max(u + v - 1, 0) - 1e-15 <= joint <= min(u, v)
    assert joint + xc.copula_cdf(u, 1 - v, -rho, df) == pytest.approx(u, abs=1e-10)
    assert xc.copula_cdf(u, [0, 1], rho, df).tolist() == [0, u]


@given(st.floats(-1, 1), DEGREES)
def test_sheppards_formula_at_the_medians(rho, df):
    wanted = np.arccos(-rho) / (2 * np.pi)
    assert xc.copula_cdf(0.5, 0.5, rho, df) == pytest.approx(wanted, rel=1e-10, abs=0)


@pytest.mark.parametrize("df", [None, 1, 4])
def test_rank_correlations_of_a_sample(df):
    random = np.random.default_rng(6)
    sample = random.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], 300_000).T
    sample /= np.sqrt(random.chisquare(df, 300_000) / df) if df else 1
    wanted = [stats.kendalltau(*sample).statistic, stats.spearmanr(*sample).statistic]
    found = xc.copula_to_rank(0.6, ["Kendall", "spearman"], df)
    assert found == pytest.approx(wanted, abs=0.004)


def test_students_spearman_is_twelve_times_the_copulas_integral_less_three():
    nodes, weights = np.polynomial.legendre.leggauss(60)
    u, weights = np.sin((nodes + 1) * np.pi / 4) ** 2, weights * np.sin((nodes + 1) * np.pi / 2)
    integral = weights @ xc.copula_cdf(u, [u.tolist()], 0.6, 3) @ weights * (np.pi / 4) ** 2
    assert xc.copula_to_rank(0.6, "spearman", 3) == pytest.approx(12 * integral - 3, abs=1e-9)


@given(st.floats(-1, 1), st.sampled_from(["linear", "kendall", "spearman"]), DEGREES)
def test_the_conversions_are_inverses(rho, measure, df):
    rank = xc.copula_to_rank(rho, measure, df)
    assert xc.copula_from_rank(rank, measure, df) == pytest.approx(rho, abs=1e-12)
