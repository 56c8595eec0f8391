"""rpi-rgb-led-matrix's `rgbmatrix` interface, for the Luxgate matrix.

`python -m luxgate_matrix PROGRAM.py` runs a program that imports `rgbmatrix`. With LUXGATE_MATRIX set to the
port of `luxgate serve matrix`, it draws on the simulated one.
"""

from . import graphics
from ._canvas import FrameCanvas
from ._matrix import RGBMatrix, RGBMatrixOptions

__all__ = ["FrameCanvas", "RGBMatrix", "RGBMatrixOptions", "graphics"]
