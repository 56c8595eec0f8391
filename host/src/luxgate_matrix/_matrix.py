"""The matrix as a canvas that is always on show."""

from __future__ import annotations

import threading
import weakref
from typing import Any

import numpy as np

from ._canvas import FrameCanvas
from ._device import Device, Status
from ._layout import Indices, places

# What is drawn on the canvas on show is sent after at most so long.
_FLUSH_SECONDS = 0.02
# Each option that must agree with the bitstream, and its name there.
_GEOMETRY = {
    "rows": "rows",
    "cols": "cols",
    "chain_length": "chain",
    "parallel": "parallel",
    "multiplexing": "multiplexing",
}


class RGBMatrixOptions:
    """The options of the scan, and those about the Pi, are taken and ignored: the bitstream has its own."""

    def __init__(self) -> None:
        self.rows, self.cols, self.chain_length, self.parallel, self.multiplexing = 32, 32, 1, 1, 0
        self.brightness, self.led_rgb_sequence, self.pixel_mapper_config = 100, "RGB", ""
        self.inverse_colors = False
        self.pwm_bits, self.pwm_lsb_nanoseconds, self.pwm_dither_bits = 11, 130, 0
        self.scan_mode, self.row_address_type, self.panel_type = 0, 0, ""
        self.limit_refresh_rate_hz, self.show_refresh_rate = 0, False
        self.hardware_mapping, self.gpio_slowdown, self.disable_hardware_pulsing = "regular", 1, False
        self.rp1_rio, self.daemon, self.drop_privileges = 0, 0, True
        self.drop_priv_user = self.drop_priv_group = "daemon"


def _check(options: RGBMatrixOptions, status: Status) -> None:
    wrong = [(ours, its) for ours, its in _GEOMETRY.items() if getattr(options, ours) != getattr(status, its)]
    if wrong:
        asked = ", ".join(f"{ours}={getattr(options, ours)}" for ours, _ in wrong)
        built = ", ".join(f"{its}={getattr(status, its)}" for _, its in wrong)
        raise ValueError(f"the program asks for {asked}, but the bitstream is built for {built}")
    if sorted(options.led_rgb_sequence.upper()) != ["B", "G", "R"]:
        raise ValueError(f"led_rgb_sequence is some order of RGB, not {options.led_rgb_sequence!r}")
    if options.inverse_colors:
        raise ValueError("inverse_colors is not supported")


def _light(percent: int) -> int:
    """The brightness that looks like so many per cent, by CIE 1931."""
    share = percent / 902.3 if percent <= 8 else ((percent + 16) / 116) ** 3
    return max(round(256 * share) - 1, 1)


class _Screen:
    """Sends the canvas on show whenever it changes. It outlives the matrix, to clear the panel."""

    def __init__(self, device: Device, layout: Indices, sequence: str, canvas: FrameCanvas) -> None:
        self.device, self.canvas = device, canvas
        self.lock = threading.RLock()
        self.error: OSError | None = None
        self._order = np.argsort(layout, axis=None)
        self._colours = ["RGB".index(letter) for letter in sequence.upper()]
        self._is_closed = threading.Event()
        threading.Thread(target=self._follow, daemon=True).start()

    def send(self, refreshes: int = 1) -> None:
        with self.lock:
            self.canvas._has_changed = False
            pixels = self.canvas.pixels.reshape(-1, 3)[self._order][:, self._colours]
            self.device.show(pixels.tobytes(), _light(self.canvas.brightness), refreshes)

    def flush(self) -> None:
        with self.lock:
            if self.canvas._has_changed and not self._is_closed.is_set():
                self.send()

    def _follow(self) -> None:
        try:
            while not self._is_closed.wait(_FLUSH_SECONDS):
                self.flush()
        except OSError as error:
            self.error = error
            raise

    def close(self) -> None:
        with self.lock:
            self._is_closed.set()
            try:
                if self.error is None:
                    self.canvas = FrameCanvas(self.canvas.width, self.canvas.height)
                    self.send()
            finally:
                self.device.link.close()


class RGBMatrix:
    """What is drawn on it shows at once. When it is deleted, or the program ends, the panel is cleared."""

    def __init__(
        self, rows: int = 0, chains: int = 0, parallel: int = 0, options: RGBMatrixOptions | None = None
    ) -> None:
        options = options or RGBMatrixOptions()
        options.rows = rows or options.rows
        options.chain_length = chains or options.chain_length
        options.parallel = parallel or options.parallel
        device = Device()
        try:
            status = device.status()
            _check(options, status)
            layout = places(*status[:4], status.multiplexing, options.pixel_mapper_config or "")
        except BaseException:
            device.link.close()
            raise
        self.luminanceCorrect, self.pwmBits = True, status.bits
        self.height, self.width = layout.shape
        canvas = FrameCanvas(self.width, self.height, pwm_bits=status.bits)
        canvas.brightness = options.brightness
        self._canvases = weakref.WeakSet([canvas])
        self._screen = _Screen(device, layout, options.led_rgb_sequence, canvas)
        weakref.finalize(self, self._screen.close)

    @property
    def _canvas(self) -> FrameCanvas:
        if self._screen.error:
            raise self._screen.error
        return self._screen.canvas

    @property
    def brightness(self) -> int:
        return self._canvas.brightness

    @brightness.setter
    def brightness(self, percent: int) -> None:
        for canvas in self._canvases:
            canvas.brightness = percent

    def SetPixel(self, x: int, y: int, red: int, green: int, blue: int) -> None:
        self._canvas.SetPixel(x, y, red, green, blue)

    def Fill(self, red: int, green: int, blue: int) -> None:
        self._canvas.Fill(red, green, blue)

    def Clear(self) -> None:
        self._canvas.Clear()

    def SetImage(self, image: Any, offset_x: int = 0, offset_y: int = 0, unsafe: bool = True) -> None:
        self._canvas.SetImage(image, offset_x, offset_y)

    def CreateFrameCanvas(self) -> FrameCanvas:
        canvas = FrameCanvas(self.width, self.height, self.brightness, self.pwmBits)
        self._canvases.add(canvas)
        return canvas

    def SwapOnVSync(self, canvas: FrameCanvas, framerate_fraction: int = 1) -> FrameCanvas:
        """Shows `canvas` from the start of a refresh, and returns the one that was on show."""
        with self._screen.lock:
            before, self._screen.canvas = self._canvas, canvas
            self._screen.send(framerate_fraction)
        return before

    def status(self) -> Status:
        """Not in `rgbmatrix`: the geometry, and the counts of refreshes and of dropped frames."""
        with self._screen.lock:
            return self._screen.device.status()

    def measure(self) -> dict[str, Any]:
        """Not in `rgbmatrix`: what the simulated panel shows. `docs/matrix.md` gives the keys."""
        with self._screen.lock:
            self._screen.flush()
            return self._screen.device.measure()
