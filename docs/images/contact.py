"""Draws contact.png from three of the command's examples.

Run `python3 docs/images/contact.py` after `make`. It needs meshio and matplotlib.
"""
import subprocess
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
import meshio
import numpy as np

HERE = Path(__file__).resolve().parent


def solve(name, level, file, *flags):
    """The points, the triangles and the point data of one example's mesh."""
    with tempfile.TemporaryDirectory() as out:
        command = [HERE / "../../build/xcmg", "example", name, "--level", str(level)]
        subprocess.run([*command, "--quiet", "--out", out, *flags], check=True)
        mesh = meshio.read(Path(out) / file)
    triangles = [block.data[:, [0, k, k + 1]]
                 for block in mesh.cells for k in range(1, block.data.shape[1] - 1)]
    return mesh.points, np.vstack(triangles), mesh.point_data


def draw(axes, title, points, triangles, values, top):
    axes.tripcolor(points[:, 0], points[:, 1], triangles, values, shading="gouraud",
                   cmap="Spectral_r", vmin=0, vmax=top)
    axes.set_title(title, fontsize=10)
    axes.set_aspect("equal", anchor="N")
    axes.axis("off")


def main():
    figure, axes = plt.subplots(1, 3, figsize=(10, 3.1), layout="constrained",
                                gridspec_kw={"width_ratios": [1.75, 1, 1]})
    points, triangles, data = solve("signorini-wavy", 2, "solution.vtu")
    axes[0].fill([-0.9, 0.2, -0.9], [0.7 / 1.2 * 1.1, 0, 0], color="0.8")
    draw(axes[0], "A wavy disc on a rigid slope: von Mises stress",
         points + data["displacement"], triangles, data["von_mises"], 2.2)

    points, triangles, data = solve("inclusion-ellipse", 2, "solution.vtu",
                                    "--param", "young2=50")
    draw(axes[1], "A loose inclusion: von Mises stress",
         points + 0.25 * data["displacement"], triangles, data["von_mises"], 16)

    points, triangles, data = solve("inclusion-sphere", 1, "contact.vtu")
    view = (points - 0.5) @ np.array([[1, 0, 0], [0, 0.5, -0.866], [0, 0.866, 0.5]])
    front = triangles[view[triangles, 2].mean(axis=1) > 0]
    draw(axes[2], "A loose sphere: contact pressure", view, front, data["pressure"], 8.2)
    figure.savefig(HERE / "contact.png", dpi=100, bbox_inches="tight")


if __name__ == "__main__":
    main()
