"""usage: python -m luxgate_matrix PROGRAM.py [ITS ARGUMENTS]"""

import runpy
import sys
from pathlib import Path

import luxgate_matrix

if len(sys.argv) < 2 or not Path(sys.argv[1]).is_file():
    sys.exit(__doc__)
sys.modules["rgbmatrix"] = sys.modules["rgbmatrix.core"] = luxgate_matrix
sys.modules["rgbmatrix.graphics"] = luxgate_matrix.graphics
del sys.argv[0]
sys.path[0] = str(Path(sys.argv[0]).resolve().parent)
runpy.run_path(sys.argv[0], run_name="__main__")
