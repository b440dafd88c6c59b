"""The colours of states, which plots and diagrams share."""

import re
from collections.abc import Iterable
from itertools import cycle

# Okabe and Ito's colours, which readers with colour blindness can tell apart, then three more.
PALETTE = (
    *("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000"),
    *("#882255", "#999933", "#888888"),
)


def machine_colours(given: Iterable[str]) -> list[str]:
    """For each state, as `#RRGGBB`: the spec's colour, or else the palette's."""
    return [_known(colour) or default for colour, default in zip(given, cycle(PALETTE))]


def tint(colour: str, strength: float) -> str:
    """The colour, mixed with white."""
    channels = (round(255 - strength * (255 - each)) for each in bytes.fromhex(colour[1:]))
    return f"#{bytes(channels).hex().upper()}"


def legible(colour: str) -> str:
    """The colour or, if a line of it would hardly show on white, a darker shade."""
    red, green, blue = channels = bytes.fromhex(colour[1:])
    luma = (0.299 * red + 0.587 * green + 0.114 * blue) / 255
    if luma < 0.8:
        return colour
    return f"#{bytes(round(each * 0.62 / luma) for each in channels).hex().upper()}"


def _known(colour: str) -> str:
    if not colour or re.fullmatch("#[0-9a-fA-F]{6}", colour):
        return colour
    try:
        from matplotlib.colors import is_color_like, to_hex
    except ImportError:  # DOT and Mermaid need no extra
        return ""
    return to_hex(colour) if is_color_like(colour) else ""
