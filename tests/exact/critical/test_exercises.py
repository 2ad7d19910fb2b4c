"""Exercises whose answers are worked by hand, or by mpmath."""

import math

import mpmath as mp
import pytest

import derivx

NAMES = {name: getattr(mp, name) for name in ("sqrt", "exp", "log", "atan", "asinh", "pi", "e")}
with mp.workdps(50):
    NAMES["inf"] = mp.inf
    NAMES["dottie"] = mp.findroot(lambda x: mp.cos(x) - x, 0.7)
    NAMES["cubic"] = mp.findroot(lambda x: x**3 + x + 1, -0.7)
    NAMES["tangent"] = mp.findroot(lambda x: mp.tan(x) - x, 4.49)
    NAMES["gamma_minimum"] = mp.findroot(mp.digamma, 1.46)
    NAMES["gamma_maximum"] = mp.findroot(mp.digamma, -0.5)
    NAMES["lambert"] = 1 / (2 * mp.lambertw(0.5))


def found_for(formula, span=None, **options):
    return derivx.differentiate(formula, critical=True, range=span or None, **options).critical


def is_value(number, text):
    with mp.workdps(50):
        found, wanted = mp.mpf(number.decimal), mp.mpf(eval(text, NAMES))
        return found == wanted or mp.almosteq(found, wanted, 1e-15, 0)


def require_points(found, wanted):
    """`wanted` has each x with its kind, split by semicolons."""
    assert found.complete
    points = [text.split() for text in wanted.split(";") if text]
    kinds = [[point.kind, *filter(None, [point.also])] for point in found.points]
    assert kinds == [words[1:] for words in points]
    assert all(is_value(point.x, w[0]) for point, w in zip(found.points, points, strict=True))


# The formula, its range, its points, and the first letter of each stretch's kind.
FIRST = [
    ("x^3 - 3x", "", "-1 maximum; 1 minimum", "rfr"),
    ("x^3", "", "0 neither", "r"),
    ("(x - 1)^60*(x + 1)^40", "", "-1 minimum; -1/5 maximum; 1 minimum", "frfr"),
    ("x^2/(x - 1)", "", "0 maximum; 1 pole; 2 minimum", "rffr"),
    ("(x^2 - 1)/(x - 1)", "", "1 hole", "rr"),
    ("1/(x^3 + x + 1)", "", "cubic pole", "ff"),
    ("abs(x^3 + x + 1)^3", "", "cubic minimum", "fr"),
    ("sqrt(x)", "", "0 edge minimum", "or"),
    ("x*ln(x)", "", "0 undefined; 1/e minimum", "ofr"),
    ("x^x", "-1.5:3", "-1 isolated; 0 edge maximum; 1/e minimum", "oofr"),
    ("cbrt(x)^2*(x - 5)", "", "0 vertical maximum; 2 minimum", "rfr"),
    ("x*sqrt(4 - x^2)", "0:3", "sqrt(2) maximum; 2 edge minimum", "rfo"),
    ("sin(x)/x", "-5:5", "-tangent minimum; 0 hole; tangent minimum", "frfr"),
    ("tan(x) - x", "0:pi", "0 neither; pi/2 pole; pi neither", "rr"),
    ("sec(x)", "0:pi", "0 minimum; pi/2 pole; pi maximum", "rr"),
    ("x*exp(1/x)", "", "0 pole; 1 minimum", "rfr"),
    ("x + exp(1/x)", "", "0 pole; lambert minimum", "rfr"),
    ("ln(x)/x", "0:inf", "0 pole; e maximum", "rf"),
    ("x^(1/x)", "0:inf", "0 undefined; e maximum", "rf"),
    ("abs(sin(x))", "1:4", "pi/2 maximum; pi corner minimum", "rfr"),
    ("abs(cos(x) - x)", "-2:2", "-pi/2 neither; dottie corner minimum", "fr"),
    ("x*asin(x)", "", "-1 edge maximum; 0 minimum; 1 edge maximum", "ofro"),
    ("hypot(acos(x), x)", "0:1", "1 edge minimum", "f"),
    ("atan(max(x, cos(x)))", "0.5:1", "dottie corner minimum", "fr"),
    ("(sin(2x) - tanh(2x))*sin(cbrt(x))", "0:0.1", "0 minimum", "r"),
    ("asin(sin(x))", "0:3", "pi/2 corner maximum", "rf"),
    ("x - sin(x - 1)", "0:8", "1 neither; 1+2*pi neither", "r"),
    ("x^2 + x - sin(x^2 + x)", "1:3", "(sqrt(1+8*pi)-1)/2 neither", "r"),
    ("sin(x)^3", "0:pi", "0 neither; pi/2 maximum; pi neither", "rf"),
    ("x^4*exp(-x)", "-inf:inf", "0 minimum; 4 maximum", "frf"),
    ("max(0, x)", "", "0 corner minimum", "cr"),
    ("max(0, x)^2", "", "0 minimum", "cr"),
    ("sqrt(x^2) - x", "", "0 corner minimum", "fc"),
    ("floor(x)", "0.5:2", "1 jump maximum; 2 jump maximum", "cc"),
    ("{x^2, x < 1; 2x - 1, x >= 1}", "", "0 minimum", "fr"),
    ("{1/(x - 2), x < 1; -x, x >= 1}", "", "", "f"),
    ("where(x == 1, 5, x^2)", "0.5:2", "1 jump maximum", "rr"),
    ("sin(x)^2 + cos(x)^2", "", "", "c"),
    ("gamma(x)", "-1:2", "-1 pole; gamma_maximum maximum; 0 pole; gamma_minimum minimum", "rffr"),
    ("lowergamma(sqrt(9), x)", "", "0 neither", "r"),
    ("diff(x^4 - x^2, x)", "0:1", "1/sqrt(6) minimum", "fr"),
    ("ln(x)", "-2:-1", "", "o"),
]


@pytest.mark.parametrize(("formula", "span", "points", "stretches"), FIRST)
def test_every_point_is_listed_with_its_kind(formula, span, points, stretches):
    found = found_for(formula, span)
    require_points(found, points)
    assert "".join(stretch.kind[0] for stretch in found.stretches) == stretches


@pytest.mark.parametrize(
    ("formula", "points", "stretches"),
    [
        ("exp(-x^2)", "-sqrt(0.5) inflection; sqrt(0.5) inflection", "convex concave convex"),
        ("x^4", "0 neither", "convex"),
        ("x*abs(x)", "0 corner inflection", "concave convex"),
        ("cbrt(x)", "0 vertical inflection", "convex concave"),
        ("1/x", "0 pole", "concave convex"),
        ("-cbrt(x)^2", "0 vertical", "convex convex"),
        ("abs(x)", "0 corner", "linear linear"),
        ("sin(asin(x))", "-1 edge; 1 edge", "outside linear outside"),
        ("cos(sqrt(x))", "0 edge", "outside convex"),
    ],
)
def test_the_second_derivative_gives_inflections(formula, points, stretches):
    found = found_for(formula, order=2)
    require_points(found, points)
    assert [stretch.kind for stretch in found.stretches] == stretches.split()
    assert found.largest is found.slope_bound is None


@pytest.mark.parametrize("gap", ["1e-3", "1e-12", "1e-40"])
def test_a_close_pair_is_found(gap):
    """The slope is (exp(x) - 2)^2 - gap^2."""
    found = found_for(f"exp(2x)/2 - 4exp(x) + (4 - ({gap})^2)*x + 1e-90*sin(x)", digits=45)
    with mp.workdps(120):

        def slope(x):
            return (mp.exp(x) - 2) ** 2 - mp.mpf(gap) ** 2 + mp.mpf("1e-90") * mp.cos(x)

        for point, side in zip(found.points, (-1, 1), strict=True):
            ends = [mp.log(2 + side * mp.mpf(gap) * share) for share in (0.9, 1.1)]
            wanted = mp.findroot(slope, ends, solver="anderson", verify=False)
            assert abs(mp.mpf(point.x.decimal) - wanted) < 1e-45
    assert [point.kind for point in found.points] == ["maximum", "minimum"]


def test_a_narrow_bump_is_found():
    top, foot = found_for("x + exp(-1e12*(x - 0.3)^2)").points
    assert (top.kind, top.x.double, top.x.closed_form) == ("maximum", 0.3000000000005, None)
    distance = math.sqrt(-mp.lambertw(-0.5e-12, -1).real / 2e12)
    assert (foot.kind, foot.x.double) == ("minimum", pytest.approx(0.3 + distance, 1e-14))


@pytest.mark.parametrize(
    ("formula", "span", "wanted"),
    [
        ("x*ln(x) + 200x", "0:1", "exp(-201)"),
        ("sqrt(x) - 1e30*x", "0:1", "1e-60/4"),
        ("exp(x) - 1e-50*x^2 - x", "-1e-60:1", "0"),
        ("x^2 + exp(-1e4)*x", "-1:1", "-exp(-1e4)/2"),
        ("ln(x)^2 - 200*ln(x)", "1:inf", "exp(100)"),
        ("asin(x) - 1e6*x", "0:1", "sqrt(1-1e-12)"),
    ],
)
def test_a_point_right_beside_a_break_or_an_end_is_found(formula, span, wanted):
    (point,) = (p for p in found_for(formula, span).points if p.kind in ("maximum", "minimum"))
    assert is_value(point.x, wanted)


@pytest.mark.parametrize(
    ("formula", "span", "x", "value"),
    [
        ("x - 2sin(x)", "0:2", "pi/3", "pi/3-sqrt(3)"),
        ("exp(2x) + exp(-x)", "", "-log(2)/3", "2**(-2/3)+2**(1/3)"),
        ("x^3/3 - x^2 - x", "0:9", "1+sqrt(2)", "-(5+4*sqrt(2))/3"),
        ("1/x^12 - 1/x^6", "1:2", "2**(1/6)", "-1/4"),
        ("x^2*ln(x)", "0.1:1", "exp(-1/2)", "-1/(2*e)"),
    ],
)
def test_short_closed_forms_are_given(formula, span, x, value):
    (point,) = found_for(formula, span).points
    for number, wanted in ((point.x, x), (point.value, value)):
        assert is_value(number, wanted) and is_value(number, number.closed_form)


def test_a_near_miss_gets_no_closed_form():
    (point,) = found_for("x - 2sin(x) + 1e-200*exp(x)", "0:2").points
    assert is_value(point.x, "pi/3") and point.x.closed_form is None


def places(extreme):
    taken = [
        f"{'(['[part.has_start]}{part.start.double:.4g},{part.end.double:.4g}{')]'[part.has_end]}"
        for part in extreme.taken
    ]
    return " ".join([*taken, *(f"~{float(x.decimal):.4g}" for x in extreme.approached)])


@pytest.mark.parametrize(
    ("formula", "span", "name", "value", "where", "is_proven"),
    [
        ("2x^3 - 3x^2 - 12x + 1", "-2:3", "largest", "8", "[-1,-1]", True),
        ("3x^4 - 16x^3 + 18x^2", "-1:4", "largest", "37", "[-1,-1]", True),
        ("cos(x)", "0:2pi", "largest", "1", "[0,0] [6.283,6.283]", True),
        ("x^2/(x^2 + 1)", "", "largest", "1", "~-inf ~inf", True),
        ("x - floor(x)", "0:1", "largest", "1", "~1", True),
        ("1/x", "0:1", "largest", "inf", "~0", True),
        ("floor(x)", "0:1.5", "smallest", "0", "[0,1)", True),
        ("abs(x) + abs(x - 1)", "", "smallest", "1", "[0,1]", True),
        ("x^2 + 1e-30*x", "-1:1", "largest", "1", "[1,1]", True),
        (
            "sin(x)/x",
            "",
            "smallest",
            "-1/sqrt(1+tangent**2)",
            "[-4.493,-4.493] [4.493,4.493]",
            True,
        ),
        ("x^2 + exp(-1e4)*x", "-1:1", "largest", "1", "[-1,-1] [1,1]", False),
    ],
)
def test_extremes_say_where_they_are_taken(formula, span, name, value, where, is_proven):
    extreme = found_for(formula, span)[name]
    assert is_value(extreme.value, value)
    assert (places(extreme), extreme.tie_proven) == (where, is_proven)


@pytest.mark.parametrize(
    ("formula", "span", "bound", "is_lipschitz"),
    [
        ("sin(x)", "", "1", True),
        ("1.00000001*sin(x)", "", "1.001", True),
        ("exp(-x^2)", "-inf:inf", "0.8578", True),  # sqrt(2/e) is 0.85776
        ("exp(x)", "0:1e6", "3.034e434294", True),  # 1e6/ln(10) is 434294.4819
        ("x - floor(x)", "0:2", "1", False),
        ("sqrt(x)", "0:1", "inf", False),
        ("x^2", "", "inf", False),
        ("7", "", "0", True),
    ],
)
def test_the_slope_has_a_tight_bound(formula, span, bound, is_lipschitz):
    found = found_for(formula, span)
    assert (found.slope_bound, found.lipschitz) == (bound, is_lipschitz)


def test_endless_points_leave_a_stretch_undecided_and_no_claim():
    found = found_for("cos(pi/x)", "0:10")
    first, *rest = found.stretches
    assert (first.kind, first.start.double, first.end.double) == ("undecided", 0, 0.1)
    assert "undecided" not in [stretch.kind for stretch in rest]
    assert [point.x.double for point in found.points] == [0, *(1 / k for k in range(10, 0, -1))]
    assert (found.complete, found.largest, found.smallest, found.slope_bound) == (
        False,
        *[None] * 3,
    )


def test_the_timeout_leaves_a_stretch_undecided():
    result = derivx.differentiate("sin(300x) + sin(301x)", critical=True, timeout=0.05)
    assert (result.status, result.critical.complete) == ("undecided", False)
    assert "--timeout" in result.message


def test_a_value_too_small_for_any_double_is_given():
    smallest = found_for("exp(-x)", "0:1e300").smallest
    assert smallest.value.closed_form == "exp(-1e300)"
