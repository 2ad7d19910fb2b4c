"""What the algebra asks of the catalogue about a base."""

from derivx.catalogue import FUNCTIONS
from derivx.catalogue.entry import Root, Trig
from derivx.graph.expr import Expr, node

# The circular and hyperbolic functions, as powers of a sine and of a cosine.
SINE, COSINE = (1, 0), (0, 1)
TANGENT, COTANGENT = (1, -1), (-1, 1)
SECANT, COSECANT = (0, -1), (-1, 0)

_TRIG_NAMES = {
    (entry.trig.sine, entry.trig.cosine, entry.trig.is_hyperbolic): entry.name
    for entry in FUNCTIONS.values()
    if entry.trig
}


def root_of(expr: Expr) -> Root | None:
    entry = FUNCTIONS.get(expr.op)
    return entry.root if entry else None


def trig_of(expr: Expr) -> Trig | None:
    entry = FUNCTIONS.get(expr.op)
    return entry.trig if entry else None


def parity(call: Expr) -> int:
    """-1 for an odd function, 1 for an even one, and else 0."""
    if trig := trig_of(call):
        return -1 if trig.sine else 1
    return -1 if FUNCTIONS[call.op].is_odd else 0


def trig_kind(expr: Expr) -> tuple[int, int] | None:
    """SINE for both sin(u) and sinh(u), and so on."""
    trig = trig_of(expr)
    return (trig.sine, trig.cosine) if trig else None


def relative(call: Expr, kind: tuple[int, int]) -> Expr:
    """Another function of the same angle, hyperbolic if this one is."""
    trig = trig_of(call)
    assert trig
    return node(_TRIG_NAMES[*kind, trig.is_hyperbolic], *call.args)
