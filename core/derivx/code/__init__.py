"""The derivative as one straight-line program: as source code, as a callable, and for tables.

    graph --lowering--> lowered graph --schedule, routine, languages--> source code
                                      --straight_line--> over arrays, numbers or complex numbers

`emit` leads to source code, and `audit` compares that with the exact method. `lambdified` is the
callable. For a table, `error_bounds` adds formulas for the rounding errors to the lowered graph.
"""
