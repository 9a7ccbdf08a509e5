"""The colours of communities."""

from typing import Any

import numpy as np

from skcommunity.plot._axes import require_matplotlib

GREY = 0.8, 0.8, 0.8

# Okabe and Ito's seven colours. Each later one is the farthest from those before
# it and from the grey, under simulated protanopia, deuteranopia and tritanopia.
COLOURS = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442"),
    *("#660022", "#9977ee", "#555500", "#002288", "#99bb77", "#994466", "#444499"),
    *("#88ee99", "#443355", "#886644", "#550066"),
)
_MAX_LISTED = 64  # A colour map with more entries than this is a gradient.


def as_colours(palette: Any, n_wanted: int) -> np.ndarray:
    """Return a palette's RGB rows; a gradient is cut into at most ``n_wanted``."""
    matplotlib = require_matplotlib()
    try:
        if palette is None:
            palette = COLOURS
        elif isinstance(palette, str | matplotlib.colors.Colormap):
            shades = matplotlib.colormaps.get_cmap(palette)
            if shades.N <= _MAX_LISTED:
                palette = shades(np.arange(shades.N))
            else:
                palette = shades(np.linspace(0, 1, min(n_wanted, len(COLOURS))))
        return np.reshape([matplotlib.colors.to_rgb(c) for c in palette], (-1, 3))
    except (TypeError, ValueError) as error:
        raise ValueError(
            "palette must be a matplotlib colour map or its name, a list of colours, "
            f"or a mapping from label to colour. {str(error)[:70]}"
        ) from None


def is_dark(colours: np.ndarray) -> np.ndarray:
    """Return whether white text shows better than black on each RGB colour."""
    return colours @ np.array([0.3, 0.59, 0.11]) < 0.55
