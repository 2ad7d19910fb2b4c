"""The lines of the working, from the outside in, as a textbook has them.

A line holds derivatives that are still to be done, as primes. The next line has one of the
differentiator's steps in place of each. Sums and constant factors cost no line of their own, and
what a table of derivatives gives, as for 3*x**2 + sin(x), is put in at once.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from derivx.graph.expr import ONE, ZERO, Expr, in_order, is_unknown_call, node, substitute, variable
from derivx.graph.formula import Formula
from derivx.graph.forward import partial
from derivx.notation.write.spelling import shorthands_of
from derivx.symbolic.differentiator import (
    LINEAR,
    LOGARITHMIC,
    PRIME,
    Differentiator,
    RuleStep,
    catalogue_table,
    prime,
)
from derivx.symbolic.textbook import decimals_in
from derivx.symbolic.tidying import Tidier
from derivx.symbolic.working.expanding import multiplied_out, term_by_term
from derivx.symbolic.working.logarithms import as_logarithms
from derivx.symbolic.working.powers import as_powers

SIMPLIFY = "simplify"
_AS_POWERS, _AS_LOGARITHMS = _REWRITINGS = "write as powers", "laws of logarithms"
_LARGEST_TIDIED = 300  # operations, in the derivative of a part
_LARGEST_IN_ONE_CHAIN = 40  # operations; the parts of a longer formula are worked first
_LETTERS = ("u", "v", "w")  # for a power whose logarithm is taken


class Line(NamedTuple):
    """left = right, by these rules."""

    rules: Sequence[str]
    left: Expr
    right: Expr


class _Known(NamedTuple):
    """A derivative that needs no further line, with the rules that gave it."""

    value: Expr
    rules: Sequence[str]


class Worksheet:
    """The derivatives of a formula's parts in one variable. Those of its unknowns stay primes."""

    def __init__(self, formula: Formula, name: str, tidier: Tidier) -> None:
        self.name = name
        self._tidier = tidier
        self._unknowns = formula.unknowns
        self._named = formula.definitions
        self._decimals = decimals_in(formula.expressions)
        self._titles = dict(zip(formula.outputs, formula.titles, strict=True))
        self._taken = {name, *formula.names, *formula.labels, *formula.definitions.values()}
        rewritings = {
            _AS_POWERS: lambda part: as_powers(part, self._varies, self._named),
            _AS_LOGARITHMS: lambda part: as_logarithms(part, self._varies, self._named),
        }
        self._differentiator = Differentiator(
            name, formula.unknowns, self._named, _tidied_table, shorthands_of(formula), rewritings
        )
        self._steps: dict[Expr, RuleStep] = {}
        self._known: dict[Expr, _Known] = {}
        self._in_tables: set[Expr] = set()

    def preparation(self, roots: Sequence[Expr]) -> Iterator[Line]:
        """The lines of the parts that are worked before the roots. Call it first."""
        for root in roots:
            steps = list(self._differentiator.steps(root, done=self._steps))
            large = (step for step in steps if step.part.size > _LARGEST_IN_ONE_CHAIN)
            of_large = {part for step in large for part in step.needed}
            for step in steps:
                part = step.part
                self._steps[part] = step
                if part not in self._named:
                    self._look_up(step)
                is_apart = part in self._named or part in of_large or step.rule == LOGARITHMIC
                is_for_its_chain = part is root and not self._unknowns
                if is_apart and self._needs_a_line(part) and not is_for_its_chain:
                    yield from self._apart(part)

    def chain(self, root: Expr) -> list[Line]:
        """Down to a derivative that is not yet tidied."""
        if self._steps[root].rule == LOGARITHMIC and root not in self._known:
            return self._by_logarithms(root)
        lines: list[Line] = []
        laws: list[str] = []
        rewritten = self._rewritten(root, laws)
        if laws:
            lines += [*self.preparation([rewritten]), Line(laws, prime(root), prime(rewritten))]
        rule = self._steps[rewritten].rule
        rules = [rule] if rule in LINEAR and rewritten.op != "neg" else []
        first = self._opened(rewritten, rules, is_whole=True)
        lines.append(Line(rules or [rule], prime(root), first))
        lines += (Line(used, prime(root), right) for used, (right,) in self.continued([first]))
        return lines

    def continued(self, sides: Sequence[Expr]) -> Iterator[tuple[list[str], list[Expr]]]:
        """The rules and the sides of each further line, until no derivative is left to do."""
        while pending := [part for part in in_order(sides) if self._is_pending(part)]:
            rules: list[str] = []
            done = {part: self._advanced(part.args[0], rules) for part in pending}
            sides = [substitute(side, done) for side in sides]
            yield rules or [self._steps[part.args[0]].rule for part in pending], sides

    def simplified_to(self, line: Line, form: Expr) -> Iterator[Line]:
        """The last line of a chain, and those that lead from it to its tidied form."""
        yield line
        is_plain = not (self._named or self._unknowns)  # the algebra knows no names or primes
        is_joined = form.op not in ("+", "-")
        if is_plain and (opened := multiplied_out(line.right, self._decimals)):
            yield Line(["multiply out"], line.left, opened)
        elif is_plain and is_joined and (terms := term_by_term(line.right, self._decimals)):
            yield Line(["tidy each term"], line.left, terms)
        yield Line([SIMPLIFY], line.left, form)

    def _varies(self, expr: Expr) -> bool:
        return self._differentiator.varies(expr)

    def _is_pending(self, expr: Expr) -> bool:
        return expr.op == PRIME and expr.args[0].name not in self._unknowns

    def _needs_a_line(self, part: Expr) -> bool:
        return part not in self._known and bool(part.args) and self._varies(part)

    def _look_up(self, step: RuleStep) -> None:
        """Notes its derivative, if a table of derivatives and the linear rules give it."""
        part, needed = step.part, step.needed
        if not self._varies(part) or part.name:
            self._known[part] = _Known(step.right_side, ())
            self._in_tables.add(part)
            return
        passes_on = step.rule in (*LINEAR, *_REWRITINGS)
        is_in_tables = self._in_tables.issuperset(needed) and (passes_on or not needed)
        if not is_in_tables or not part.names.isdisjoint(self._unknowns):
            return
        value = _filled(step, {inner: self._known[inner].value for inner in needed})
        if part.op not in ("+", "-") or not passes_on:  # a sum is left term by term
            value = self._tidied(value, part)
        rules = [rule for inner in needed for rule in self._known[inner].rules]
        self._known[part] = _Known(value, [*dict.fromkeys(rules)] if passes_on else [step.rule])
        self._in_tables.add(part)

    def _apart(self, part: Expr) -> Iterator[Line]:
        *lines, last = self.chain(part)
        value = self._tidied(last.right, part)
        yield from (*lines, *self.simplified_to(last, value))
        self._known[part] = _Known(value, ["from above"])

    def _tidied(self, derivative: Expr, part: Expr) -> Expr:
        if derivative.size > _LARGEST_TIDIED or not derivative.args:
            return derivative
        if part.names.isdisjoint(self._unknowns):
            return self._tidier.derivative(derivative, part, [self.name]).form
        rates = rate_variables(self._unknowns)
        form = self._tidier.as_it_stands(substitute(derivative, rates))
        return substitute(form, {rate: primed for primed, rate in rates.items()})

    def _advanced(self, part: Expr, rules: list[str]) -> Expr:
        """What stands for the part's derivative in the next line. It adds to `rules`."""
        if part not in self._known:
            return self._opened(part, rules)
        value, used = self._known[part]
        rules += used
        return value

    def _opened(self, part: Expr, rules: list[str], is_whole: bool = False) -> Expr:
        """The right side of its step. `is_whole` says that no other rule has come before."""
        step = self._steps[part]
        if step.rule in LINEAR:
            # The table's entries are the whole work here, so they are not tidied at once.
            is_spelled_out = is_whole and part in self._in_tables
            values = {
                inner: self._opened(inner, rules, is_whole)
                if (inner.args and is_spelled_out) or inner not in self._known
                else self._advanced(inner, rules)
                for inner in step.needed
            }
            return _filled(step, values)
        if self._varies(part):
            rules += step.rule.split(", ")
        is_an_inner_chain = step.rule.endswith("chain rule") and not is_whole
        plain = {}  # what is too plain for a prime: x, f(x), and the 2*x of an inner sin(2*x)
        for inner in filter(self._known.__contains__, step.needed):
            value, used = self._known[inner]
            if not inner.args or is_unknown_call(inner) or (is_an_inner_chain and not used):
                plain[prime(inner)] = value
        return substitute(step.right_side, plain)

    def _rewritten(self, part: Expr, laws: list[str]) -> Expr:
        """With each term as a book writes it before it differentiates. It adds to `laws`."""
        step = self._steps[part]
        if step.rule in _REWRITINGS:
            laws.append(step.rule)
            return step.needed[0]
        if step.rule not in LINEAR:
            return part
        is_open = [p for p in step.needed if p in self._in_tables or p not in self._known]
        terms = {prime(inner): inner for inner in step.needed}
        changed = {prime(inner): self._rewritten(inner, laws) for inner in is_open}
        return substitute(step.right_side, terms | changed) if laws else part

    def _by_logarithms(self, power: Expr) -> list[Line]:
        base, exponent = power.args
        letter = variable(self._letter_for(power))
        logarithm = node("*", exponent, node("log", base))
        ratio = node("/", prime(letter), letter)
        lines = [
            *self.preparation([logarithm]),
            Line([LOGARITHMIC], letter, power),
            Line(["take logarithms"], node("log", letter), logarithm),
            Line(["differentiate both sides"], ratio, prime(logarithm)),
            *(line._replace(left=ratio) for line in self.chain(logarithm)),
        ]
        slope = self._tidied(lines[-1].right, logarithm)
        return [
            *lines[:-1],
            *self.simplified_to(lines[-1], slope),
            Line([f"multiply by {letter.name}"], prime(letter), node("*", power, slope)),
        ]

    def _letter_for(self, power: Expr) -> str:
        """Its own name, or a free one. That is y only for the whole function."""
        if name := self._named.get(power) or self._titles.get(power):
            return name
        usual = ("y", *_LETTERS) if power in self._titles else _LETTERS
        numbered = (f"u{number}" for number in range(1, len(self._taken) + 2))
        letter = next(name for name in (*usual, *numbered) if name not in self._taken)
        self._taken.add(letter)
        return letter


def rate_variables(unknowns: Sequence[str]) -> dict[Expr, Expr]:
    """A variable for the prime of each, since the algebra and its checks know no primes."""
    return {prime(variable(name)): variable(f"{name}'") for name in unknowns}


def _filled(step: RuleStep, values: dict[Expr, Expr]) -> Expr:
    """The right side of a linear rule, with values for its primes, and no + 0 or * 1."""
    done = {prime(part): value for part, value in values.items()}
    for expr in in_order([step.right_side], without=done):
        if any(arg in done for arg in expr.args):
            done[expr] = _without_units(expr.op, *(done.get(arg, arg) for arg in expr.args))
    return done.get(step.right_side, step.right_side)


def _without_units(op: str, *args: Expr) -> Expr:
    first, last = args[0], args[-1]
    if last is {"+": ZERO, "-": ZERO, "neg": ZERO, "*": ONE}.get(op):
        return first
    if first is ZERO and op in ("+", "-"):
        return last if op == "+" else node("neg", last)
    return last if first is ONE and op == "*" else node(op, *args)


def _tidied_table(call: Expr) -> list[Expr]:
    """As a book's table of derivatives has them: 2*exp(-u**2)/sqrt(pi) for erf(u)."""
    if len(call.args) > 1:
        return catalogue_table(call)
    outer = node(call.op, variable("u"))
    slope = Tidier([outer], {}).derivative(partial(outer, "u"), outer, ["u"]).form
    return [substitute(slope, {"u": call.args[0]})]
