"""From a PIL image to three planes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from PIL.Image import Image

SIDE = 64


def planes_of(image: Image, dither: bool) -> list[NDArray[np.bool_]]:
    """Turns the image upright, fits it into the panel on black, and makes each colour on or off."""
    from PIL import Image as Pil
    from PIL import ImageOps

    if min(image.size) == 0:
        raise ValueError("the image is empty")
    image = ImageOps.exif_transpose(image) or image
    if image.mode.startswith("I;16"):
        # PIL would clip these to 255 in place of scaling them.
        image = Pil.fromarray((np.asarray(image) >> 8).astype(np.uint8))
    opaque = Pil.alpha_composite(Pil.new("RGBA", image.size, "black"), image.convert("RGBA")).convert("RGB")
    longer = max(opaque.size)
    width, height = (max(1, (length * SIDE + longer // 2) // longer) for length in opaque.size)
    fitted = opaque.resize((width, height), Pil.Resampling.BOX if longer > SIDE else Pil.Resampling.NEAREST)
    left, top = (SIDE - width) // 2, (SIDE - height) // 2
    planes = np.zeros((3, SIDE, SIDE), dtype=np.bool_)
    for plane, colour in zip(planes, fitted.split()):
        lit = np.asarray(colour.convert("1")) if dither else np.asarray(colour) >= 128
        plane[left : left + width, top : top + height] = lit.T
    return list(planes)
