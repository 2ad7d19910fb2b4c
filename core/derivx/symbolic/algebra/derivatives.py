"""The differentiator's steps, carried out on sums of terms."""

from collections.abc import Mapping

from derivx.graph.expr import Expr, in_order
from derivx.symbolic.algebra.reading import Algebra
from derivx.symbolic.algebra.sums import Sum
from derivx.symbolic.algebra.trigonometry import with_quotients
from derivx.symbolic.differentiator import Differentiator, RuleStep, prime


class TermDerivatives:
    """`bodies` has the formula of each name that depends on the differentiator's variable."""

    def __init__(
        self, algebra: Algebra, differentiator: Differentiator, bodies: Mapping[str, Expr]
    ) -> None:
        self._algebra = algebra
        self._differentiator = differentiator
        self._bodies = bodies
        self._known: dict[Expr, Sum] = {}

    def of(self, terms: Sum) -> Sum:
        """Terms are products of powers of bases, so the derivatives of the bases fix theirs."""
        algebra, parts = self._algebra, []
        for powers, value in terms.items():
            for base, exponent in powers:
                if inner := self._of_base(base):
                    lowered = algebra.term(value * exponent, {**dict(powers), base: exponent - 1})
                    parts.append(algebra.times(lowered, inner))
        return algebra.add(*parts)

    def _of_base(self, base: Expr) -> Sum:
        if base not in self._known:
            self._known[base] = self._find(base) if self._differentiator.varies(base) else {}
        return self._known[base]

    def _find(self, base: Expr) -> Sum:
        algebra = self._algebra
        if base.name in self._bodies:
            return self.of(algebra.read(self._bodies[base.name]))
        if base in algebra.sums and base not in algebra.exponentials:
            return self.of(algebra.sums[base])
        if base.op == "/" and not algebra.read(base.args[1]):  # its derivative has no value either
            return algebra.atom(base)
        return self._carried_out(self._differentiator.step(base))

    def _carried_out(self, step: RuleStep) -> Sum:
        """The right side, with the terms of each derivative in place of its prime."""
        algebra = self._algebra
        filled = {prime(part): self.of(algebra.read(part)) for part in step.needed}

        def terms_of(expr: Expr) -> Sum:
            return filled[expr] if expr in filled else algebra.read(expr)

        for expr in in_order([step.right_side]):
            if any(arg in filled for arg in expr.args):
                terms = algebra.operation(expr, [terms_of(arg) for arg in expr.args])
                # A book writes u'/u as -tan(x), where u is cos(x).
                filled[expr] = with_quotients(algebra, terms) if expr.op == "/" else terms
        return terms_of(step.right_side)
