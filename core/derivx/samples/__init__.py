"""Derivatives of sampled data. Nothing here is proven: each number has a standard uncertainty.

The signal is taken to be random, with some derivative that is white noise. Its likeliest course is
then a penalised spline, and the same model gives that spline's uncertainty. No one such model suits
all data, so many are fitted, and averaged by their likelihood.

`derivative.py` takes a series through these stages:

| file | stage |
| --- | --- |
| `times`, `rounding`, `rows` | put the rows in order, and find the least error that each has |
| `outliers` | set aside rows that their neighbours contradict |
| `blocks`, `thinning` | cut it at wide gaps, and shorten a long one where it is smooth |
| `break_search`, `breaks` | cut it at jumps and corners |
| `noise`, `smoothing`, `spline` | fit splines of many kinds to each piece |
| `pieces`, `average`, `polynomials` | average the fits; for clean data, use polynomials |
| `waves` | fit again, more closely, if the residuals hold a wave |

The cost of a fit is -2 log of its marginal likelihood: the lower, the likelier.
"""
