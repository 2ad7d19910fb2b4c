"""The colour of each series, which is the same in every chart, in a file and in a terminal."""

from collections.abc import Sequence

from derivx_cli.pictures.chart import Chart, Series

# Mostly Okabe and Ito's, which stay apart for readers who are colour-blind.
_OF_METHODS = {
    "forward": "#0072b2",
    "backward": "#e69f00",
    "central": "#d55e00",
    "five-point": "#56b4e9",
    "stencil": "#8c510a",
    "richardson": "#cc79a7",
    "complex-step": "#009e73",
    "dual": "#785ef0",
}
_OF_CURVES = ("#0072b2", "#d55e00", "#009e73", "#cc79a7")
INK, GREY = "#000000", "#999999"
_OF_KINDS = {"dots": GREY, "crosses": "#d55e00", "band": "#56b4e9"}


def has_methods(charts: Sequence[Chart]) -> bool:
    return any(series.method for chart in charts for series in chart.series)


def colour_of(series: Series, beside_methods: bool) -> str:
    """Beside methods, the colours are theirs. A tangent is always in ink."""
    if series.method:
        return _OF_METHODS[series.method]
    if series.kind != "line":
        return _OF_KINDS.get(series.kind, INK)
    return GREY if beside_methods else _OF_CURVES[series.style]


def for_terminals(colour: str) -> int | None:
    """The nearest in the cube of a terminal's 256 colours; None for its own colour of text."""
    if colour == INK:
        return None
    levels = (0, 95, 135, 175, 215, 255)
    red, green, blue = (
        min(range(len(levels)), key=lambda index: abs(levels[index] - part))
        for part in bytes.fromhex(colour[1:])
    )
    return 16 + 36 * red + 6 * green + blue
