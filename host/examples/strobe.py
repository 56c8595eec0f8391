"""Strobes a chequerboard. The knob sets the rate, which is shown in the corner; a press ends it."""

import time

import numpy as np

from ivnd_display import IVNDDisplay
from ivnd_patterns import ivnd_embed_number
from ivnd_rotary import IVNDRotary

FASTER, SLOWER, PRESS = 1, 2, 3


def show(display: IVNDDisplay, rate: int) -> None:
    x, y = np.indices((64, 64))
    always, never = np.zeros((2, 64, 64), dtype=np.bool_)
    ivnd_embed_number(rate, always, never)
    display.write(always, never, (x // 8 + y // 8) % 2 == 0)
    display.render_strobe(rate)


def main() -> None:
    rate = 10
    with IVNDDisplay() as display, IVNDRotary() as knob:
        display.clear()
        show(display, rate)
        try:
            while PRESS not in (events := knob.read()):
                if events:
                    rate = min(max(rate + events.count(FASTER) - events.count(SLOWER), 1), 999)
                    show(display, rate)
                time.sleep(0.02)
        except KeyboardInterrupt:
            pass
        display.clear()


if __name__ == "__main__":
    main()
