"""Start-up"""

from inputs import HEADLINE
from measure import DERIVX, race, script

PEER = f"""
import math, sympy
x = sympy.Symbol("x")
print(sympy.lambdify(x, sympy.diff(sympy.sympify("{HEADLINE}"), x), "numpy")(math.pi/4))
"""
BARE = f"""
import math, symengine
x = symengine.Symbol("x")
print(symengine.sympify("{HEADLINE}").diff(x).subs(x, math.pi/4))
"""


def main():
    job = [DERIVX, HEADLINE, "--at", "pi/4"]
    commands = {
        "`python -c 'import flint'`": script("import flint"),
        "a SymEngine script": script(BARE),
        "a SymPy script: sympify, diff, lambdify": script(PEER),
        "derivx, `-q`": [*job, "-q"],
        "derivx, the full table": job,
        "derivx, the symbolic derivative": [DERIVX, HEADLINE],
        "derivx, `--help`": [DERIVX, "--help"],
    }
    race(commands, rounds=25)
