"""Tracing: a Python function is run once on numbers that record what is done to them.

    tape, number, arrays    the record, and the numbers and arrays that write it
    rules, stand_ins        what math, NumPy and SciPy do with those
    mirror                  the copy of the code and its data, in which the run takes place
    run                     one run, which gives a `Recording`: plain data, for any process
    graph, paths            from recordings to a graph that is proven to hold around the point
    holding                 that graph beside real calls
    tracer                  all of it in turn

A *condition* is a comparison that the code made, with its outcome. A *path* is all the conditions
of one run. A *tie* is a condition whose outcome is not the same all around the point.
"""
