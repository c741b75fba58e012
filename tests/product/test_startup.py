"""The shortcuts that a run takes while it loads libraries."""

import subprocess
import sys

SCRIPT = """
from starwort.cli.startup import hasten
hasten()
import inspect, scipy
for name in ("integrate", "interpolate", "linalg", "optimize", "signal", "sparse", "spatial", "special", "stats"):
    getattr(scipy, name)
assert inspect.getdoc(scipy.linalg.solve) is None and inspect.getdoc(inspect.getmodule)
print(scipy.linalg.solve([[2.0]], [6.0])[0])
"""


def test_a_deck_may_use_scipy_without_its_docstrings():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True, check=False)
    assert done.stdout == "3.0\n", done.stderr
