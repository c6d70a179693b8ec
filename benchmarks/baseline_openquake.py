"""Mean and SD by OpenQuake's functions: `baseline_openquake.py DATA WEIGHTS TR OUT.npy`.

Runs in an environment of its own, and prints the seconds that the functions took.
"""

import json
import sys
import time
from pathlib import Path

import numpy as np
from openquake.hazardlib.map_array import compute_hazard_maps
from openquake.hazardlib.stats import mean_curve

study, weights = Path(sys.argv[1]), np.array(json.loads(sys.argv[2]))
poe = [-np.expm1(-1 / float(sys.argv[3]))]
measures = json.loads((study / "manifest.json").read_text())["measures"]
results, spent = [], 0.0
for number, measure in enumerate(measures):
    curves, levels = np.load(study / "data" / f"layer0-{number}.npy"), np.array(measure["axis"])
    if number == 0:
        compute_hazard_maps(curves[0, :10], levels, poe)  # Any compiling is not counted.
    start = time.perf_counter()
    mean = compute_hazard_maps(mean_curve(curves, weights), levels, poe)[:, 0]
    values = np.array([compute_hazard_maps(branch, levels, poe)[:, 0] for branch in curves])
    sd = np.sqrt(weights @ (values - weights @ values) ** 2)
    spent += time.perf_counter() - start
    results.append([mean, sd])
np.save(sys.argv[4], results)
print(spent)
