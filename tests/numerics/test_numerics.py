import mpmath
import numpy as np
import pytest

from xlcredit.numerics.interpolation import tabulate
from xlcredit.numerics.quadrature import exponential_moments, log_concave_integral, panel_rule
from xlcredit.numerics.roots import find_root
from xlcredit.numerics.simulation import estimate


def test_roots_where_newton_alone_would_diverge():
    targets = np.array([-30.0, 0.1, 40.0])
    roots = find_root(
        lambda x: (np.arctan(x - targets), 1 / (1 + (x - targets) ** 2)), -99, 99, np.zeros(3)
    )
    assert roots == pytest.approx(targets, rel=1e-13)


def test_an_equation_that_gives_nan_spoils_only_its_own_root():
    targets = np.array([2.0, np.nan])
    roots = find_root(lambda x: (x - targets, np.ones(2)), -9, 9, np.zeros(2))
    assert roots[0] == 2 and np.isnan(roots[1])


@pytest.mark.parametrize("x", [0, 1e-12, -1e-5, 0.0199, 0.0201, -0.0201, 1, -3, 800])
def test_exponential_moments_on_both_sides_of_the_series(x):
    with mpmath.workdps(40):
        wanted = [
            float(mpmath.quad(lambda u, k=k: u**k * mpmath.exp(-x * u), [0, 0.01, 0.1, 1]))
            for k in (0, 1)
        ]
    assert exponential_moments(np.array(x, float)) == pytest.approx(wanted, rel=2e-14)


def test_panels_integrate_a_polynomial_exactly():
    nodes, weights = panel_rule(np.array([0.0, 0.3, 2.0]), 4)
    assert weights @ nodes**7 == pytest.approx(2**8 / 8, rel=1e-14)


def test_a_table_follows_a_power_law_and_a_kink_and_has_the_dates():
    def function(t):
        return t**1.2 + np.maximum(t - 1.7, 0)

    times, values = tabulate(function, np.array([0.0, 5.0]), np.array([0.25, 5.0]), 1e-8, 16)
    assert {0.0, 0.25, 5.0} <= set(times)
    assert values == pytest.approx(function(times), abs=1e-6)


def test_a_peak_of_any_width_is_found():
    widths = np.array([1e-3, 0.1, 3])[:, None]
    found = log_concave_integral(
        lambda x: -(((x - 1.234) / widths) ** 2), np.full(3, -40), np.full(3, 30)
    )
    assert found == pytest.approx(widths[:, 0] * np.sqrt(np.pi), rel=1e-12)


def test_chunks_give_the_mean_and_error_of_the_whole_sample():
    drawn = []

    def draw(random, count):
        drawn.append(1e6 + random.standard_normal((2, count)) + len(drawn))
        return drawn[-1]

    mean, error = estimate(draw, 10_000, 1)
    sample = np.hstack(drawn)
    assert len(drawn) > 1 and mean == pytest.approx(sample.mean(axis=1), rel=1e-14)
    assert error == pytest.approx(sample.std(axis=1, ddof=1) / 100, rel=1e-9)
