"""Critical points, read off a proven sign chart of a derivative.

A *place* is an exact point of the line, and a *stretch* is the open interval between two places.
The chart is a row of stretches, on each of which the derivative keeps its sign, or f has no value,
or nothing is proven.

| file | job |
| --- | --- |
| `reading` | the whole answer, as the records of `record` |
| `points`, `extremes` | what each place is; the largest and smallest value, and a bound on f' |
| `chart` | cuts at the borders, until f is smooth on each stretch; then at its derivative's zeros |
| `zeros` | cuts a stretch at the zeros of a smooth formula, one of its `factors` after another |
| `beside` | proves that no zero hides next to a place, with the `sides` that germs give |
| `boxes`, `intervals` | finds the zeros between those two margins, by bisection |
| `places`, `guesses` | encloses a zero, and looks for its closed form |
| `identities` | proves constants zero |

Throughout, the variable is called x.
"""
