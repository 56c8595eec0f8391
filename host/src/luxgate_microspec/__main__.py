"""usage: python -m luxgate_microspec PORT PROGRAM [ITS ARGUMENTS]

PROGRAM is a Python file, or an installed command such as microspec-cmdline.
"""

import runpy
import shutil
import sys
from pathlib import Path

from . import aim

if len(sys.argv) < 3:
    sys.exit(__doc__)
_, port, name, *arguments = sys.argv
program = name if Path(name).is_file() else shutil.which(name)
if program is None:
    sys.exit(f"error: {name} is neither a file nor a command")
try:
    aim(port)
except FileNotFoundError as error:
    sys.exit(f"error: {error}")
sys.argv = [program, *arguments]
sys.path[0] = str(Path(program).resolve().parent)
runpy.run_path(program, run_name="__main__")
