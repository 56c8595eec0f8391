"""Shows the test card: a red outline, green diagonals and a blue cross."""

from ivnd_display import IVNDDisplay
from ivnd_patterns import ivnd_testcard

with IVNDDisplay() as display:
    display.clear()
    display.write(*ivnd_testcard())
    display.render_static()
