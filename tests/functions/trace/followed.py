"""Code that a trace must follow, beside the same function for mpmath."""

import mpmath as mp

# Each is an expression in x, which is 0.7, with its meaning. `v` is np.array([x, 2*x, x*x]).
OF_A_NUMBER = {
    "1./(x**5) - 2**x + (-x) % 0.3 + x // 0.25": "1/x**5 - 2**x + (3*mpf('0.3') - x) + 2",
    "abs(x - 1) + pow(x, 3) + sum([x, x*x, 1])": "1 - x + x**3 + x + x*x + 1",
    "max(x, 0.2, x*x) + min([x*x, 3]) + max(x, -math.inf)": "2*x + x*x",
    "max([x, 2*x], key=lambda t: -t) + sorted([x, x*x, 1])[0]": "x + x*x",
    "divmod(7*x, 2)[1] * int(3*x) * round(5*x + 0.2) * math.ceil(x)": "(7*x - 4)*2*4",
    "x * math.floor(x + 1) * math.trunc(x - 3) + round(x + 1, -1)": "-2*x",
    "x*Fraction(1, 3) + x**Fraction(1, 3)": "x/3 + cbrt(x)",
    "math.log(x, 3) + math.log(x) + math.hypot(x, 2) + math.hypot(x, x, 1)": (
        "log(x, 3) + log(x) + hypot(x, 2) + sqrt(2*x*x + 1)"
    ),
    "math.fsum(t*x for t in (1, x)) + math.prod([x, x, x])": "x + x*x + x**3",
    "math.dist([x, 1], [0, x]) + math.ldexp(x, 3) + math.modf(3*x)[0]": "hypot(x, 1-x) + 11*x - 2",
    "x if math.isclose(x, 1) or math.isnan(x) or x != x else x**3": "x**3",
    "x**2 if isinstance(x, float) and np.isscalar(x) and x else 0": "x**2",
    "np.float64(x)**2 + np.asarray(x, dtype=float)**3 + np.array(x).item()": "x**2 + x**3 + x",
    "(np.float64(2)*x).real + copy.deepcopy([x])[0]**2": "2*x + x*x",
    "stats.norm.cdf(x, 1, 2) + stats.norm.pdf(x) + stats.norm.ppf(x)": (
        "ncdf(x, 1, 2) + npdf(x) + sqrt(2)*erfinv(2*x - 1)"
    ),
    "stats.norm.sf(x, 1, 2) + stats.norm.logpdf(1, x, x) + stats.norm.logcdf(x)": (
        "1 - ncdf(x, 1, 2) + log(npdf(1, x, x)) + log(ncdf(x))"
    ),
    "special.polygamma(1, x) + special.zeta(x + 1) + special.zeta(2.5, x)": (
        "psi(1, x) + zeta(x + 1) + zeta(2.5, x)"
    ),
    "special.lambertw(x).real + special.spherical_jn(0, x) + special.factorial(x)": (
        "lambertw(x) + sin(x)/x + gamma(x + 1)"
    ),
    "np.sinc(x) + np.round(10*x + 0.2)*x + np.rint(x)*x": "sin(pi*x)/(pi*x) + 8*x",
    "np.interp(x, [0, 0.3, 1], [1, 2, 5])*x": "(2 + (x - mpf('0.3'))*30/7)*x",
    "np.interp([-1, 0.5, 9], [0, 1], [x, x*x]).sum()": "1.5*(x + x*x)",
    "np.polyval([3, 2, 1], x) + np.polyval([x, x*x], 2)": "4*x*x + 4*x + 1",
    "np.polynomial.polynomial.polyval(x, [1, 2, 3])": "1 + 2*x + 3*x*x",
    "np.poly1d([3, 2, 1])(x)": "1 + 2*x + 3*x*x",
    "np.sum([x, x*x]) + np.sin([x, 1.0])[0] + np.linalg.norm([x, 1])": (
        "x + x*x + sin(x) + hypot(x, 1)"
    ),
    "np.linspace(0, x, 5).prod(where=np.arange(5) > 2, initial=1)": "0.75*x*x",
    "np.full(3, x).sum() + (np.ones(2)*x)[1]**2": "3*x + x*x",
    "stats.norm(1, x).cdf(2) + stats.norm(1, 2).mean()*x": "ncdf(2, 1, x) + x",
    "special.logsumexp([x, 1.0, -np.inf]) + special.logsumexp([x, 0.3], b=[2, 3])": (
        "log(exp(x) + e) + log(2*exp(x) + 3*exp(mpf('0.3')))"
    ),
    "np.linalg.norm([0.1, x]) * np.sum([0.1, 0.2, x]) * math.hypot(0.1, 0.7, x)": (
        "hypot(mpf('0.1'), x) * (x + mpf('0.3')) * sqrt(0.5 + x*x)"
    ),
    "np.vectorize(lambda t: math.exp(t))([x, 2*x]).sum()": "exp(x) + exp(2*x)",
}
OF_AN_ARRAY = {
    "v.sum() + v.prod() + v.max() + np.min(v) + np.ptp(v)": "7*x + x*x + 2*x**4",
    "v.mean() + np.mean(v, keepdims=True)[0] + np.median(v)": "2*(3*x + x*x)/3 + x",
    "np.average(v, weights=[1, 2, 1])": "(5*x + x*x)/4",
    "v.var() + np.std(v, ddof=1)": "(s := (5*x*x + x**4)/3 - (x + x*x/3)**2) + sqrt(1.5*s)",
    "v @ v + v.dot(v) + np.inner(v, v) + np.einsum('i,i', v, v) + np.vdot(v, v)": "25*x*x + 5*x**4",
    "(np.arange(6).reshape(2, 3) @ v)[1] + np.outer(v, v).trace()": "11*x + 10*x*x + x**4",
    "np.where(v > 0.6, v**2, np.log(-v))[:2].sum() + v[v < 0.6].sum()": "6*x*x",
    "np.clip(v, 0.5, 1).sum() + v.clip(min=1).sum() + np.clip(x, None, 1)": "4*x + 3.5",
    "np.maximum(v, 0.6).sum() + (v*(v > 0.6)).sum()": "6*x + mpf('0.6')",
    "np.cumsum(v)[-1] + np.cumprod(v)[1] + np.diff(v)[1] + np.sort(v)[0]": "x + 5*x*x",
    "v[v.argmax()] + v[np.argsort(v)][0] + v[::-1][0] + v[[0, 0]].sum()": "4*x + 2*x*x",
    "np.concatenate([v, [1.0]]).sum() + np.stack([v, v]).T[2, 1] + np.r_[v, x][3]": "4*x+2*x*x+1",
    "np.tile(v, 2).reshape(2, 3).sum(axis=0)[2] + np.roll(v, 1)[0] + np.diag(v)[1, 1]": "3*x*x+2*x",
    "np.cross(v, [1, 0, 0])[1] + np.trapezoid(v) + np.convolve(v, [1, 1])[1]": "1.5*x*x + 5.5*x",
    "np.linalg.norm(v) + np.linalg.norm(v, 1) + np.linalg.norm(v, np.inf)": (
        "sqrt(5*x*x + x**4) + 5*x + x*x"
    ),
    "np.linalg.norm(v, 3) + np.linalg.norm(np.outer(v, v), axis=1)[0]": (
        "cbrt(9*x**3 + x**6) + x*sqrt(5*x*x + x**4)"
    ),
    "np.linalg.solve(A + np.diag(v), v)[0]": "lu_solve(A + diag(v), matrix(v))[0]",
    "np.linalg.solve(A, v).sum()": "sum(lu_solve(A, matrix(v)))",
    "linalg.solve(A + x, np.eye(3))[1, 2]": "inverse(A + x)[1, 2]",
    "np.linalg.inv(A*x)[0, 1] + np.linalg.det(A + np.diag(v))": "inverse(A*x)[0,1]+det(A+diag(v))",
    "np.linalg.det(np.kron(A + np.diag(v), np.eye(2)[::-1]))": "-det(A + diag(v))**2",
    "np.linalg.slogdet(A + np.diag(v))[1]": "log(abs(det(A + diag(v))))",
    "np.linalg.cholesky(A @ A.T + np.diag(v))[2, 1]": "cholesky(A*A.T + diag(v))[2, 1]",
    "np.linalg.matrix_power(A*x, 2)[0, 0] + np.linalg.cholesky(A @ A.T)[0, 1]": "(A*A)[0, 0]*x*x",
    "special.logsumexp(v) + special.softmax(v)[0]": "log(s := sum(map(exp, v))) + exp(x)/s",
    "v.astype(float).sum() * v.astype(int)[1] + np.zeros_like(v).sum()": "3*x + x*x",
    "np.nan_to_num(v)[0]**2 * (not np.isnan(v).any()) * (not np.allclose(v, 0))": "x*x",
    "np.add.outer(v, v).max(axis=(0, 1)) + np.multiply.reduce(v)": "4*x + 2*x**4",
    "np.r_[v, v*v, 1.0][3] + np.c_[v, v][2, 1] + np.hstack([v, 1])[0]": "2*x*x + x",
    "np.sum(v*x, where=v > 1) + np.full_like(v, x)[np.full_like(v, True, bool)][0]": "2*x*x + x",
    "np.atleast_2d(v).squeeze()[2] + np.pad(v, 1)[1] + np.zeros(3, v.dtype)[0]": "x*x + x",
}
A = [[1, 2, 0.5], [3, 1, 1], [0.25, -1, 2]]


def meaning(text):
    def function(x):
        return eval(text, {**vars(mp), "x": x, "v": [x, 2 * x, x * x], "A": mp.matrix(A)})

    return function
