#!/usr/bin/python3
"""Times saddle solve on two labels beside Boykov-Kolmogorov max-flow, and prints Markdown.

Each scene is a folder with image.png and scribbles.png. The costs come from the colours under the
scribbles, and the edges from the contrast, as in GrabCut. Needs g++ and Debian's libmaxflow-dev.
"""
import argparse
import json
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import cv2
import numpy as np

from peers import markdown
from tasks import Array

WEIGHTS = (2, 10, 50)  # GrabCut's own is 50
BINS = 16  # along each colour axis


def problem(scene: Path) -> tuple[Array, Array]:
    """Returns the costs and the edge weights, both as [y, x, 2]."""
    image, marks = cv2.imread(str(scene / "image.png")).astype(int), cv2.imread(str(scene / "scribbles.png"), 0)
    bins = image * BINS // 256 @ [BINS * BINS, BINS, 1]
    counts = [np.bincount(bins[marks == label], minlength=BINS**3) + 0.1 for label in (1, 2)]
    costs = np.dstack([-np.log(count / count.sum())[bins] for count in counts])
    contrast = np.dstack([(np.diff(image, axis=axis, append=image.take([-1], axis)) ** 2).sum(2) for axis in (1, 0)])
    return (costs - costs.min(2, keepdims=True)).astype("f4"), np.exp(-contrast / (2 * contrast.mean())).astype("f4")


def output(command: list[object], folder: Path, stdin: bytes = b"") -> bytes:
    """Runs a program in a folder."""
    done = subprocess.run(list(map(str, command)), cwd=folder, input=stdin, capture_output=True, check=False)
    if done.returncode != 0:
        sys.exit(done.stderr.decode())
    return done.stdout


def summary(ratios: list[float]) -> str:
    """Returns the geometric mean and the largest."""
    return f"{np.exp(np.log(ratios).mean()):.2f} ({max(ratios):.1f})"


def compare(saddle: Path, scenes: list[Path], methods: list[str], repeat: int, folder: Path) -> None:
    """Prints, for each weight, the geometric mean and the largest of the ratios of time."""
    source = Path(__file__).resolve().with_suffix(".cpp")
    output(["g++", "-O2", "-std=c++17", "-I/usr/include/maxflow-3.0", source, "-lmaxflow", "-o", "maxflow"], folder)
    ratios: dict[str, dict[int, list[float]]] = defaultdict(lambda: defaultdict(list))
    excess: dict[str, float] = defaultdict(float)
    for scene in scenes:
        costs, edges = problem(scene)
        np.save(folder / "costs.npy", costs)
        np.save(folder / "edges.npy", edges)
        for weight in WEIGHTS:
            graph = np.dstack([costs, weight * edges]).tobytes()
            peer = output(["./maxflow", costs.shape[1], costs.shape[0], repeat], folder, graph)
            optimum, peer_ms = map(float, peer.split())
            for method in methods:
                flags = f"costs.npy --regularizer potts --anisotropic --edges edges.npy --weight {weight} --threads 1"
                flags += f" --repeat {repeat} --json -o out.npy" + (f" --solver {method}" * (method != "default"))
                report = json.loads(output([saddle, "solve", *flags.split()], folder))
                ratios[method][weight].append(report["frame_ms"]["min"] / peer_ms)
                excess[method] = max(excess[method], report["energy"] / optimum - 1)
    print(markdown("Time over max-flow's: mean (worst)", {
        method: {f"weight {weight}": summary(values) for weight, values in by_weight.items()}
        | {"energy above the optimum, at most": f"{excess[method]:.0e}"}
        for method, by_weight in ratios.items()}))


def main() -> None:
    """Reads the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("saddle", type=Path)
    parser.add_argument("scenes", type=Path, nargs="+")
    parser.add_argument("--methods", default="admm-eb,max-flow-dr,primal-dual,douglas-rachford",
                        help="separated by commas; one may be 'default'")
    parser.add_argument("--repeat", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        compare(options.saddle.resolve(), options.scenes, options.methods.split(","), options.repeat, Path(scratch))


if __name__ == "__main__":
    main()
