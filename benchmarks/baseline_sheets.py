"""The demonstration's 18 sheets by a plain PyGMT loop: `baseline_sheets.py VALUES.npz FOLDER`."""

import sys

import numpy as np
import pygmt

stored = np.load(sys.argv[1])
lon, lat = stored["nodes"].T
region = [lon.min(), lon.max(), lat.min(), lat.max()]
for number, values in enumerate(stored["values"]):
    surface = pygmt.xyz2grd(x=lon, y=lat, z=values, region=region, spacing=0.2)
    figure = pygmt.Figure()
    pygmt.makecpt(cmap="magma", reverse=True, series=[0, 3, 0.1])
    figure.grdview(
        surface,
        projection="M21c",
        region=region,
        surftype="s",
        cmap=True,
        frame=["a", f"+tMap {number}"],
    )
    figure.grdcontour(surface, levels=0.1, annotation=0.2)
    figure.coast(shorelines=True, borders=[1, 2], water="lightblue", resolution="i")
    figure.colorbar(frame="af")
    figure.savefig(f"{sys.argv[2]}/{number}.pdf")
    figure.savefig(f"{sys.argv[2]}/{number}.png", dpi=200)
