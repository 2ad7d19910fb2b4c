"""The error function and the normal distribution."""

from derivx.catalogue.entry import NO_RECIPE, Entry, Local, Tail, everywhere

_TAILS = ("0.7", "-2.5", "1e-100", "0", "20", "-20")

ENTRIES = (
    Entry(
        "erf",
        "error function",
        _TAILS,
        slopes=("2/sqrt(pi)*exp(-u**2)",),
        far=Local("sign(u)", error="exp(-u**2)"),
        real="scipy.special.erf",
        trusted=everywhere,
        ball="erf",
        sympy="erf",
    ),
    Entry(
        "erfc",
        "1 - erf(u)",
        _TAILS,
        slopes=("-2/sqrt(pi)*exp(-u**2)",),
        definitions=("1 - erf(u)",),
        real="scipy.special.erfc",
        trusted=everywhere,
        long="erfc",
        tail=Tail("-u**2", "scipy.special.erfcx"),
        ulps=16,
        argument_ulps=0.5,
        ball="erfc",
        sympy="erfc",
        recipe=NO_RECIPE,
    ),
    Entry(
        "normcdf",
        "normal distribution",
        _TAILS,
        aliases=("ndtr", "normsdist"),
        slopes=("normpdf(u)",),
        definitions=("erfc(-u/sqrt(2))/2",),
        real="scipy.special.ndtr",
        trusted=everywhere,
        long="normcdf",
        ulps=10,
        argument_ulps=2,
        called_as=("pnorm",),
    ),
    Entry(
        "normpdf",
        "normal density",
        _TAILS,
        slopes=("-u*normpdf(u)",),
        definitions=("exp(-u**2/2)/sqrt(2*pi)",),
        called_as=("dnorm",),
        is_positive=True,
    ),
)
