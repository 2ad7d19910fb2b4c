"""From a formula to a sum of terms."""

from collections.abc import Collection, Iterable
from fractions import Fraction

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import COMPARISONS, ONE, PI, ZERO, E, Expr, in_order, is_unknown_call, node
from derivx.graph.rules import applied, definition, template
from derivx.notation.write.shorthands import Shorthand, call_of
from derivx.symbolic.algebra.facts import parity, trig_of
from derivx.symbolic.algebra.sums import (
    HALF,
    UNIT,
    Powers,
    Sum,
    bases,
    constant,
    is_whole,
    lone_base,
    rational,
    scaled,
)
from derivx.symbolic.algebra.terms import Terms
from derivx.symbolic.algebra.writing import POSITIVE_CONSTANTS

_MOST_ANGLES = 5
_SINES = {0: "0", 30: "1/2", 45: "sqrt(2)/2", 60: "sqrt(3)/2", 90: "1"}  # by degrees


class Algebra(Terms):
    def __init__(
        self,
        decimals: Iterable[Fraction] = (),
        allows_holes: bool = False,
        shorthands: Collection[Shorthand] = (),
    ) -> None:
        """With `allows_holes`, sinc(u) is read as sin(u)/u, which has no value at 0.

        The `shorthands` are kept whole, as other calls are.
        """
        super().__init__(decimals)
        self.holes: dict[Expr, None] = {}
        """What has become a divisor in that way."""
        self._allows_holes = allows_holes
        self._shorthands = shorthands
        self._known: dict[Expr, Sum] = {}

    def read(self, expr: Expr) -> Sum:
        if expr not in self._known:
            for part in in_order([expr]):
                if part not in self._known:
                    args = [self._known[arg] for arg in part.args]
                    self._known[part] = self.operation(part, args)
        return self._known[expr]

    def operation(self, expr: Expr, args: list[Sum]) -> Sum:
        """The terms of one node, given those of its arguments."""
        if expr.rational is not None:
            return constant(expr.rational)
        is_kept_whole = expr.names and call_of(expr, self._shorthands)
        if not args or is_unknown_call(expr) or is_kept_whole:
            return self.atom(expr)
        if expr.op in FUNCTIONS:
            return self._call(expr, args)
        if expr.op not in COMPARISONS:
            return self._arithmetic(expr, args)
        if args[2] == args[3]:
            return args[2]
        return self.atom(node(expr.op, *map(self.bracket, args)))

    def _arithmetic(self, expr: Expr, args: list[Sum]) -> Sum:
        left, right = args[0], args[-1]
        match expr.op:
            case "+":
                return self.add(left, right)
            case "-":
                return self.add(left, scaled(right, -1))
            case "neg":
                return scaled(left, -1)
            case "*":
                return self.times(left, right)
            case "**":
                return self._raised(left, right)
        if not right:  # a branch may be 0/0, to say that it has no value
            return self.atom(expr)
        return self.times(left, self.power(right, -1))

    def _raised(self, base: Sum, exponent: Sum) -> Sum:
        if (value := rational(exponent)) is not None:
            return self.power(base, value)
        raised = self.bracket(base)
        is_one_factor = raised.op != "num" and (len(base) > 1 or raised not in self.sums)
        if len(exponent) > 1 and not is_one_factor:  # (2*x)**(n - 1) must not divide by x
            return self._exponential(raised, exponent, UNIT)
        return self.times(*(self._to_term(raised, *term) for term in exponent.items()))

    def _to_term(self, raised: Expr, powers: Powers, value: Fraction) -> Sum:
        """A base to the power of one term."""
        if not powers:
            return self.atom(raised, value)
        factor = lone_base(powers)
        if raised is E and factor and factor.op == "log":
            return self.power(self.read(factor.args[0]), value)
        # x**(n/2) is no root of x**n, where x is -1 and n is 2.
        unit = UNIT if raised.op in POSITIVE_CONSTANTS else UNIT / value.denominator
        return self._exponential(raised, {powers: unit}, value / unit)

    def _exponential(self, raised: Expr, exponent: Sum, count: Fraction) -> Sum:
        base = node("**", raised, self.write(exponent))
        self.exponentials[base] = raised, exponent
        return self.atom(base, count)

    def _call(self, expr: Expr, args: list[Sum]) -> Sum:
        if expr.op == "sqrt":
            return self.power(args[0], HALF)
        if expr.op == "exp":
            return self._raised(self.atom(E), args[0])
        entry = FUNCTIONS[expr.op]
        if entry.spell_out and not entry.order_count:
            return self.read(definition(expr))
        if entry.textbook_form and self._allows_holes and expr.names:
            self.holes[expr.args[-1]] = None
            return self.read(applied(entry.textbook_form, expr))
        call = node(expr.op, *map(self.bracket, args))
        identities = (
            self._of_logarithm,
            self._of_size_or_sign,
            self._of_negative,
            self._of_inverse,
            self._of_odd_root,
            self._at_special_angle,
            self._of_sum_of_angles,
        )
        for identity in identities:
            if (value := identity(call, args[0])) is not None:
                return value
        return self.atom(call)

    def _of_logarithm(self, call: Expr, _: Sum) -> Sum | None:
        if call.op == "log" and call.args[0] in (ONE, E):
            return constant(1 if call.args[0] is E else 0)
        return None

    def _of_size_or_sign(self, call: Expr, argument: Sum) -> Sum | None:
        """abs(-2*x) is 2*abs(x), and abs(x**2) is x**2."""
        if call.op not in ("abs", "sign"):
            return None
        if self.is_positive(call.args[0]):
            return argument if call.op == "abs" else constant(1)
        if len(argument) != 1:
            return None
        ((powers, value),) = argument.items()
        if value != 1:
            inner = self.read(node(call.op, self.bracket({powers: UNIT})))
            return scaled(inner, abs(value) if call.op == "abs" else value / abs(value))
        is_its_size = call.op == "abs" and not any(self.may_be_negative(*each) for each in powers)
        return argument if is_its_size else None

    def _of_negative(self, call: Expr, argument: Sum) -> Sum | None:
        """sin(-u) is -sin(u), and cos(-u) is cos(u)."""
        is_an_angle = bases(argument) == [PI]  # those have their own table
        if is_an_angle or not (parity(call) and argument and max(argument.values()) < 0):
            return None
        return scaled(self.read(node(call.op, self.bracket(scaled(argument, -1)))), parity(call))

    def _of_inverse(self, call: Expr, _: Sum) -> Sum | None:
        """sin(asin(u)) is u, and cos(asin(u)) is sqrt(1 - u**2)."""
        inner, trig = call.args[0], trig_of(call)
        entry = FUNCTIONS.get(inner.op)
        if not (entry and entry.inverts):
            return None
        if entry.inverts == call.op:
            return self.read(inner.args[0])
        inverted = FUNCTIONS[entry.inverts].trig
        if not (trig and inverted and trig.is_hyperbolic == inverted.is_hyperbolic):
            return None
        sine, cosine = (self.read(applied(rule, inner)) for rule in entry.sine_and_cosine)
        return self.times(self.power(sine, trig.sine), self.power(cosine, trig.cosine))

    def _of_odd_root(self, call: Expr, _: Sum) -> Sum | None:
        """cbrt(x**2) is cbrt(x)**2."""
        inner = call.args[0]
        count = inner.args[1].rational if inner.op == "**" else None
        if count and is_whole(count) and _is_odd_root(call.op):
            return self.atom(node(call.op, inner.args[0]), count)
        return None

    def _at_special_angle(self, call: Expr, argument: Sum) -> Sum | None:
        """The values that a course learns by heart, such as sin(pi/6) and atan(1)."""
        if call.names:
            return None
        entry = FUNCTIONS[call.op]
        half_turn = self.atom(PI)
        is_circular = entry.trig and not entry.trig.is_hyperbolic
        if is_circular and argument.keys() <= half_turn.keys():
            return self._circular(call.op, 180 * sum(argument.values(), Fraction()))
        for degrees in map(Fraction, entry.degrees):
            if _acute(degrees) in _SINES and self._circular(entry.inverts, degrees) == argument:
                return scaled(half_turn, degrees / 180) if degrees else {}
        return None

    def _of_sum_of_angles(self, call: Expr, argument: Sum) -> Sum | None:
        """cos(2*(pi - asin(1/4))) is 7/8, by the addition theorems."""
        trig = FUNCTIONS[call.op].trig
        if call.names or not trig or trig.is_hyperbolic:
            return None
        angles = self._known_angles(argument)
        if not angles or not 1 < len(angles) <= _MOST_ANGLES:
            return None
        sine, cosine = ZERO, ONE
        for angle in angles:
            up, across = node("sin", angle), node("cos", angle)
            sine, cosine = sine * across + cosine * up, cosine * across - sine * up
        of_sine, of_cosine = self.read(sine), self.read(cosine)
        if (trig.sine < 0 and not of_sine) or (trig.cosine < 0 and not of_cosine):
            return None
        return self.times(self.power(of_sine, trig.sine), self.power(of_cosine, trig.cosine))

    def _known_angles(self, terms: Sum) -> list[Expr] | None:
        """Angles that add up to a constant, if the sine and the cosine of each have a form."""
        angles = []
        for powers, count in terms.items():
            base = lone_base(powers)
            is_an_arc = base and base.op in FUNCTIONS and FUNCTIONS[base.op].degrees
            if base is PI and is_whole(2 * count):
                angles.append(self.write({powers: count}))
            elif base and is_an_arc and is_whole(count) and abs(count) <= _MOST_ANGLES:
                angles += [base if count > 0 else -base] * int(abs(count))
            elif base and base.op in ("+", "-") and len(terms) == 1:
                return self._known_angles(scaled(self.read(base), count))
            else:
                return None
        return angles

    def _circular(self, name: str, degrees: Fraction) -> Sum | None:
        trig = FUNCTIONS[name].trig
        assert trig
        factors = []
        for angle, exponent in ((degrees, trig.sine), (degrees + 90, trig.cosine)):
            acute = _acute(angle)
            is_pole = exponent < 0 and acute == 0
            if is_pole or acute not in _SINES:
                return None
            sine = self.read(template(_SINES[int(acute)]))
            sign = 1 if angle % 360 < 180 else -1
            factors.append(self.power(scaled(sine, sign), exponent))
        return self.times(*factors)


def _acute(degrees: Fraction) -> Fraction:
    """The angle from 0 to 90 whose sine has the same size."""
    return min(degrees % 180, -degrees % 180)


def _is_odd_root(name: str) -> bool:
    root = FUNCTIONS[name].root
    degree = template(root.degree).rational if root else None
    return degree is not None and degree % 2 == 1
