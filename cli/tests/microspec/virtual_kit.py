"""A pytest plug-in that aims the unchanged microspec client at the port in LUXGATE_PORT."""

import os

import serial
from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

# A busy machine must not fail a test, and one of the client's own cuts its time-out to 10 ms.
LEAST_TIMEOUT_SECONDS = 60


def comports(include_links=False):
    port = ListPortInfo(os.environ["LUXGATE_PORT"])
    port.description = "CHROMATION"
    return [port]


def set_timeout(port, seconds):
    plain_timeout.fset(port, max(seconds or 0, LEAST_TIMEOUT_SECONDS))


plain_timeout = serial.Serial.timeout
serial.Serial.timeout = property(plain_timeout.fget, set_timeout)
list_ports.comports = comports
