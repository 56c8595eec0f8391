"""Other people's programs against the virtual ring and the virtual spectrometer."""

import signal
import subprocess
import sys
import time

import numpy as np
import serial
from ledfx_senders.encoders import encode_adalight
from PIL import Image


def test_ledfx_lights_the_ring_and_a_wrong_rate_gets_a_warning(serve, tmp_path):
    picture = tmp_path / "ring.png"
    port, process = serve("ring", "leds=4 framing=auto rgbw=true white=accurate", "--png", picture)
    with serial.Serial(str(port), 500_000) as line:
        line.write(encode_adalight(np.full((4, 3), [200, 150, 100], np.uint8), "RGB"))
        end = time.monotonic() + 60
        while Image.open(picture).getpixel((128, 15)) != (200, 150, 100):
            assert time.monotonic() < end
            time.sleep(0.05)
    process.send_signal(signal.SIGINT)
    assert b"set to 500000 baud, but the design is built for 115200" in process.stderr.read()


def test_microspecs_devkit_finds_the_kit_under_a_light_file(serve, tmp_path):
    (tmp_path / "line.txt").write_text("640 0\n650.9 5\n660 0\n")
    (tmp_path / "program.py").write_text(
        "import microspec\n"
        "kit = microspec.Devkit()\n"
        "kit.timeout = 60\n"
        "pixels = kit.captureFrame().pixels\n"
        "print(kit.serial.serial_number.strip('CHROMATION'), pixels.index(max(pixels)) + 1)\n"
    )
    port, _ = serve("spectrometer", "", tmp_path / "line.txt")
    command = [sys.executable, "-m", "luxgate_microspec", port, tmp_path / "program.py"]
    assert subprocess.run(command, check=True, capture_output=True).stdout == b"000000 197\n"
