"""A formula on one side of a point: at point + t*direction, for all small enough t > 0.

With no direction, that is the exact value at the point itself.
"""

from collections.abc import Generator, Mapping
from contextlib import suppress
from fractions import Fraction
from math import factorial

from derivx.catalogue import FUNCTIONS
from derivx.catalogue.entry import Entry, Local
from derivx.graph.expr import (
    COMPARISONS,
    ONE,
    PI,
    Differentiation,
    Expr,
    node,
    number,
    substitute,
    variable,
)
from derivx.graph.forward import Formulas, derivatives
from derivx.graph.rules import applied, definition, slopes
from derivx.graph.walk import Steps, Unclear, Undefined, Walker, each
from derivx.numbers.constants import Constants
from derivx.numbers.expansion import UNIT, Expansion, Expansions, Scale, constant
from derivx.numbers.exponents import Irrational, exact
from derivx.numbers.waves import Phase, has_waves, is_wave, wave

_LONGEST_PRODUCT = 64
_SPARE_DEPTH = 6  # for the terms that cancel in a difference quotient
_LOG, _LOG_LOG = Scale(logs=1), Scale(loglogs=1)
_ASIDE = number(Fraction(1, 1009))


class AtConstant(Formulas):
    """Taylor coefficients of a function at exact values of its arguments."""

    def __init__(self, constants: Constants, point: Mapping[str, Expr]) -> None:
        self.constants = constants
        self.point = point

    def value(self, expr: Expr) -> Expr:
        return substitute(expr, self.point, self.constants.build)


class Germs(Walker[Expansion]):
    def __init__(
        self,
        point: Mapping[str, Expr],
        direction: Mapping[str, int],
        series: Expansions,
        phase: Phase | None = None,
    ) -> None:
        """With a `phase`, the expansions hold only along the sequence of t that it picks."""
        super().__init__(series.constants.deadline)
        self.point = point
        self.direction = direction
        self.series = series
        self.constants = series.constants
        self.may_break = False
        """Whether there may be further breaks however near the point."""
        self.waves = 0
        self.clocks = 0
        """How many of the parts that oscillate could be held at a phase."""
        self._phase = phase
        self._clock: Expr | None = None

    def step(self, expr: Expr) -> Steps[Expansion]:
        if is_wave(expr.name):
            return constant(expr)._replace(rough=True)
        found = yield from self._expanded(expr)
        parts = () if expr.op in COMPARISONS else map(self.known.get, expr.args)
        inherits = found.error and any(isinstance(p, Expansion) and p.rough for p in parts)
        if inherits or (self.waves and any(has_waves(value) for _, value in found.terms)):
            return found._replace(rough=True)
        return found

    def _wave(self) -> Expansion:
        self.waves += 1
        return constant(wave(self.waves))._replace(rough=True)

    def _between(self, one: Expansion, other: Expansion) -> Expansion:
        series, half = self.series, ONE / 2
        if (gap := self._difference(one, other)).size is None:
            return one
        swing = series.multiply(self._wave(), gap)
        return series.add(series.add(one, other), swing).scaled(UNIT, half)

    def _at_the_phase(self, turns: Expr) -> Generator[Expr, Expansion, Expr | None]:
        """An unbounded count of turns, less a whole number, at the values of t that `phase` picks.

        The clock is continuous and unbounded, so it passes share + n*k for any n and all large k.
        Take n to be a multiple of every denominator of a ratio between some `turns` and the clock.
        """
        own = yield turns
        with suppress(Unclear):
            if self._clock is None and not own.rough and isinstance(self.series.split(own), int):
                if self._phase and self._phase.clock == self.clocks:
                    self._clock = turns
                self.clocks += 1
            if self._phase is None or self._clock is None:
                return None
            mine, theirs = self.series.lead(own), self.series.lead((yield self._clock))
            if not mine or not theirs or mine[0] != theirs[0]:
                return None
            ratio = self.constants.exponent(mine[1] / theirs[1])
            if not isinstance(ratio, Irrational):
                rest = turns - self._clock * number(ratio) + self._phase.share * number(ratio)
                if isinstance(self.series.split((yield rest)), tuple):
                    return rest
        return None

    def _expanded(self, expr: Expr) -> Steps[Expansion]:
        op, series = expr.op, self.series
        if expr.rational is not None:
            return constant(number(expr.rational))
        if expr.name:
            shift = (Scale(power=-1), number(self.direction.get(expr.name, 0)))
            return series.collect([*(yield self.point[expr.name]).terms, shift], None, False)
        if not expr.args:
            return constant(expr)
        if op in COMPARISONS:
            return (yield from self._where(expr))
        if isinstance(expr.args[0], Differentiation):
            return (yield from self._inner_derivative(expr.args[0], expr.args[1]))
        args: list[Expansion] = yield from each(expr.args)
        if op in FUNCTIONS:
            return (yield from self._function(expr, args))
        return (yield from self._arithmetic(expr, args))

    def _inner_derivative(self, asked: Differentiation, zero: Expr) -> Steps[Expansion]:
        """On a break of its body. One that is followed along the break is not settled."""
        from derivx.exact.inner import slope_on_a_break

        if (values := asked.values(zero)) is None:
            raise Unclear
        point = {}
        for name, given in values.items():
            value = yield given
            if value.error or value.rough or any(scale != UNIT for scale, _ in value.terms):
                raise Unclear
            point[name] = value.terms[0][1] if value.terms else number(0)
        series = Expansions(self.constants, self.series.depth + _SPARE_DEPTH)
        return constant(slope_on_a_break(asked, lambda way: Germs(point, way, series), series))

    def _arithmetic(self, expr: Expr, args: list[Expansion]) -> Steps[Expansion]:
        match expr.op:
            case "neg":
                return -args[0]
            case "+":
                return self._cancelled(expr, self.series.add(*args))
            case "-":
                return self._cancelled(expr, self._difference(*args))
            case "*":
                return self.series.multiply(args[0], args[1])
            case "/":
                return (yield from self._quotient(expr, *args))
        if self._alternates(expr):
            base, count = expr.args
            return (yield node("*", node("cos", PI * count), (-base) ** count))
        return self._power(*args)

    def _function(self, expr: Expr, args: list[Expansion]) -> Steps[Expansion]:
        """The scales of an expansion are made of exp and log, so those have rules of their own."""
        entry = FUNCTIONS[expr.op]
        if expr.op == "exp":
            return self._exp(*args)
        if expr.op == "log":
            return self._log(*args)
        if entry.is_staircase:
            return (yield from self._floor(expr.args[0], *args))
        if entry.definitions:
            return (yield definition(expr))
        return (yield from self._call(expr, args))

    def _alternates(self, expr: Expr) -> bool:
        """Whether a part that has its expansion is like (-1)**floor(1/t)."""
        if expr.op != "**" or expr.args[1].op not in ("floor", "ceil"):
            return False
        base, count = map(self.known.get, expr.args)
        is_rough = isinstance(count, Expansion) and count.rough
        return is_rough and isinstance(base, Expansion) and self.series.sign(base) < 0

    def _quotient(self, expr: Expr, top: Expansion, bottom: Expansion) -> Steps[Expansion]:
        if self._alternates(expr.args[1]):  # never zero, though its wave might be
            base, count = expr.args[1].args
            return (yield node("*", expr.args[0], node("**", node("/", ONE, base), count)))
        if top is bottom and self.series.sign(top):
            return constant(ONE)
        return self.series.divide(top, bottom)

    def _difference(self, left: Expansion, right: Expansion) -> Expansion:
        # One object stands for one function, whatever its truncation leaves out.
        return Expansion() if left is right else self.series.add(left, -right)

    def _cancelled(self, expr: Expr, value: Expansion) -> Expansion:
        """Exactly zero for an identity, as sin(x)**2 + cos(x)**2 - 1 is. No depth shows that."""
        balls = (self.constants.ball(coefficient, 128) for _, coefficient in value.terms)
        is_inexact = (value.error or value.rough) and not has_waves(expr)
        if not is_inexact or not all(ball is not None and ball.contains(0) for ball in balls):
            return value
        names = expr.names & self.point.keys()
        beside = {n: self.point[n] + _ASIDE * self.direction.get(n, 0) for n in names}
        return Expansion() if self.constants.is_identity(expr, beside) else value

    def _where(self, expr: Expr) -> Steps[Expansion]:
        difference = yield node("-", *expr.args[:2])
        try:
            side = self.series.sign(difference)
        except Unclear:
            self.may_break = True
            try:
                yes, no = yield from each(expr.args[2:])
            except Undefined:
                raise Unclear from None
            return self._between(yes, no)  # either branch may hold
        return (yield expr.args[2 if COMPARISONS[expr.op](side, 0) else 3])

    def _floor(self, argument: Expr, value: Expansion) -> Steps[Expansion]:
        series = self.series
        with suppress(Unclear):
            if isinstance(parts := series.split(value), tuple):
                whole, is_whole = self.constants.floor(parts[0])
                is_below = is_whole and series.sign((yield node("-", argument, whole))) < 0
                return constant(whole - int(is_below))
            if (rest := (yield from self._at_the_phase(argument))) is not None:
                return (yield argument - rest + node("floor", rest))._replace(rough=True)
        self.may_break = True
        return series.add(value, self._between(Expansion(), constant(-ONE)))

    def _factored(self, value: Expansion) -> tuple[Scale, Expr, Expansion]:
        """A value that is not zero, as scale * coefficient * (1 + small)."""
        if (leading := self.series.lead(value)) is None:
            raise Undefined
        scale, coefficient, rest = leading
        return scale, coefficient, rest.scaled(scale.raised(-1), ONE / coefficient)

    def _log(self, value: Expansion) -> Expansion:
        scale, coefficient, small = self._factored(value)
        if self.constants.sign(coefficient) < 0:
            raise Undefined
        if scale.loglogs:
            raise Unclear
        taylor = [number(Fraction((-1) ** (k + 1), k)) for k in range(1, self.series.depth + 1)]
        rest = self.series.compose([self.constants.build("log", coefficient), *taylor], small)
        large = {**scale.rates, _LOG: scale.power, _LOG_LOG: scale.logs}
        terms = [*((own, exact(c)) for own, c in large.items()), *rest.terms]
        return self.series.collect(terms, rest.error, rest.rough)

    def _exp(self, value: Expansion) -> Expansion:
        large = {s: c for s, c in value.terms if s > UNIT and self.constants.sign(c)}
        try:
            if not all(s > _LOG or s in (_LOG, _LOG_LOG) for s in large):
                raise Unclear
            parts = self.series.split(
                value._replace(terms=tuple(t for t in value.terms if t[0] <= UNIT))
            )
            if any(map(has_waves, large.values())):
                raise Unclear
            rates = {s: self.constants.exponent(c) for s, c in large.items()}
        except Unclear:
            if large and max(large) > _LOG and self.constants.sign(large[max(large)]) < 0:
                return Expansion((), Scale(power=-2 * self.series.depth), value.rough)
            raise
        assert not isinstance(parts, int)
        powers = rates.pop(_LOG, 0), rates.pop(_LOG_LOG, 0), 0
        taylor = [number(Fraction(1, factorial(k))) for k in range(self.series.depth + 1)]
        factor = self.constants.build("exp", parts[0])
        return self.series.compose(taylor, parts[1]).scaled(Scale.of(rates, *powers), factor)

    def _power(self, base: Expansion, exponent: Expansion) -> Expansion:
        series = self.series
        parts = None if exponent.error or exponent.rough else series.split(exponent)
        if isinstance(parts, tuple) and series.lead(parts[1]) is None:
            return self._constant_power(base, parts[0])
        side = series.sign(base)
        if side > 0:
            return self._exp(series.multiply(exponent, self._log(base)))
        if side == 0 and series.sign(exponent) > 0:
            return Expansion()
        if side and exponent.rough:  # it may stay on whole numbers
            raise Unclear
        parts = series.split(exponent) if side else None
        if isinstance(parts, tuple) and self.constants.floor(parts[0])[1]:
            series.lead(parts[1])  # unclear, unless the exponent moves off its whole number
        raise Undefined

    def _constant_power(self, base: Expansion, exponent: Expr) -> Expansion:
        series = self.series
        whole, is_whole = self.constants.floor(exponent)
        if is_whole and 0 <= (count := int(whole.rational or 0)) <= _LONGEST_PRODUCT:
            result = constant(ONE)
            for bit in bin(count)[2:]:
                result = series.multiply(result, result)
                result = series.multiply(result, base) if bit == "1" else result
            return result
        if self.constants.sign(exponent) > 0 and series.lead(base) is None:
            return Expansion()
        scale, coefficient, small = self._factored(base)
        if self.constants.sign(coefficient) < 0 and not is_whole:
            raise Undefined
        exponent = whole if is_whole else exponent
        taylor = [ONE]
        for k in range(series.depth if small.size else 0):
            taylor.append(taylor[-1] * (exponent - k) / (k + 1))
        scale = scale if scale == UNIT else scale.raised(self.constants.exponent(exponent))
        factor = self.constants.build("**", coefficient, exponent)
        return series.compose(taylor, small).scaled(scale, factor)

    def _call(self, expr: Expr, args: list[Expansion]) -> Steps[Expansion]:
        """A function of one or two arguments, after any constant parameters."""
        entry = FUNCTIONS[expr.op]
        limits: dict[str, Expr] = {}
        smalls: dict[str, Expansion] = {}
        for letter, arg in zip(entry.parameters, args, strict=True):
            parts = self._limit_of_argument(entry, arg)
            if isinstance(parts, int):
                # The rules are for u, and for parameters that are known exactly.
                has_a_rule = letter == "u" and not smalls
                if not has_a_rule or any(map(has_waves, limits.values())):
                    raise Unclear
                return (yield from self._far_from_zero(expr, parts))
            limits[letter] = parts[0]
            if parts[1].size:
                smalls[letter] = parts[1]
        return (yield from self._near_the_limits(expr, limits, smalls))

    def _limit_of_argument(self, entry: Entry, arg: Expansion) -> tuple[Expr, Expansion] | int:
        """The limit and what is left; or, for an argument without bound, its sign."""
        try:
            return self.series.split(arg)
        except Unclear:
            if entry.far and entry.far.oscillates:  # such a rule holds for every u
                return 1
            raise

    def _far_from_zero(self, expr: Expr, sign: int) -> Steps[Expansion]:
        entry = FUNCTIONS[expr.op]
        if entry.is_periodic:
            rest = yield from self._at_the_phase(node("/", expr.args[0], PI * 2))
            return self._wave() if rest is None else (yield node(expr.op, rest * PI * 2))
        one_sided = entry.far_right if sign > 0 else entry.far_left
        return (yield from self._local(entry.far or one_sided, expr))

    def _near_the_limits(
        self, expr: Expr, limits: dict[str, Expr], smalls: dict[str, Expansion]
    ) -> Steps[Expansion]:
        """Each argument is its limit, plus its entry in `smalls` if it moves."""
        entry = FUNCTIONS[expr.op]
        unsteady = {*smalls, *(letter for letter in limits if has_waves(limits[letter]))}
        if not unsteady <= set("uv"):  # a parameter that is not known exactly
            raise Unclear
        if rule := entry.guard or entry.breaks:
            side = self.series.sign((yield applied(rule, node(expr.op, *limits.values()))))
            if entry.guard and side < 0:
                raise Undefined
            if not side:
                return (yield from self._local(entry.near, expr))
        named = [variable(name) if name in smalls else limits[name] for name in limits]
        system = AtConstant(self.constants, limits)
        call = node(expr.op, *named)
        if "v" in unsteady:
            self._require_slopes(call, system)
        return self._taylor(call, list(smalls.items()), system, self.series.depth)

    def _require_slopes(self, call: Expr, system: AtConstant) -> None:
        """A function of two arguments may be smooth in u just while v stays put."""
        for _, slope in slopes(call):
            if self.constants.ball(system.value(slope), 512) is None:
                raise Unclear

    def _taylor(
        self, expr: Expr, smalls: list[tuple[str, Expansion]], system: AtConstant, depth: int
    ) -> Expansion:
        """A smooth formula, where each name is its limit plus something that tends to zero."""
        series = self.series
        if not smalls:
            return constant(system.value(expr))
        (name, small), *others = smalls
        if not others:
            found = derivatives(expr, name, depth, system, self.deadline)
            return series.compose([c / factorial(k) for k, c in enumerate(found)], small)
        total = Expansion((), small.size and small.size.raised(depth + 1), small.rough)
        power = constant(ONE)
        for k, formula in enumerate(derivatives(expr, name, depth, Formulas(), self.deadline)):
            coefficient = self._taylor(formula / factorial(k), others, system, depth - k)
            total = series.add(total, series.multiply(coefficient, power))
            power = series.multiply(power, small)
        return total

    def _local(self, local: Local | None, call: Expr) -> Steps[Expansion]:
        guard = FUNCTIONS[call.op].guard
        if guard and self.series.sign((yield applied(guard, call))) < 0:
            raise Undefined
        if local is None:
            raise Unclear
        value, error = yield from each([applied(local.formula, call), applied(local.error, call)])
        size = error.size
        with suppress(Unclear):
            size = (self.series.lead(error) or [None])[0]
        return self.series.add(value, Expansion((), size, local.oscillates or error.rough))
