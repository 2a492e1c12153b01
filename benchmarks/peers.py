#!/usr/bin/python3
"""Runs saddle beside OpenCV on public scenes, on one thread, and prints the ratios as Markdown.

Each scene is a folder as "saddle eval" reads it, with its search range in meta.json. Flags that are
not listed here, such as --simd avx2, go to saddle.
"""
import argparse
import json
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Iterable

import cv2

from tasks import REPEATS, TASKS, Figures, Task

PRESETS = ["fast", "balanced", "accurate"]


@dataclass
class Saddle:
    """The program with one set of flags."""

    program: str
    flags: list[str]
    scratch: Path
    kernels: str = ""

    def __call__(self, ending: str, words: list[object]) -> tuple[str, float]:
        """Returns the path of the map and the milliseconds of the fastest frame."""
        output = str(self.scratch / f"map{ending}")
        fixed = ["-o", output, "--threads", "1", "--repeat", str(REPEATS), "--json"]
        command = [self.program, *map(str, words), *fixed, *self.flags]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            sys.exit(f"{' '.join(command)}\n{done.stderr}")
        report = json.loads(done.stdout)
        self.kernels = report["simd"]
        return output, report["frame_ms"]["min"]


def markdown(corner: str, rows: dict[str, dict[str, str]]) -> str:
    """Lays out rows that have the same columns."""
    columns = list(next(iter(rows.values())))

    def line(cells: Iterable[str]) -> str:
        return "| " + " | ".join(cells) + " |\n"

    body = "".join(line([name, *row.values()]) for name, row in rows.items())
    return line([corner, *columns]) + "|---" + "|--:" * len(columns) + "|\n" + body


def measure_scenes(name: str, task: Task, scenes: list[Path], presets: dict[str, Saddle]) -> dict[str, list[Figures]]:
    """Saddle and its peer take turns, so both meet the same machine."""
    results: dict[str, list[Figures]] = {preset: [] for preset in presets}
    for scene in scenes:
        print(f"{name}: {scene.name}", file=sys.stderr)
        measure = task.prepare(scene)
        for preset, saddle in presets.items():
            results[preset].append(measure(saddle))
    return results


def compare(name: str, task: Task, folder: Path, presets: dict[str, Saddle], each_scene: bool) -> None:
    """Prints one task's tables."""
    scenes = sorted(meta.parent for meta in folder.glob("*/meta.json"))
    if not scenes:
        sys.exit(f"{folder} holds no scene with a meta.json")
    results = measure_scenes(name, task, scenes, presets)
    kernels = next(iter(presets.values())).kernels
    print(f"### {name.capitalize()}: {len(scenes)} scenes, {kernels} kernels, OpenCV {cv2.__version__}\n")
    print(markdown("Preset", {preset: task.summarise(figures) for preset, figures in results.items()}))
    for preset, figures in results.items() if each_scene else ():
        print(markdown(preset, {scene.name: task.summarise([one]) for scene, one in zip(scenes, figures)}))
    sys.stdout.flush()


def main() -> None:
    """Reads the command line."""
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("saddle", help="the program")
    parser.add_argument("data", type=Path, help="a folder with the folders stereo, flow and segment")
    parser.add_argument("--task", action="append", choices=list(TASKS), help="only this task; may be repeated")
    parser.add_argument("--preset", action="append", choices=PRESETS, help="only this preset; may be repeated")
    parser.add_argument("--scenes", action="store_true", help="add a row for each scene")
    options, flags = parser.parse_known_args()
    cv2.setNumThreads(1)
    with tempfile.TemporaryDirectory() as scratch:
        presets = {name: Saddle(options.saddle, ["--preset", name, *flags], Path(scratch))
                   for name in options.preset or PRESETS}
        for name in options.task or TASKS:
            compare(name, TASKS[name], options.data / name, presets, options.scenes)


if __name__ == "__main__":
    main()
