"""Operators, by recursive descent. Nothing that is read here ever runs as code.

    expression  = either ["?" expression ":" expression | "if" either "else" expression]
                | "if" either "then" expression "else" expression
    either      = both {"or" both}
    both        = comparison {"and" comparison}
    comparison  = sum {("<" | "<=" | ">" | ">=" | "==" | "!=") sum}
    sum         = product {("+" | "-") product}
    product     = signed {("*" | "/" | "%" | "//") signed | power}
    signed      = ("+" | "-") signed | power
    power       = postfix [("**" | "^") signed]
    postfix     = atom {"'"} {superscript | "!" | "°" | percent}

It stands on `atoms`, and `parser` adds names and calls. `nesting` says why rules are generators.
A condition is the number 1 or 0, so `(x > 0)*x` reads as in MATLAB and NumPy.
"""

from collections.abc import Collection

from derivx.errors import clipped
from derivx.graph.expr import COMPARISONS, ONE, ZERO, Expr, choose, node, number, variable
from derivx.notation.read import ambiguities, whole_numbers
from derivx.notation.read.atoms import Atoms
from derivx.notation.read.builders import by_rule, from_degrees, is_condition, truth
from derivx.notation.read.nesting import Rule
from derivx.notation.read.scope import WHOLE, Scope
from derivx.notation.read.tokens import OPERAND_STARTS, PRIME, SHARES, Token

_SUFFIXES = ("raised", "!", "°", "share")
_AFTER_A_TERM = frozenset({"+", "-", ")", ";", "newline", "end"})
_AFTER_A_FACTOR = _AFTER_A_TERM | {"*", "/"}


class Grammar(Atoms):
    def __init__(self, scope: Scope) -> None:
        super().__init__(scope)
        self._open_comparisons = 0
        self._single_connectives: set[int] = set()
        """The positions of each & and | that joins conditions and is not doubled."""

    def is_function(self, name: Token) -> bool:
        raise NotImplementedError

    def check_product(self, left: int, right: int) -> None:
        """Two factors with no sign between them start at these positions, and end at the cursor."""
        raise NotImplementedError

    def with_primes(self, start: int, value: Expr) -> Rule[Expr]:
        raise NotImplementedError

    # Conditions.

    def expression(self) -> Rule[Expr]:
        tokens = self.tokens
        first = tokens.peek()
        if first.kind == "if" and any(t.text == "then" for t in tokens.items[tokens.index :]):
            return (yield from self._if_then())
        value = yield from self._either()
        if tokens.accept("?"):
            condition = value
            chosen = yield from self.nested(self.expression())
            self.expect(":")
        elif tokens.accept("if"):
            chosen = value
            condition = yield from self._either()
            self.expect("else")
        else:
            return value
        self.scope.require_condition(condition, first)
        otherwise = yield from self.nested(self.expression())
        return choose(condition, chosen, otherwise)

    def _if_then(self) -> Rule[Expr]:
        first = self.tokens.take()
        condition = yield from self._either()
        self.scope.require_condition(condition, first)
        if self.tokens.peek().text != "then":
            raise self.unexpected("Write then here.")
        self.tokens.take()
        chosen = yield from self.nested(self.expression())
        self.expect("else")
        otherwise = yield from self.nested(self.expression())
        return choose(condition, chosen, otherwise)

    def _either(self) -> Rule[Expr]:
        start, first = self.tokens.index, self.tokens.peek()
        value = yield from self._both()
        while sign := self._accept_or(value):
            self.scope.require_condition(value, first)
            value = choose(value, ONE, (yield from self._connected(sign, self._both())))
        if self._single_connectives:
            ambiguities.check_single_connective(self.scope, start, self._single_connectives)
        return value

    def _accept_or(self, left: Expr) -> str:
        """The word or; after a condition also | and ||, unless a bar is waiting to be closed."""
        tokens = self.tokens
        if tokens.peek().kind != "|":
            return "or" if tokens.accept("or") else ""
        if self.open_bars or not is_condition(left):
            return ""
        return "||" if tokens.take().touches(tokens.peek()) and tokens.accept("|") else "|"

    def _both(self) -> Rule[Expr]:
        first = self.tokens.peek()
        value = yield from self._comparison()
        while sign := self.tokens.accept("and"):
            self.scope.require_condition(value, first)
            value = choose(value, (yield from self._connected(sign.text, self._comparison())), ZERO)
        return value

    def _connected(self, sign: str, operand: Rule[Expr]) -> Rule[Expr]:
        """What the right side of an "and" or an "or" counts as."""
        first, is_single = self.tokens.peek(), sign in ("&", "|")
        if is_single:
            self._single_connectives.add(self.tokens.index - 1)
        value = yield from operand
        if is_single and self.notation.connects_bits and value not in (ZERO, ONE):
            self.scope.require_condition(value, first)
        return truth(value) if self.notation.connects_to_truth else value

    def _comparison(self) -> Rule[Expr]:
        first = self.tokens.peek()
        left = yield from self.sum()
        result = None
        while sign := self._accept_comparison():
            self._open_comparisons += 1
            right = yield from self.sum()
            self._open_comparisons -= 1
            if result and not self.notation.chains_comparisons:
                why = f"{self.notation.title} compares the result of the first comparison"
                self.scope.differs_from_language(first, "a < b && b < c", "(a < b) < c", why)
            test = node(sign, left, right, ONE, ZERO)
            result = choose(result, test, ZERO) if result else test
            left = right
        return result or left

    def _accept_comparison(self) -> str | None:
        kind = self.tokens.peek().kind
        if kind == "=" and self.notation.equals_compares:
            may_define = self.notation.defines_names and not self.open_calls
            kind = "=" if may_define else "=="
        if kind not in COMPARISONS:
            return None
        self.tokens.take()
        ambiguities.check_not_equal(self.scope)
        return kind

    # Arithmetic.

    def sum(self) -> Rule[Expr]:
        value = yield from self._product()
        while sign := self.tokens.accept("+", "-"):
            value = node(sign.kind, value, (yield from self._product()))
        return value

    def _product(self) -> Rule[Expr]:
        tokens = self.tokens
        start = tokens.index
        slash = None  # the position of the last operator, if that is a /
        may_open_bar = True
        value = self._plain_operand(_AFTER_A_FACTOR) or (yield from self._factor())
        last_factor = start  # its position
        while True:
            position, kind = tokens.index, tokens.peek().kind
            if kind in _AFTER_A_TERM:
                return value
            if kind in ("*", "/"):
                tokens.take()
                last_factor = tokens.index
                factor = self._plain_operand(_AFTER_A_FACTOR) or (yield from self._factor())
                value = node(kind, value, factor)
                slash = position if kind == "/" else None
                if slash:
                    value = whole_numbers.quotient(self.scope, start, value)
            elif kind in self.notation.operators:
                value = yield from self._operation(value)
                slash, last_factor = None, position + 1
            elif not self.operand_follows() or (kind == "|" and is_condition(value)):
                return value
            elif kind == "|" and not may_open_bar:  # |a|b|c| may be |a|*b*|c| or |a*|b|*c|
                raise tokens.error("these bars pair up in two ways", "Use abs(...).", tokens.peek())
            else:
                if tokens.last.kind == "|" and kind != "|":
                    may_open_bar = False
                value = node("*", value, (yield from self._factor_without_sign()))
                if slash:
                    ambiguities.check_factor_after_divisor(self.scope, start, slash, position)
                self.check_product(last_factor, position)
                last_factor = position

    def _plain_operand(self, followers: Collection[str]) -> Expr | None:
        """A number or a variable, if one of these comes after it. Most operands are, and so are
        spared the way down through every rule."""
        tokens = self.tokens
        token = tokens.peek()
        if token.kind not in ("number", "name") or tokens.peek(1).kind not in followers:
            return None
        if token.kind == "name" and (self.scope.has_primes or self.is_function(token)):
            return None
        tokens.deadline.check()
        tokens.index += 1
        return self.scope.value(token) if token.kind == "name" else self.scope.number(token)

    def _factor(self) -> Rule[Expr]:
        return self._tight_operations() if self.notation.operators_bind_tighter else self.signed()

    def _tight_operations(self) -> Rule[Expr]:
        value = yield from self.signed()
        while self.tokens.peek().kind in self.notation.operators:
            value = yield from self._operation(value)
        return value

    def _operation(self, left: Expr) -> Rule[Expr]:
        """One of the notation's own operators, such as %, and its right side."""
        rule = self.notation.operators[self.tokens.take().kind]
        return by_rule(rule, [left, (yield from self.signed())])

    def operand_follows(self) -> bool:
        token = self.tokens.peek()
        if token.text in ("for", "then") and not self.scope.has_value(token):
            return False
        if token.kind == "|":
            return self._bar_opens()
        return token.kind in OPERAND_STARTS

    def _bar_opens(self) -> bool:
        """After a comparison, || and a bar with a space after it mean "or"."""
        bar, following = self.tokens.peek(), self.tokens.peek(1)
        looks_like_or = following.kind == "|" or following.start > bar.end
        return not self.open_bars and not (self._open_comparisons and looks_like_or)

    def _factor_without_sign(self) -> Rule[Expr]:
        first = self.tokens.peek()
        is_typeset = self.notation.name == "latex"
        if first.kind == "number" and not (self.notation.juxtaposes or is_typeset):
            mend = "Write * for a product or ** for a power; write a number without spaces."
            raise self.tokens.error(f"no operator before {clipped(first.text)}", mend, first)
        return self.power()

    def signed(self, minus: Token | None = None) -> Rule[Expr]:
        """`minus` is the sign that was read just before, if any."""
        kind = self.tokens.peek().kind
        is_part_of_base = self.notation.negates_first and self.scope.is_asked
        if kind == "+" or (kind == "-" and not is_part_of_base):
            return self._with_sign(minus)
        return self.power(minus)

    def _with_sign(self, minus: Token | None) -> Rule[Expr]:
        sign = self.tokens.take()
        ambiguities.check_increment(self.scope)
        if sign.kind == "+":
            return (yield from self.nested(self.signed(minus)))
        return node("neg", (yield from self.nested(self.signed(sign))))

    # Powers.

    def power(self, minus: Token | None = None) -> Rule[Expr]:
        tokens = self.tokens
        start = tokens.index
        base = self._plain_operand(("**",)) or (yield from self._signed_postfix())
        if tokens.peek().kind not in ("**", "^"):
            return base
        grouping = self._grouping_of_powers()
        if grouping == "left":
            return (yield from self._powers_from_left(base))
        caret, sign = tokens.index, tokens.take()
        plain = None if self.is_at_the_deepest else self._plain_operand(_AFTER_A_TERM)
        exponent = plain or (yield from self.nested(self.signed()))
        if minus and self.notation.negates_first:
            ambiguities.Power(tokens, base, start, caret).refuse_negated_base(minus)
        if grouping != "right" and not plain:
            yield from self._require_clear_exponent(ambiguities.Power(tokens, base, start, caret))
        return whole_numbers.power(self.scope, start, sign, node("**", base, exponent))

    def _powers_from_left(self, value: Expr) -> Rule[Expr]:
        exponents = []
        while self.tokens.accept("**", "^"):
            exponents.append(self.tokens.peek())
            value = node("**", value, (yield from self._signed_postfix()))
        ambiguities.check_signed_tower(self.scope, exponents)
        return value

    def _grouping_of_powers(self) -> str:
        """The notation's own counts if it was asked for, or if its texts leave no doubt."""
        notation, caret = self.notation, self.tokens.peek()
        if caret.kind == "^" and notation.powers_group == "xor" and self.scope.is_asked:
            cause = f"^ is no power in {notation.title}"
            raise self.tokens.error(cause, "Write pow(a, b), or leave out --notation.", caret)
        return notation.powers_group if self.scope.is_asked or notation.juxtaposes else ""

    def _require_clear_exponent(self, power: ambiguities.Power) -> Rule[None]:
        power.check_tower(self.notation.powers_group == "left")
        power.check_lost_root(self.scope)
        last, following = self.tokens.last, self.tokens.peek()
        runs_on = last.kind in ("number", "name") and last.touches(following)
        if not (runs_on and self.operand_follows()):
            return
        if power.may_take_next_factor(self.is_function(following)):
            factor = self.tokens.index
            yield self._factor_without_sign()
            power.refuse_next_factor(factor)

    def _signed_postfix(self) -> Rule[Expr]:
        """An operand of a power. It has a sign only where that binds tighter than ^."""
        tokens = self.tokens
        first = tokens.peek()
        if first.kind in ("+", "-"):
            tokens.take()
            ambiguities.check_increment(self.scope)
            value = yield from self.nested(self._signed_postfix())
            return node("neg", value) if first.kind == "-" else value
        start = tokens.index
        value = yield from self.atom()
        if tokens.peek().kind == PRIME:
            value = yield from self.with_primes(start, value)
        while tokens.peek().kind in _SUFFIXES:
            value = yield from self._with_suffix(value, first)
        return value

    def _with_suffix(self, value: Expr, first: Token) -> Rule[Expr]:
        tokens = self.tokens
        kind = tokens.take().kind
        if kind == "share":
            share = node("/", value, number(10 ** SHARES[tokens.last.text]))
            return node("*", share, variable(WHOLE)) if WHOLE in self.scope.given else share
        if kind == "°":
            return from_degrees(value)
        if kind == "!":
            if tokens.accept("!"):
                raise tokens.error("!! is not read", "Use gamma.", first, tokens.last)
            return node("gamma", node("+", value, ONE))
        if tokens.peek(3).kind == "√" and not value.names:  # 2³√x
            tokens.index += 4
            raise tokens.two_readings(first, "a*nthroot(x, n)", "a^n*sqrt(x)")
        return node("**", value, (yield from self.atom()))
