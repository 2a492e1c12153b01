#!/usr/bin/python3
"""Copies a stereo or flow scene of a public data set into the layout that the benchmarks read."""
import argparse
import json
from pathlib import Path

import cv2
import numpy as np

from tasks import Array, read

UNKNOWN_FLOW = 1e10  # as the .flo format marks it


def disparity(path: Path, scale: float) -> Array:
    """Returns KITTI's encoding, pixels times 256 with 0 for unknown, of a PFM or of a PNG with a scale."""
    pixels = read(path, cv2.IMREAD_ANYDEPTH) / (1 if path.suffix == ".pfm" else scale)
    known = np.where(np.isfinite(pixels), pixels, 0)
    if known.max() >= 256:
        raise SystemExit(f"{path} has disparities of 256 and more; take a smaller edition, or correct --scale")
    return np.asarray(np.round(known * 256).clip(0, 65535), np.uint16)


def flow(path: Path) -> Array:
    """Reads a .flo file or KITTI's PNG."""
    if path.suffix == ".flo":
        return np.asarray(cv2.readOpticalFlow(str(path)))
    valid, v, u = cv2.split(read(path).astype(np.float32))
    return np.asarray(np.where(valid[..., None] > 0, (np.dstack([u, v]) - 32768) / 64, UNKNOWN_FLOW), np.float32)


def main() -> None:
    """Reads the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("task", choices=["stereo", "flow"])
    parser.add_argument("first", type=Path, help="the left picture, or the earlier frame")
    parser.add_argument("second", type=Path)
    parser.add_argument("truth", type=Path, help="disparity as .pfm or .png, or flow as .flo or KITTI's .png")
    parser.add_argument("folder", type=Path, help="the new scene")
    parser.add_argument("--range", type=int, required=True, help="the disparities or the motion to search, in pixels")
    parser.add_argument("--scale", type=float, default=256, help="a PNG's levels for a pixel of disparity")
    o = parser.parse_args()
    o.folder.mkdir(parents=True, exist_ok=True)
    if o.task == "stereo":
        names, key = ["left.png", "right.png"], "max_disparity"
        cv2.imwrite(str(o.folder / "disp.png"), disparity(o.truth, o.scale))
    else:
        names, key = ["frame0.png", "frame1.png"], "max_displacement"
        cv2.writeOpticalFlow(str(o.folder / "flow.flo"), flow(o.truth))
    for name, source in zip(names, [o.first, o.second]):
        cv2.imwrite(str(o.folder / name), read(source))
    (o.folder / "meta.json").write_text(json.dumps({key: o.range}) + "\n")


if __name__ == "__main__":
    main()
