"""The enclosure beside a break holds at every distance within its reach, by mpmath."""

from fractions import Fraction

import mpmath as mp
import pytest

from derivx.exact.critical.beside import Beside
from derivx.exact.critical.identities import Identities
from derivx.graph.expr import number
from derivx.graph.rules import template
from derivx.graph.walk import Unclear
from derivx.isolation.deadline import Deadline
from derivx.notation.write.printer import show
from derivx.numbers.precision import precision

REACH = Fraction(1, 256)


def value(text, x):
    return eval(text, {**vars(mp), "x": x})


def enclosure(text, point, side):
    constants = Identities(Deadline(30), lambda constant: constant)
    formula = template(text)
    with precision(128):
        beside = Beside(number(point), side, REACH, constants, 128)
        return beside.has_a_sign(formula), beside.value(formula)


@pytest.mark.parametrize(
    ("text", "point", "side"),
    [
        ("x*cos(x) - sin(x)", 0, -1),
        ("sin(x)*log(x) + x", 0, 1),
        ("log(x)**2 + log(x)*3 + 1/log(x)", 0, 1),
        ("sqrt(x)*cos(sqrt(x)) - sin(sqrt(x))", 0, 1),
        ("exp(x*log(x)) - 1", 0, 1),
        ("exp(x/log(x)) - 1", 0, 1),
        ("x**2 - exp(1/x)", 0, -1),
        ("x**2 - exp(1/x)/10**9", 0, 1),
        ("x**pi - x**2", 0, 1),
        ("log(exp(1/x) + x) - log(x)", 0, 1),
        ("acos(x) - sqrt(1 - x**2)", 1, -1),
        ("atan(1/x) - pi/2", 0, 1),
        ("2 + sin(1/x)", 0, 1),
        ("gamma(x) + 3", -1, 1),
        ("loggamma(x) - 1", 0, 1),
    ],
)
def test_the_enclosure_holds_and_gives_a_sign(text, point, side):
    has_a_sign, form = enclosure(text, point, side)
    assert has_a_sign
    with mp.workdps(400):
        low, high = (
            mp.ldexp(*map(int, end.man_exp())) for end in (form.ball.lower(), form.ball.upper())
        )
        for t in (mp.mpf(1) / 256 / 3**k for k in (0, 1, 2, 5, 20, 100)):
            x = point + side * t
            power, logs = (mp.mpf(each.numerator) / each.denominator for each in form[1:3])
            scale = t**power * mp.log(1 / t) ** logs * mp.exp(value(show(form.exponent), x))
            assert low <= value(text, x) / scale <= high, t


@pytest.mark.parametrize(
    "text",
    ["log(x) + 100", "sqrt(x) - 10**9*x", "x**2 - exp(-1/(10**5*x))", "sin(x) - x*(1 - 1/10**9)"],
)
def test_a_zero_within_the_reach_leaves_no_sign(text):
    try:
        has_a_sign, _ = enclosure(text, 0, 1)
    except Unclear:
        has_a_sign = False
    assert not has_a_sign
