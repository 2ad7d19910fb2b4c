"""Names are matched to values, to variables and to uncertainties."""

import re

import pytest

from derivx.errors import InputError
from derivx.exact.values import to_double
from derivx.functions.sources import source_of
from derivx.graph.expr import substitute
from derivx.problem.binder import Binder
from derivx.problem.options import Options


def binder(formula, claim=None, **options):
    return Binder(source_of(formula), Options.read(options), claim and source_of(claim))


def bound(formula, at=None, **options):
    return binder(formula, at=at, **options).at_a_point()


def texts(problem):
    return ",".join(f"{name}={given.text}" for name, given in problem.point.items())


def code(*values, **named):
    raise AssertionError("binding calls nothing")


@pytest.mark.parametrize(
    ("formula", "at", "point", "style"),
    [
        ("b*a", "[3,5]", "a=3,b=5", "vector"),
        ("b*a", "b=3,0.5", "a=0.5,b=3", "named"),
        ("7", "3", "x=3", "scalar"),
        ("d/dt 7", "3", "t=3", "scalar"),
        ("v[0]*v[2]", "[3,4,5,6]", "v[0]=3,v[1]=4,v[2]=5,v[3]=6", "vector"),
        ("v[1]*v[3]", "[3,4,5]", "v[1]=3,v[2]=4,v[3]=5", "vector"),
        ("v[1]*v[2]", "[3,4,5]", "v[0]=3,v[1]=4,v[2]=5", "vector"),
        ("v(1).*v(2)", "[3,4,5]", "v[1]=3,v[2]=4,v[3]=5", "vector"),
        ("v(1).*v(2)", "v=[3,4]", "v[1]=3,v[2]=4", "named"),
        ("u[0]*v[0]", "[3,4]", "u[0]=3,v[0]=4", "vector"),
        (code, "3", "x=3", "scalar"),
        (code, "[3,4]", "x[0]=3,x[1]=4", "vector"),
        (code, "b=3,a=4", "b=3,a=4", "named"),
    ],
)
def test_each_value_finds_its_name(formula, at, point, style):
    problem = bound(formula, at)
    assert (texts(problem), problem.style) == (point, style)


@pytest.mark.parametrize(
    ("formula", "options", "wrt", "order", "chosen"),
    [
        ("x*y", {"partial": "y,y,y"}, "y", 3, ()),
        ("x*y", {"partial": "y,x,y"}, "y x", 3, ((0, 1, 0),)),
        ("x*y", {"partial": [["y"], ["y", "y"]]}, "y", 2, ((0,), (0, 0))),
        ("x*y", {"partial": [["y"], ["x"]]}, "y x", 1, ((0,), (1,))),
        ("d^2/dy^2 x*y", {}, "y", 2, ()),
        ("d^2/dy^2 x*y", {"wrt": "y", "order": 2}, "y", 2, ()),
        ("a*v[10]*v[9]", {"wrt": "v"}, "v[9] v[10]", 1, ()),
        ("x*y*z", {"at": "x=3,y=4±0.5,z=5"}, "y", 1, ()),
        ("x*y*z", {"at": "x=3,y=4±0.5,z=5", "wrt": "z,y"}, "z y", 1, ()),
        ("besselj(n, x)", {"wrt": "x"}, "x", 1, ()),
    ],
)
def test_the_variables_and_the_order_are_settled(formula, options, wrt, order, chosen):
    layout = bound(formula, **options).layout()
    assert (" ".join(layout.wrt), layout.order, layout.chosen) == (wrt, order, chosen)


UNCERTAIN = "x=3±0.5,y=4±0.5,z=5±0.5"


@pytest.mark.parametrize(
    ("formula", "at", "options", "message"),
    [
        ("x*y", "3", {}, "no value for x, y. Give each name a value: --at x=1,y=1."),
        ("a*b*c*d*g*h", "a=3", {}, "--at b=1,c=1,d=1,g=1 and 1 more."),
        ("x*E", "x=3", {}, "E=1. Euler's number is e."),
        ("x*j", "x=3", {}, "real functions only."),
        ("x*ab", "x=3", {}, "write it as in x*y."),
        ("x*abc*a1*b", "x=3", {}, "b=1."),
        ("y^3 = x", "x=3", {"of": "y"}, "For y, a first guess is enough."),
        ("x", "x=3,0.5", {}, "0.5. Remove it, or write decimals with a point, as in 1.5."),
        ("x*y", "[3,4,5]", {}, "or name them, as in x=1,y=2."),
        ("x*y", "[3]", {}, "or name them, as in x=1,y=2."),
        ("rate", "rtae=3", {}, "Did you mean rate? Its names are: rate."),
        ("v[0]", "v[0]=3,u[0]=4", {}, "Its names are: v[0]."),
        ("x", "3", {"wrt": "y"}, "y is not a variable of the formula. Its names are: x."),
        (
            "x*y",
            None,
            {"wrt": "y,x,x"},
            "x is given twice in --wrt. For a second derivative use --order.",
        ),
        ("x*y", None, {"partial": "x", "order": 2}, "Leave out --wrt and --order."),
        ("x*y", None, {"partial": "x", "wrt": "x"}, "Leave out --wrt and --order."),
        ("d/dx x*y", None, {"wrt": "y"}, "or --partial. Keep one of them."),
        ("d/dx x*y", None, {"order": 3}, "or --partial. Keep one of them."),
        ("d/dx x*y", None, {"partial": [["x"], ["x", "x"]]}, "or --partial. Keep one of them."),
        ("a = 3; a*x", "x=3,a=4", {}, "give its value as --at a=1."),
        ("y^3 = x", None, {"of": "y", "wrt": "y"}, "name another unknown with --of."),
        ("y^2 = x", "x=-3,y=4", {"of": "y"}, "If there is one, give a closer guess."),
        ("y^3 = x", "x=8,y=2±0.5", {"of": "y"}, "Its uncertainty is the result."),
        (code, None, {"trace": False}, "needs a point. Give one, as in --at 1.5."),
        (code, "y=3,0.5", {}, "without a name. Name each, as in x=1,y=2."),
        (code, "3±0.5", {"trace": False}, "or leave out the uncertainties."),
        ("x*y*z", UNCERTAIN, {"wrt": "x,y"}, "the uncertain inputs are the variables."),
        ("x", "3±0.5", {"uncertainty": "x=3"}, "of x is given twice. Keep one of them."),
        (
            "x*y",
            "[3,4]",
            {"uncertainty": "0.5"},
            "0.5 is no input of the formula. Its inputs are: x, y.",
        ),
        (
            "x",
            "3",
            {"uncertainty": "=5"},
            "a name that is empty is no input of the formula. Its inputs are: x.",
        ),
        ("x", "3", {"uncertainty": "x=-0.5"}, "is finite, and is 0 or more."),
        ("x", "3", {"uncertainty": "x=1e999"}, "is finite, and is 0 or more."),
        ("x", "3", {"uncertainty": "x=s"}, "a column's title."),
        ("x", None, {"uncertainty": "x=3 mm"}, "a column's title."),
        ("x*s", None, {"uncertainty": "x=s"}, "as in --uncertainty x=sigma."),
        ("x*y", "x=3±0.5,y=4", {"correlation": "x,y=0.5"}, "as in --at y=5±0.1."),
        ("x*y", "[3,4]", {"correlation": "x,y=0.5"}, "as in --at x=5±0.1."),
        ("x*y*z", UNCERTAIN, {"correlation": "x,x=0.5"}, "each pair of two inputs once."),
        ("x*y*z", UNCERTAIN, {"correlation": "x,y=0.5,y,x=0.5"}, "each pair of two inputs once."),
        ("x*y*z", UNCERTAIN, {"correlation": "x,y=-1.01"}, "Give a number from -1 to 1."),
        ("x*y*z", UNCERTAIN, {"correlation": "x,y"}, "such as pi/4."),
        ("x*y*z", UNCERTAIN, {"correlation": "x,y=0.6,y,z=0.8+1e-12"}, "has a correlation of 0."),
    ],
)
def test_what_does_not_fit_is_refused_with_its_mend(formula, at, options, message):
    with pytest.raises(InputError, match=re.escape(message) + "$"):
        bound(formula, at, **options)


def test_the_order_of_a_special_function_is_no_variable():
    with pytest.raises(InputError, match=r"^the order of besselj\(k, x\) must be constant"):
        bound("besselj(k, x)")


@pytest.mark.parametrize(
    ("formula", "at", "given", "sizes"),
    [
        ("x", "-40", "0.5", {"x": 0.5}),
        ("x", "-40", "x=0", {"x": 0}),
        ("x", "-40", "x=5% + 3", {"x": 5}),
        ("x*y", "x=-4e6,y=5", "y=3,x=7ppm", {"x": 28, "y": 3}),
        ("a*v[0]*v[1]*w", "a=3,v=[4,50],w=6", "v=10%", {"v[0]": 0.4, "v[1]": 5}),
    ],
)
def test_an_uncertainty_is_absolute_or_relative(formula, at, given, sizes):
    problem = bound(formula, at, uncertainty=given)
    found = problem.uncertainties.sizes
    assert {n: to_double(substitute(size, problem.constants)) for n, size in found.items()} == sizes


@pytest.mark.parametrize(
    ("given", "matrix"),
    [
        ("z,x=-1", [[1, 0, -1], [0, 1, 0], [-1, 0, 1]]),
        ("x,y=0.6,y,z=0.8+2e-13", [[1, 0.6, 0], [0.6, 1, 0.8], [0, 0.8, 1]]),  # but for rounding
    ],
)
def test_correlations_may_be_just_possible(given, matrix):
    found = bound("x*y*z", UNCERTAIN, correlation=given).uncertainties.matrix()
    assert found == [pytest.approx(row) for row in matrix]


def test_without_values_uncertainties_and_correlations_are_symbols():
    found = bound("a_1*b", uncertainty="a_1,b=s", correlation="a_1,b").uncertainties
    assert [size.name for size in found.sizes.values()] == ["u_a1", "s"]
    assert found.correlations["a_1", "b"].name == "r_a1b"


@pytest.mark.parametrize(
    ("guess", "warnings"), [(4, []), (7, ["the root y = 3 is far from the guess 7."])]
)
def test_a_guess_gives_way_to_its_root(guess, warnings):
    problem = bound("y^3 = x", f"x=27,y={guess}", of="y")
    assert (to_double(problem.constants["y"]), problem.wrt) == (3, ("x",))
    assert (texts(problem), problem.warnings) == (f"x=27,y={guess}", warnings)


def test_a_table_gives_the_names_that_the_point_does_not():
    table = binder("a*x*e", at="a=3", uncertainty="x=dx", points="t.csv")
    assert table.needs(["x"]) == ["x", "±dx"]
    assert table.needs(["x", "e"]) == ["e", "x", "±dx"]
    problem = table.over(["x", "e", "±dx"], ["x", "e", "dx"])
    assert (problem.names, problem.wrt, problem.free) == (("x", "e", "a"), ("x", "e"), ["x", "e"])
    assert problem.uncertainties.sizes["x"].name == "±dx"


@pytest.mark.parametrize(
    ("function", "claim", "options", "names"),
    [
        (code, None, {"at": "a=3"}, ("a",)),
        (code, None, {"at": "a=3", "range": "3:5"}, ("a", "x")),
        (code, "s*t", {}, ("s", "t")),
        (code, "s*t", {"at": "[3,4]"}, ("s", "t")),
        (code, "7", {"at": "[3,4]"}, ("x[0]", "x[1]")),
        ("7", "t - t", {"at": "3"}, ("t",)),
    ],
)
def test_what_names_nothing_takes_the_names_around_it(function, claim, options, names):
    assert binder(function, claim, **options).over().names == names


@pytest.mark.parametrize(
    ("formula", "claim", "options", "message"),
    [
        ("a*x", None, {"at": "a=3"}, "a is given twice: by --at and by a column"),
        ("a = 3; a*x", None, {"points": "t.csv"}, "but the table has a column a"),
        ("y^3 = x", "x + y = 1", {"of": "y"}, "the claim is an equation"),
        ("x^3", "d/dx x^3", {}, "the claim has a sign for a derivative"),
        ("x^3", "y", {}, "y is not a variable"),
    ],
)
def test_what_does_not_fit_a_table_or_a_check_is_refused(formula, claim, options, message):
    with pytest.raises(InputError, match=message):
        binder(formula, claim, **options).over(["x"], ["x", "a"])
