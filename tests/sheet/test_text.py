import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlcredit.sheet.text import Form, read_text

READABLE = {
    Form.NUMBER: {
        "0.25": 0.25,
        "0,25": 0.25,
        "0,250": 0.25,
        "1.250": 1.25,
        "1250,125": 1250.125,
        " .5\xa0": 0.5,
        "\u22120.01": -0.01,
        "\uff10\uff0e\uff15": 0.5,
        "1E-3": 0.001,
        "1,250,000": 1_250_000,
        "1,250.5": 1250.5,
        "1.250,5": 1250.5,
        "1\u202f250": 1250,
        "1'250'000": 1_250_000,
    },
    Form.PERCENT: {"40%": 0.4, "-0,5 %": -0.005, "350bp": 0.035, "9000 BPS": 0.9},
    Form.TENOR: {"5Y": 5, "60M": 5, "2,5 years": 2.5, "1y6m": 1.5, "73D": 0.2},
}
UNREADABLE = {
    Form.BLANK: ["", " \xa0"],
    Form.DASH: ["-", "\u2013"],
    Form.AMBIGUOUS: ["1,250", "-12,345%"],
    Form.LABEL: [
        "AAA",
        "BBB-",
        "D",
        "Ca-C",
        "Hazard (%)",
        "2001 default rates",
        "1-year rate",
        "評級",
    ],
    Form.BAD: [
        "1O0",
        "0.0l",
        "1.2.3",
        "03/04/2026",
        "n/a",
        "#N/A",
        "nan",
        "inf",
        "1e999",
        "?",
        "5 5",
    ],
}


@pytest.mark.parametrize(
    ("text", "form", "value"),
    [(text, form, value) for form, cases in READABLE.items() for text, value in cases.items()],
)
def test_text_with_a_value(text, form, value):
    assert read_text(text) == (form, pytest.approx(value, rel=1e-15))


@pytest.mark.parametrize(
    ("text", "form"), [(t, form) for form, texts in UNREADABLE.items() for t in texts]
)
def test_text_without_one(text, form):
    assert read_text(text)[0] == form


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_number_stored_as_text_comes_back_whole(number):
    assert read_text(repr(number)) == (Form.NUMBER, number)


@given(st.text("0123456789.,-+e%bpYM '") | st.text())
def test_any_text_has_a_finite_value_or_a_form_that_has_none(text):
    form, value = read_text(text)
    assert math.isfinite(value) == (form <= Form.TENOR)
