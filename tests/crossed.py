"""Seeded command lines that cross every function, and extreme constants, with every mode."""

import random
import shlex
from typing import NamedTuple

from derivx.catalogue import FUNCTIONS
from derivx.code.languages import LANGUAGES
from derivx.numeric.methods import NAMES as METHODS
from derivx_cli.formats import FORMATS

EXPONENTS = (-300, -160, -40, -20, -8, -3, 0, 0, 1, 3, 6, 10, 20, 40, 160, 300)
# {call} is a function of an inner formula, and {a} and {b} are constants.
INNER = ("x", "{a}*x", "x + {a}", "x^2 - {a}", "{a}/x", "x*{a} + {b}")
OUTER = ("{call}", "{call}", "{b}*{call}", "1/({call} - {b})", "x*{call} + {b}", "{call}^{b}")
# {f} is a formula in x, and {at} and {size} are constants.
MODES = {
    "symbolic": "{f}",
    "second symbolic": "{f} -n 2",
    "rules": "{f} --explain",
    "point": "{f} --at {at}",
    "all methods": "{f} --at {at} -m all -n 2",
    "one method": "{f} --at {at} -m {method} --stencil 0,1,3 --step {size}",
    "measured steps": "{f} --at {at} -m central --step auto --typical-x {size}",
    "single": "{f} --at {at} --precision single -m all",
    "digits": "{f} --at {at} -n 5 --digits 60",
    "side": "{f} --at {at} --side left",
    "working": "{f} --at {at} --explain -m all",
    "gradient": "{f}*y --at x={at},y={size}",
    "partial": "{f}*y^2 --at x={at},y={size} --partial x,y,y",
    "taylor": "{f} --at {at} --taylor 3",
    "equation": "y+{f}={size}*y^3 --of y --at x={at},y=0",
    "inverse": "y={f} --of x --at x={at},y={size}",
    "symbolic equation": "y^2+{f}={size} --of y",
    "value": "{f} -n 0 --at {at}",
    "inner derivative": "x-diff({f},x) --at {at}",
    "inner derivative in a table": "diff({f},x) --points - -n 1",
    "rates": 'u(x)*({f}) --at "x={at},u={size},u\'=2"',
    "curve": "s=x^3+x;y={f} --wrt s --at {at} -n 2",
    "named centre": "{f} --at a --taylor 2",
    "budget": "{f} --at {at}+/-{size}",
    "strict budget": "{f} --at ({at}+/-2%)e0 --strict",
    "cases": "{{{f},x<{size};x,else}} --at {at}",
    "propagation": "{f} --uncertainty x={size}",
    "code": "{f} --code {language}",
    "code at a point": "{f} --code {language} --at {at}",
    "code over a range": "{f} --code {language} --range 0:{at}:3",
    "plot": "{f} --at {at} --plot",
    "plot of a polynomial": "{f} --at {at} --taylor 2 --plot",
    "plot of a range": "{f} --range {at}:{size}:3 --plot",
    "plot file": "{f} --at {at} --plot-file picture.svg",
    "range": "{f} --range {at}:{size}:3",
    "critical points": "{f} --critical",
    "drawn inflections": "{f} --critical -n 2 --range {at}:{size} --plot",
    "table": "{f} --points -",
    "table with digits": "{f} --points - --digits 20",
    "table by a method": "{f} --points - -m {method} --stencil 0,1,3",
    "table with uncertainties": "{f} --points - --uncertainty x={size}",
    "samples": "{f} --samples - --wrt t",
    "samples with known errors": "{f} --samples - --wrt t -n 2 --uncertainty x={size} --plot",
    "check": "check {f} {size} --range {at}:{size}:2",
    "check at a point": "check {f} x --at {at}",
    "check on a curve": "check y^3+y={f} dy/dx={size}",
    "check anywhere": "check {f} 0",
}
OUTPUTS = ["-q", *(f"-f {form.name}" for form in FORMATS)]


class Call(NamedTuple):
    function: str
    mode: str
    output: str
    words: list[str]
    table: str
    """Its standard input."""


def constant(draw, signs=(1, 1, -1)):
    return f"{draw.choice(signs) * draw.choice((1, 1, 2.5, 7))}e{draw.choice(EXPONENTS)}"


def formula(draw, entry):
    a, b = (f"({constant(draw)})" for _ in "ab")
    inner = draw.choice(INNER).format(a=a, b=b)
    if not entry.samples:
        arguments = [f"x<{a}", inner, b]
    else:
        arguments = draw.choice(entry.samples).split(",")
        extreme = draw.randrange(len(arguments))
        if entry.parameters[extreme] not in entry.whole:
            arguments[extreme] = constant(draw)
        varying = [at for at, letter in enumerate(entry.parameters) if letter in "uv"]
        arguments[draw.choice(varying)] = inner
    call = f"{entry.name}({','.join(arguments)})"
    return draw.choice(OUTER).format(call=call, b=b).replace(" ", "")


def call(name, mode, output, seed):
    draw = random.Random(f"{name} {mode} {seed}")
    line = MODES[mode].format(
        f=formula(draw, FUNCTIONS[name]),
        at=constant(draw),
        size=constant(draw, signs=(1,)),
        method=draw.choice(METHODS),
        language=draw.choice(list(LANGUAGES)),
    )
    is_refused = (mode.startswith("check") and output not in ("-q", "-f json")) or (
        mode.startswith("code") and (output != "-f json" or "range" in mode)
    )
    words = [*shlex.split(line), *([] if is_refused else output.split()), "--timeout", "1"]
    rows = [constant(draw) for _ in range(3)]
    if "--samples" in words:
        rows = ["t,x", *(f"{constant(draw)},{constant(draw)}" for _ in range(16))]
    return Call(name, mode, output, words, "".join(f"{row}\n" for row in rows))


def calls(seed, each):
    """`each` calls or more for every function. Modes and outputs take turns, so all pairs occur."""
    names = [name for name in FUNCTIONS for _ in range(each)]
    names += names[::each][: max(0, len(MODES) * len(OUTPUTS) - len(names))]
    modes = list(MODES)
    for turn, name in enumerate(names, seed * len(names)):
        round_, place = divmod(turn, len(modes))
        yield call(name, modes[place], OUTPUTS[(round_ + place) % len(OUTPUTS)], seed)
