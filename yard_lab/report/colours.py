"""A colour for each block, the same in every picture and chart of a scenario."""

from collections.abc import Iterable
from colorsys import hls_to_rgb

import numpy as np

_GOLDEN_TURN = 0.381966  # of the colour wheel, which keeps each hue far from those just before it
_HUES = ((0, 0.26, 0.4, 1), (0, 0.18, 0.46, 1))  # hurries through the greens, which look alike
_SHADES = ((0.46, 0.62), (0.62, 0.62), (0.36, 0.52), (0.56, 0.42))  # lightness and saturation


def block_colours(blocks: Iterable[str]) -> dict[str, str]:
    return {block: _colour(place) for place, block in enumerate(dict.fromkeys(blocks))}


def _colour(place: int) -> str:
    hue = float(np.interp((0.55 + place * _GOLDEN_TURN) % 1, *_HUES))
    channels = hls_to_rgb(hue, *_SHADES[place % len(_SHADES)])
    return "#" + bytes(round(255 * channel) for channel in channels).hex()
