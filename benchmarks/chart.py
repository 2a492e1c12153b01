#!/usr/bin/python3
"""Draws each task's error against its time, beside its peers in OpenCV, and prints the README's table.

The scenes are measured as peers.py measures them. Flags that are not listed here go to saddle.
"""
import argparse
import tempfile
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean
from typing import Any, Callable

import cv2
from matplotlib import figure, rcParams, ticker

from peers import PRESETS, Saddle, markdown, measure_scenes
from tasks import TASKS, Figures, mean

OURS, THEIRS = "#0b62c4", "#666666"

Results = dict[str, list[Figures]]  # of each scene, by preset


@dataclass(frozen=True)
class Panel:
    """One task's chart. Its error and the peers go by the prefix of their figures, which is empty for Saddle."""

    axis: str
    error: Callable[[list[Figures], str], float]
    peers: dict[str, str]  # the first is the one to compare with
    spelling: str


PANELS = {
    "stereo": Panel("Pixels off by more than 2 px, %", lambda scenes, who: mean(scenes, who + "bad2"),
                    {"sgbm_": "SGBM", "kept_bm_": "StereoBM"}, "{:.1f}% of pixels wrong"),
    "flow": Panel("End-point error over DIS medium's",
                  lambda scenes, who: fmean(scene[who + "epe"] / scene["dis_epe"] for scene in scenes),
                  {"dis_": "DIS medium", "dis_fast_": "DIS fast"}, "{:.2f} of DIS's end-point error"),
    "segment": Panel("1 − overlap with the truth", lambda scenes, who: 1 - mean(scenes, who + "iou"),
                     {"grabcut_": "GrabCut"}, "{:.2f} short of a perfect overlap"),
}


def draw(axes: Any, name: str, results: Results) -> None:
    """Plots the presets as a line, and the peers as squares."""
    panel, scenes = PANELS[name], results["balanced"]
    ours = {preset: (mean(figures, "ms"), panel.error(figures, "")) for preset, figures in results.items()}
    theirs = {label: (mean(scenes, who + "ms"), panel.error(scenes, who)) for who, label in panel.peers.items()}
    for points, style, color, label in (ours, "o-", OURS, "Saddle"), (theirs, "s", THEIRS, "OpenCV"):
        axes.plot(*zip(*points.values()), style, color=color, label=label)
        for i, (text, point) in enumerate(points.items()):
            rise = -14 if i % 2 else 7
            axes.annotate(text, point, (0, rise), textcoords="offset points", ha="center", color=color)
    axes.set(title=f"{name.capitalize()}, {len(scenes)} scenes", xscale="log", ylabel=panel.axis,
             xlabel="Milliseconds on one thread")
    axes.margins(0.25)
    axes.set_ylim(0, 1.15 * max(error for _, error in [*ours.values(), *theirs.values()]))
    axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1,) if name == "segment" else (1, 3)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(ticker.NullFormatter())
    axes.spines[["top", "right"]].set_visible(False)


def row(name: str, scenes: list[Figures]) -> dict[str, str]:
    """Compares one preset with the task's main peer."""
    panel = PANELS[name]
    who, label = next(iter(panel.peers.items()))
    return {
        "Peer in OpenCV": label,
        "Our time over theirs": f"{mean(scenes, 'ms') / mean(scenes, who + 'ms'):.2g}",
        "Our error": panel.spelling.format(panel.error(scenes, "")),
        "Theirs": panel.spelling.split()[0].format(panel.error(scenes, who)),
    }


def main() -> None:
    """Reads the command line."""
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("saddle", help="the program")
    parser.add_argument("output", type=Path, help="the chart, as .svg or .png")
    for name in PANELS:
        parser.add_argument(f"--{name}", type=Path, nargs="+", required=True, metavar="SCENE", help="scenes' folders")
    options, flags = parser.parse_known_args()
    cv2.setNumThreads(1)
    rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "saddle", "font.size": 10})
    chart, rows = figure.Figure(figsize=(11, 3.4), layout="constrained"), {}
    with tempfile.TemporaryDirectory() as scratch:
        presets = {name: Saddle(options.saddle, ["--preset", name, *flags], Path(scratch)) for name in PRESETS}
        for axes, name in zip(chart.subplots(1, len(PANELS)), PANELS):
            results = measure_scenes(name, TASKS[name], getattr(options, name), presets)
            draw(axes, name, results)
            rows[name.capitalize()] = row(name, results["balanced"])
    chart.axes[0].legend(loc="lower right", frameon=False)
    chart.savefig(options.output, metadata={"Date": None})
    print(markdown("Task", rows))


if __name__ == "__main__":
    main()
