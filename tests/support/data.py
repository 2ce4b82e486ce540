"""Published figures."""

RATINGS = ["AAA", "AA", "A", "BBB", "BB", "B", "CCC"]
# Schmidt and Stute, Credit Risk - A Survey, Table 1, in percent.
ONE_YEAR = [
    [90.81, 8.33, 0.68, 0.06, 0.12, 0, 0, 0],
    [0.7, 90.65, 7.79, 0.64, 0.06, 0.14, 0.02, 0],
    [0.09, 2.27, 91.05, 5.52, 0.74, 0.26, 0.01, 0.06],
    [0.02, 0.33, 5.95, 86.93, 5.3, 1.17, 0.12, 0.18],
    [0.03, 0.14, 0.67, 7.73, 80.53, 8.84, 1, 1.06],
    [0, 0.11, 0.24, 0.43, 6.48, 83.46, 4.07, 5.2],
    [0.22, 0, 0.22, 1.3, 2.38, 11.24, 64.86, 19.79],
]
LABELLED = [[None, *RATINGS, "D"], *([r, *row] for r, row in zip(RATINGS, ONE_YEAR, strict=True))]

# Luciano, Credit Risk: S&P's cumulative default rates of 2001, as fractions.
YEARS = [1, 2, 3, 4, 5, 10]
DEFAULT_RATES = {
    "AAA": [0, 0, 0.0007, 0.0015, 0.0024, 0.014],
    "BBB": [0.0018, 0.0044, 0.0072, 0.0127, 0.0178, 0.0434],
    "CCC": [0.1979, 0.2692, 0.3163, 0.3597, 0.4015, 0.451],
}
