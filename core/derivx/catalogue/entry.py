"""What the catalogue records about a function.

Rules are formulas in `u` (and `v`, a second argument), so every number system can run them. Any
other letter is a constant parameter, such as the order `n` of a Bessel function.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from derivx.errors import InputError
from derivx.libraries import library_function

Kernel = Callable[..., Any]
# As `real`: the doubles are rounded from `ball`, since SciPy has no kernel or a poor one.
FROM_BALLS = "balls"

Recipe = str | Callable[[Fraction | None], str | None]
"""A function in terms of others, as a rule that keeps its digits in doubles. A callable picks the
rule by the first argument, if that is a plain number, and gives None if there is no rule."""
# As `recipe`: the definition would cancel or overflow in doubles, and no better form is known.
NO_RECIPE = "none"


def everywhere(*args: Any) -> bool:
    """As `trusted`: the kernel was found to keep to its allowance over all doubles."""
    return True


def in_rows(numbers: Any, rows: Any) -> Any:
    """The numbers that a mask picks. A scalar stays one, as some kernels need of an order."""
    import numpy

    return numpy.broadcast_to(numbers, rows.shape)[rows] if numpy.ndim(numbers) else numbers


class Local(NamedTuple):
    """A formula that holds close to a break or to infinity, up to a multiple of `error`."""

    formula: str
    error: str = "0"
    oscillates: bool = False


class Tail(NamedTuple):
    """For u > 0 the function is exp(exponent) times a factor that doubles hold."""

    exponent: str
    factor: str
    """A dotted name. Its relative error is at most that of u, and the entry's `ulps`."""


class Root(NamedTuple):
    """The function to the power `degree` is `radicand`. Both are rules."""

    radicand: str
    degree: str


class Trig(NamedTuple):
    """A circular or hyperbolic function, as a product of powers of its sine and its cosine."""

    sine: int
    cosine: int
    is_hyperbolic: bool = False
    square: tuple[str, int, int] | None = None
    """Pythagoras: a function g and numbers a and b, such that its square is a + b*g(u)**2."""


class Entry(NamedTuple):
    name: str
    summary: str
    samples: tuple[str, ...]
    """Argument lists at which the tests compare every number system with mpmath."""
    parameters: str = "u"
    aliases: tuple[str, ...] = ()
    called_as: tuple[str, ...] = ()
    """More names, which stand for it only in a call with its number of arguments."""
    misnamed: tuple[str, ...] = ()
    """Words that are not read, but that draw the suggestion of its name."""
    also_variable: bool = False
    """Whether its own name is a variable unless it is plainly called."""
    everyday_names: tuple[str, ...] = ()
    """Those of its names that are also usual names of variables, and may be given a value."""
    runs_together: bool = False
    """Whether people write it with neither brackets nor a space, as in sinx."""
    domain: str = "all u"
    """The domain and the breaks, in words for the manual."""

    slopes: tuple[str, ...] = ()
    """The derivative in each argument, in a form that keeps its digits in doubles."""
    definitions: tuple[str, ...] = ()
    """The function in simpler terms. Several are equal, with their seams in different places."""
    guard: str = ""
    """Positive inside the domain, zero on its border, negative outside."""
    breaks: str = ""
    """Zero where the function is not smooth."""
    includes_border: bool = False
    """Whether it can have a value there, but no slope, as sqrt has at 0."""
    is_staircase: bool = False
    """Whether it is constant between the whole numbers, and steps at each."""
    near: Local | None = None
    """The behaviour where `guard` or `breaks` is zero."""
    far: Local | None = None
    """The behaviour as u grows without bound, in either direction."""
    far_right: Local | None = None
    far_left: Local | None = None
    """In place of `far`, for a function that needs a rule for each direction."""
    is_periodic: bool = False
    """Whether it swings between -1 and 1, with the period 2*pi."""
    whole: str = ""
    """The parameters that must be whole numbers."""

    is_positive: bool = False
    zero_with_u: bool = False
    """Whether it is 0 where u is, and nowhere else."""
    may_vanish_at_zero: bool = True
    """False if it is never exactly 0 where u is, so that a 0 there is an underflow."""
    root: Root | None = None
    trig: Trig | None = None
    inverts: str = ""
    """The function g for which g(f(u)) is u, throughout the domain of this function f."""
    degrees: range = range(0)
    """For an inverse circular function, the whole numbers of degrees that it can give."""
    sine_and_cosine: tuple[str, ...] = ()
    """For an inverse circular or hyperbolic function, those of its value, as rules."""
    is_odd: bool = False
    """Whether f(-u) is -f(u). A function with `trig` need not say."""

    real: str | Kernel = ""
    """The function over doubles: a dotted name, imported on first use, a callable or FROM_BALLS."""
    complex: Kernel | None = None
    """The function over one of FLINT's complex balls, where `real` takes no complex doubles."""
    analytic: bool = False
    """Whether `real` keeps a tiny imaginary part accurately, as the complex step needs."""
    ulps: float = 4
    """A bound on the error of `real`, in units of the last place of its result."""
    argument_ulps: float = 0
    """Its further error, as if the argument were off by this many units of the last place."""
    fractional_ulps: float = 0
    """What replaces `ulps` where the order is not whole, if that takes a poorer algorithm."""
    trusted: Kernel | None = None
    """For a kernel from SciPy, the rows in which that bound holds. It is called in no others."""
    any_width: bool = False
    """Whether `real` computes in long doubles when it is given them, as NumPy's own do."""
    long: str = ""
    """A kernel in `long_kernels`. It gives a long double and its absolute error, or two NaNs."""
    tail: Tail | None = None
    """For a function whose definition does not show how it underflows."""
    ball: str | Kernel = ""
    """The function over balls: a method of `arb`, and perhaps of `arb_series`, or a callable."""
    is_quick: Callable[..., bool] | None = None
    """Given the size of each argument, whether `ball` and `complex` are sure to return soon. Where
    they are not, a worker runs them, which can be ended. Without it, they always are."""
    series_reach: float = float("inf")
    """Past this |u| the method of `arb_series` may never return, so series come from the slopes."""
    ball_extras: tuple[str, ...] = ()
    """Further arguments of `ball`. As a formula 1/3 + 2/3 is whole, which balls cannot show."""
    recipe: Recipe = ""
    """What --code writes for a language that lacks the function. By default, its definition."""

    sympy: str | Kernel = ""
    """SymPy's function with the same real values, or a callable that is given SymPy and the
    arguments. Without it, SymPy gets the definition."""
    opaque: bool = False
    """Whether to hide the function from SymPy's simplifiers, which would mishandle it."""
    spell_out: bool = False
    """Whether the symbolic derivative shows the definition in place of the name."""
    textbook_slopes: tuple[str, ...] = ()
    """The slopes as a textbook writes them, where that differs. They serve only for display."""
    textbook_form: str = ""
    """What the symbolic derivative shows in place of the name. It may fail where u is 0."""

    @property
    def kernel(self) -> Kernel:
        """`real`, with NaN outside its trusted range."""
        if self.trusted in (None, everywhere):
            return self._library_kernel
        return self._within_range

    @property
    def ufunc(self) -> Kernel | None:
        """`real`, if it is one of NumPy's or SciPy's own, and serves every row."""
        is_dotted = isinstance(self.real, str) and "." in self.real
        return self._library_kernel if is_dotted and self.trusted in (None, everywhere) else None

    def _within_range(self, *args: Any) -> Any:
        import numpy

        assert self.trusted
        rows = self.trusted(*map(numpy.real, args))
        if numpy.all(rows):
            return self._library_kernel(*args)
        value = numpy.full(numpy.shape(rows), numpy.nan, numpy.result_type(*args, 0.0))
        if numpy.any(rows):
            value[rows] = self._library_kernel(*(in_rows(arg, rows) for arg in args))
        return value[()]

    @property
    def _library_kernel(self) -> Kernel:
        return library_function(self.real) if isinstance(self.real, str) else self.real

    @property
    def steep_border(self) -> str:
        """A rule that is 0 where it has a value but no slope; or nothing."""
        if not self.includes_border:
            return ""
        return self.root.radicand if self.root else self.guard or self.breaks

    @property
    def recipe_or_definition(self) -> Recipe | None:
        if self.recipe == NO_RECIPE:
            return None
        return self.recipe or next(iter(self.definitions), None)

    @property
    def keeps_width(self) -> bool:
        return self.any_width or (isinstance(self.real, str) and self.real.startswith("numpy."))

    @property
    def order_count(self) -> int:
        """How many constant parameters come before the arguments that may vary."""
        return self.parameters.index("u")

    def require_order(self, rationals: Sequence[Fraction | None]) -> None:
        """`rationals` has each argument's value, or None where it is not a plain number."""
        for letter in self.whole:
            position = self.parameters.index(letter)
            value = rationals[position]
            if position < self.order_count:
                is_valid, wanted = value in range(1001), "from 0 to 1000"
            else:  # the degree of a root, which the rules can also take from a name
                is_valid = value is None or (value != 0 and value.denominator == 1)
                wanted = "other than 0"
            if not is_valid:
                cause = f"the order of {self.name} must be a whole number {wanted}"
                example = ({"u": "x", "v": "y"}.get(name, "1") for name in self.parameters)
                raise InputError(cause, f"Write {self.name}({', '.join(example)}), say.")

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(self.parameters)})"
