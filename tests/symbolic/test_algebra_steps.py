"""Single steps of the algebra, with no check behind them to hide a slip. All worked by hand."""

import re
from fractions import Fraction

import pytest

from derivx.notation.read.reading import parse
from derivx.notation.write.printer import show
from derivx.symbolic.algebra.derivatives import TermDerivatives
from derivx.symbolic.algebra.factoring import Factoring
from derivx.symbolic.algebra.forms import _Form, _margin_for_quotient, _size, forms
from derivx.symbolic.algebra.polynomials import common_factor, expanded, factored
from derivx.symbolic.algebra.reading import Algebra
from derivx.symbolic.algebra.sums import FormTooLong
from derivx.symbolic.algebra.trigonometry import by_pythagoras, with_quotients
from derivx.symbolic.differentiator import Differentiator


def graph(text):
    return parse(text).outputs[0]


def rows(table):
    return [re.split("  +", line) for line in table.strip().splitlines()]


def after(step, text):
    algebra = Algebra()
    return show(algebra.write(step(algebra, algebra.read(graph(text)))))


READ = """
x**3*x**5/x**14                 1/x**6
(3*x**5/y)**-3                  y**3/(27*x**15)
(x**3)**(1/5)                   x**(3/5)
(x**-3)**(1/5)                  1/x**(3/5)
(x**6)**(1/2)                   abs(x)**3
(x**6)**(3/2)                   abs(x)**9
(x**4)**(1/3)                   (x**4)**(1/3)
(x**6)**(1/4)                   (x**6)**(1/4)
sqrt(x/3)                       sqrt(x/3)
sqrt(3*x)**4                    9*x**2
sqrt(x*y)                       sqrt(x*y)
sqrt(pi**4*exp(6*x))            pi**2*exp(3*x)
3**(7/2)                        27*sqrt(3)
3**(-5/2)                       sqrt(3)/27
sqrt(75/49)                     5*sqrt(3)/7
abs(x)**6                       x**6
abs(x)**5                       abs(x)**5
sign(x)*abs(x)**5               x**5
sign(x)/abs(x)**3               1/x**3
sign(x)*x**3                    x**2*abs(x)
sign(x)*x                       abs(x)
sign(x)/x                       sign(x)/x
sign(x**3)*x                    x*sign(x**3)
sign(x)*sqrt(x)                 sqrt(x)*sign(x)
x**3/sign(x)                    x**3/sign(x)
-(x - 3)*y/5                    y*(3 - x)/5
(x - 3)*y/5                     y*(x - 3)/5
-(x - 3)**4*y                   -y*(x - 3)**4
-(x + 1/3)*y                    -y*(x + 1/3)
-x/3 + y/5                      y/5 - x/3
-x/3 - y/5                      -x/3 - y/5
sign(x)**3*x                    x*sign(x)**3
abs(x**4 + 3)                   x**4 + 3
abs(x**4 + 1/3)                 x**4 + 1/3
abs(x**4 - 1/3)                 abs(x**4 - 1/3)
abs(x**5 + 3)                   abs(x**5 + 3)
abs(x**4 + y**6)                abs(x**4 + y**6)
sign(abs(x)**3 + 5)             1
sign(sqrt(x) + 5)               1
sign(1/3)                       1
x**(3*n)/x**5                   x**(3*n - 5)
x**(5*n/3)                      x**(5*n/3)
exp(5*x/3)*exp(x/3)             exp(2*x)
exp(3*log(x))                   x**3
cbrt(x**5)                      cbrt(x)**5
log(e) + 3*log(1)               1
sin(-7*pi/6)                    1/2
cos(17*pi/6)                    -sqrt(3)/2
tan(pi/2)                       tan(pi/2)
sin(pi/5)                       sin(pi/5)
cos(2*(pi - asin(1/4)))         7/8
sin(pi + acos(3/5))             -4/5
tan(atan(1/2) + atan(1/3))      1
tan(atan(1/2) + atan(2))        tan(atan(1/2) + atan(2))
cos(9*asin(1/4))                cos(9*asin(1/4))
sin(pi + asin(x))               sin(pi + asin(x))
where(x > 3, y, z)              where(x > 3, y, z)
"""


@pytest.mark.parametrize(("text", "form"), rows(READ))
def test_powers_and_signs_are_gathered_only_where_no_value_changes(text, form):
    assert after(lambda _, terms: terms, text) == form


EXPANDED = """
(3*x - 5)**3                    27*x**3 - 135*x**2 + 225*x - 125
7*y*(x - 3)                     7*x*y - 21*y
cbrt(x - 5)**4                  x*cbrt(x - 5) - 5*cbrt(x - 5)
cbrt(x - 5)**3                  x - 5
cbrt(x - 5)**2                  cbrt(x - 5)**2
(x - 5)**(3/2)                  x*sqrt(x - 5) - 5*sqrt(x - 5)
y/(x - 5)**3                    y/(x - 5)**3
"""


@pytest.mark.parametrize(("text", "form"), rows(EXPANDED))
def test_whole_powers_of_brackets_and_roots_are_multiplied_out(text, form):
    assert after(expanded, text) == form


def test_multiplying_out_counts_each_product_of_two_terms():
    def cube_with_room_for(products):
        algebra = Algebra()
        algebra.count_products(3000 - products)
        return expanded(algebra, algebra.read(graph("(x + y + z)**3")))

    needed = 1 * 3 + 3 * 3 + 6 * 3
    assert len(cube_with_room_for(needed)) == 10
    with pytest.raises(FormTooLong):
        cube_with_room_for(needed - 1)


SHARED = """
6*x**7/5 - 9*x**3/7             yes   3*x**3/35   14*x**4 - 15
15*x**3 + 35*x**5/y**3          yes   5*x**3/y**3   3*y**3 + 7*x**2
15*x**3 + 35*x**5/y**3          no    5*x**3      3 + 7*x**2/y**3
6*x**3                          yes   6*x**3      1
"""


@pytest.mark.parametrize(("text", "with_divisors", "shared", "rest"), rows(SHARED))
def test_the_common_factor_is_taken_out(text, with_divisors, shared, rest):
    algebra = Algebra()
    found = common_factor(algebra, algebra.read(graph(text)), with_divisors == "yes")
    assert found == (algebra.read(graph(shared)), algebra.read(graph(rest)))


FACTORED = """
45*x**2/7 - 150*x/7 + 125/7     5*(3*x - 5)**2/7
-3*x**2 + 30*x - 75             -3*(x - 5)**2
6*x**2/7 + 15/7                 3*(2*x**2 + 5)/7
x - 6*sqrt(x) + 9               (sqrt(x) - 3)**2
x**2 - 6 + 9/x**2               x**2 - 6 + 9/x**2
x**62 - 9                       x**62 - 9
"""


@pytest.mark.parametrize(("text", "form"), rows(FACTORED))
def test_a_polynomial_is_factored_unless_its_degrees_forbid(text, form):
    assert after(factored, text) == form


QUOTIENTS = """
sin(x)**7/cos(x)**3     sin(x)**4*tan(x)**3     sin(x)**4*tan(x)**3
sin(x)**3/cos(x)**7     sin(x)**3/cos(x)**7     sec(x)**4*tan(x)**3
cos(x)**3/sin(x)**3     cot(x)**3               cot(x)**3
5/sinh(x)**3            5/sinh(x)**3            5*csch(x)**3
sin(x)/sqrt(cos(x))     sin(x)/sqrt(cos(x))     sin(x)/sqrt(cos(x))
sin(x)**3*cos(x)        sin(x)**3*cos(x)        sin(x)**3*cos(x)
tan(x)*sin(x)/cos(x)    tan(x)**2               tan(x)**2
sec(x)**3/cos(x)**5     sec(x)**3/cos(x)**5     sec(x)**8
"""


@pytest.mark.parametrize(("text", "plain", "with_secants"), rows(QUOTIENTS))
def test_sines_over_cosines_become_tangents(text, plain, with_secants):
    assert after(with_quotients, text) == plain
    assert after(lambda *given: with_quotients(*given, with_secants=True), text) == with_secants


PYTHAGORAS = """
3*sin(x)**5 + 6*sin(x)**3*cos(x)**2 + 3*sin(x)*cos(x)**4    3*sin(x)
sin(x)**7 + sin(x)**5*cos(x)**2                             sin(x)**5
5*cosh(x)**2 - 5*sinh(x)**2 + y                             5 + y
3*sec(x)**2 - 3*tan(x)**2                                   3
sin(x)**2 + y                                               sin(x)**2 + y
"""


@pytest.mark.parametrize(("text", "form"), rows(PYTHAGORAS))
def test_pythagoras_is_used_where_it_saves_terms(text, form):
    assert after(by_pythagoras, text) == form


PRODUCTS = """
sqrt(9*x**6*y + 45*x**6)        3*abs(x)**3*sqrt(y + 5)
(9*x**4*y + 45*x**4)**(3/2)     27*x**6*(y + 5)**(3/2)
sqrt(x**5 + 3*x**3)             sqrt(x**5 + 3*x**3)
(x**5 + 3*x**4)**(1/3)          (x**5 + 3*x**4)**(1/3)
sqrt(y + 5*exp(-x))             sqrt(y*exp(x) + 5)*exp(-x/2)
3/x + 5/y                       (3*y + 5*x)/(x*y)
"""


@pytest.mark.parametrize(("text", "form"), rows(PRODUCTS))
def test_squares_come_out_of_square_roots(text, form):
    algebra = Algebra()
    product = Factoring(algebra).product(algebra.read(graph(text)))
    assert product == algebra.read(graph(form))


REGROUPED = """
(x - 3)*(x + 3)/sqrt(x**2 - 9)          sqrt(x**2 - 9)
sqrt(x**2 - 9)/((x - 3)*(x + 3))**2     1/(x**2 - 9)**(3/2)
(x - 3)*(x + 3)*cbrt(x**2 - 9)          cbrt(x**2 - 9)**4
5*(x - 3)**7*(x + 3)**7                 5*(x**2 - 9)**7
(x - 3)**7*(x + 3)**5                   (x - 3)**7*(x + 3)**5
"""


@pytest.mark.parametrize(("text", "form"), rows(REGROUPED))
def test_factors_go_back_under_their_root_or_into_one_bracket(text, form):
    assert after(lambda algebra, terms: Factoring(algebra).regrouped(terms), text) == form


DERIVATIVES = """
5*x**7*y**3 - 3/x**4            35*x**6*y**3 + 12/x**5
7*(3*x - 5)**(5/3)              35*(3*x - 5)**(2/3)
5*exp(-3*x)                     -15*exp(-3*x)
3*log(x**5 + 7)                 15*x**4/(x**5 + 7)
sin(3*x)**5                     15*sin(3*x)**4*cos(3*x)
"""


@pytest.mark.parametrize(("text", "form"), rows(DERIVATIVES))
def test_terms_are_differentiated_base_by_base(text, form):
    def derivative(algebra, terms):
        return TermDerivatives(algebra, Differentiator("x"), {}).of(terms)

    assert after(derivative, text) == form


def test_a_typed_decimal_stays_a_divisor():
    algebra = Algebra([Fraction(17, 10)])
    assert show(algebra.write(algebra.read(graph("3*t/1.7 - y/4")))) == "3*t/1.7 - 0.25*y"


@pytest.mark.parametrize(("text", "size"), [("-x", 1), ("-(x*y) + sin(x*y)", 8), ("x**5/y", 5)])
def test_a_forms_size_counts_all_but_its_leading_minuses(text, size):
    assert _size(graph(text)) == size


@pytest.mark.parametrize(
    ("text", "margin", "narrowed"),
    [("x/y", 1.4, 1.1), ("x + y", 1.2, 1.05), ("x/y", 1.5, 1.5), ("x/y", 1.6, 1.6)],
)
def test_a_quotient_is_rearranged_more_readily_but_not_into_sines(text, margin, narrowed):
    form = _Form(Algebra().read(graph(text)), margin)
    assert _margin_for_quotient(form) == pytest.approx(narrowed)


def test_a_quotient_spread_over_several_terms_has_a_wider_margin():
    spread, joined = (_Form(Algebra().read(graph(text)), 1.0) for text in ("y + 5/x", "(y + 5)/x"))
    assert _margin_for_quotient(spread) > _margin_for_quotient(joined)


def test_a_shared_exponential_comes_out_without_the_divisor_of_one_term():
    best = after(lambda *given: forms(*given)[0], "exp(3*x)*sin(x) + exp(3*x)/x")
    assert best == "exp(3*x)*(sin(x) + 1/x)"
