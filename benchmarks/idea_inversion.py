"""Kohn-Sham inversion by iDEA. `benchmarks.solver` runs this in iDEA's own environment.

Reads a grid and a density as JSON from standard input; prints time, iterations and potential.
"""

import json
import sys
import time
from types import SimpleNamespace

import iDEA
import numpy as np

given = json.load(sys.stdin)
x, potential, pair = (np.array(given[key]) for key in ("x", "potential", "pair"))
system = iDEA.system.System(x, potential, pair, electrons="ud", stencil=given["stencil"])
density = np.array(given["occupations"]) / system.dx
iterations = 0


def counted(*arguments, **options):
    global iterations
    iterations += 1
    return iDEA.methods.non_interacting.solve(*arguments, **options)


start = time.process_time()
found = iDEA.reverse_engineering.reverse(
    system, density, SimpleNamespace(solve=counted), tol=1e-12, silent=True
)
seconds = time.process_time() - start
print(json.dumps({"seconds": seconds, "iterations": iterations, "potential": found.v_ext.tolist()}))
