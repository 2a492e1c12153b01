"""A side-by-side video of two walls at known distances, and the check of the depth made from it.

walls.py make VIDEO
walls.py check FOLDER
"""

import sys
from pathlib import Path

import cv2
import numpy as np

FRAMES, WIDTH, HEIGHT = 6, 320, 240
FOCAL_TIMES_BASELINE = 40.0  # as in the config of packages.sh
WALLS = [(slice(0, HEIGHT // 2), 10), (slice(HEIGHT // 2, HEIGHT), 25)]  # rows, and their disparity


def make(path: str) -> None:
    texture = cv2.GaussianBlur(np.random.default_rng(1).integers(0, 256, (HEIGHT, 2 * WIDTH), np.uint8), (0, 0), 0.8)
    video = cv2.VideoWriter(path, cv2.VideoWriter_fourcc(*"mp4v"), 10, (2 * WIDTH, HEIGHT))
    for x in range(FRAMES):
        right = np.vstack([texture[rows, x + shift:][:, :WIDTH] for rows, shift in WALLS])
        video.write(cv2.cvtColor(np.hstack([texture[:, x:x + WIDTH], right]), cv2.COLOR_GRAY2BGR))
    video.release()


def check(folder: str) -> None:
    paths = sorted(Path(folder).glob("*depth.pfm"))
    if len(paths) != FRAMES:
        sys.exit(f"{len(paths)} depth maps in {folder}, not {FRAMES}")
    least = 1.0
    for path in paths:
        depth = cv2.imread(str(path), cv2.IMREAD_UNCHANGED)
        for rows, shift in WALLS:
            least = min(least, float(np.mean(abs(depth[rows] * shift / FOCAL_TIMES_BASELINE - 1) < 0.05)))
    print(f"{FRAMES} depth maps; in each, at least {least:.0%} of each wall is within 5% of its distance")
    if least < 0.75:
        sys.exit("that is too little")


if __name__ == "__main__":
    {"make": make, "check": check}[sys.argv[1]](sys.argv[2])
