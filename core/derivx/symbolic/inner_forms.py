"""The derivatives inside a formula, each in its tidied form."""

from derivx.graph.expr import Differentiation, Expr, asked_in, in_order, node, substitute
from derivx.graph.forward import partial
from derivx.graph.inner import worked_out
from derivx.symbolic.tidying import Tidier


class InnerForms:
    def __init__(self, tidier: Tidier) -> None:
        self._tidier = tidier
        self._known: dict[Differentiation, Expr] = {}

    def within(self, expr: Expr) -> Expr:
        """The formula with those forms in it."""
        forms = {}
        for part in in_order([expr]):
            if asked := asked_in(part):
                values = asked.values(part.args[3].args[1])
                inputs = {name: self.within(value) for name, value in (values or {}).items()}
                is_formula = inputs and part.names  # a constant has been settled exactly
                forms[part] = (
                    substitute(self._of(asked), inputs) if is_formula else worked_out(part)
                )
        return substitute(expr, forms) if forms else expr

    def _of(self, asked: Differentiation) -> Expr:
        if asked not in self._known:
            body, name = self.within(asked.body), asked.variable
            if asked.is_along_a_curve:
                speed = self.slope(self.within(asked.by), name, 1)
                for _ in range(asked.order):
                    body = self._tidier.as_it_stands(node("/", self.slope(body, name, 1), speed))
                self._known[asked] = body
            else:
                self._known[asked] = self.slope(body, name, asked.order)
        return self._known[asked]

    def slope(self, body: Expr, name: str, order: int) -> Expr:
        untidied = partial(body, name, order)
        form, holes = self._tidier.derivative(untidied, body, [name] * order)
        return untidied if holes else form
