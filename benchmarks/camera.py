#!/usr/bin/python3
"""Times segmentation for a camera on one thread, and prints the ratios to its peers as Markdown.

Change detection runs beside OpenCV's MOG2 on each clip of FIELD/change, as filmed and at 640x480. A
four-class model runs beside Saddle's stereo, at 640x480. Times are the median frame's.
"""
import argparse
import json
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

import cv2

from peers import markdown

VGA = (640, 480)
FRAMES = 100


def frame_ms(saddle: str, *words: object) -> float:
    """Runs a command on a folder of frames."""
    command = [saddle, *map(str, words), "--threads", "1", "--json"]
    return float(json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["frame_ms"]["median"])


def copy_frames(paths: list[Path], folder: Path, size: tuple[int, int] | None) -> list[Path]:
    """Writes frames in a format that takes no time to read."""
    folder.mkdir(parents=True)
    copies = [folder / f"{number:04}.ppm" for number in range(len(paths))]
    for path, copy in zip(paths, copies):
        picture = cv2.imread(str(path))
        cv2.imwrite(str(copy), cv2.resize(picture, size) if size else picture)
    return copies


def mog2_ms(paths: list[Path]) -> float:
    """Times the subtractor alone, without the filter that its mask usually needs."""
    subtractor, times = cv2.createBackgroundSubtractorMOG2(), []
    for path in paths:
        picture, start = cv2.imread(str(path)), time.perf_counter()
        subtractor.apply(picture)
        times.append(1000 * (time.perf_counter() - start))
    return statistics.median(times)


def compare(ours: float, peer: float) -> dict[str, str]:
    """One row of a table."""
    return {"Saddle, ms": f"{ours:.2f}", "Peer, ms": f"{peer:.2f}", "Ratio": f"{ours / peer:.2f}"}


def time_change(saddle: str, clip: Path, size: tuple[int, int] | None, scratch: Path) -> dict[str, str]:
    """The peer is MOG2."""
    frames = copy_frames(sorted((clip / "image").iterdir())[:FRAMES], scratch / "in", size)
    return compare(frame_ms(saddle, "segment", scratch / "in", "--change", "-o", scratch / "{}.npy"), mog2_ms(frames))


def time_model(saddle: str, field: Path, scratch: Path) -> dict[str, str]:
    """The peer is stereo with 64 disparities."""
    clip, video = field / "track" / "camvid-0016E5", field / "video" / "euroc-v101-static"
    copy_frames(sorted((clip / "image").iterdir()), scratch / "in", VGA)
    truth = cv2.imread(str(min((clip / "truth").iterdir())), cv2.IMREAD_GRAYSCALE)
    cv2.imwrite(str(scratch / "marks.png"), cv2.resize(truth, VGA, interpolation=cv2.INTER_NEAREST))
    for eye in ("left", "right"):
        copy_frames(sorted((video / eye).iterdir()), scratch / eye, VGA)
    marking = ["--scribbles", scratch / "marks.png", "--save-model", scratch / "model.json"]
    return compare(frame_ms(saddle, "segment", scratch / "in", *marking, "-o", scratch / "{}.npy"),
                   frame_ms(saddle, "stereo", scratch / "left", scratch / "right", "-o", scratch / "{}.pfm"))


def main() -> None:
    """Reads the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("saddle", help="the program")
    parser.add_argument("field", type=Path, help="a folder with the folders change, track and video")
    options = parser.parse_args()
    cv2.setNumThreads(1)
    rows = {}
    for clip in sorted((options.field / "change").iterdir()):
        for size in (None, VGA):
            with tempfile.TemporaryDirectory() as scratch:
                rows[clip.name + (", VGA" if size else "")] = time_change(options.saddle, clip, size, Path(scratch))
    with tempfile.TemporaryDirectory() as scratch:
        rows["four classes against stereo"] = time_model(options.saddle, options.field, Path(scratch))
    print(markdown("Case", rows))


if __name__ == "__main__":
    main()
