"""The peer of each task, its parameters, and the scores. Times run from decoded pictures to the map."""
import json
import timeit
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import fmean
from typing import Any, Callable

import cv2
import numpy as np
from numpy.typing import NDArray

REPEATS = 9

Array = NDArray[Any]
Figures = dict[str, float]
Run = Callable[[str, list[object]], tuple[str, float]]  # saddle, as peers.Saddle calls it
Measure = Callable[[Run], Figures]


@dataclass(frozen=True)
class Task:
    """Prepare runs the peer on a scene. Summarise turns the figures of scenes into a table's row."""

    prepare: Callable[[Path], Measure]
    summarise: Callable[[list[Figures]], dict[str, str]]


def fastest_ms(work: Callable[[], object], repeats: int = REPEATS) -> float:
    return 1000 * min(timeit.repeat(work, number=1, repeat=repeats))


def meta(scene: Path, field: str) -> Any:
    return json.loads((scene / "meta.json").read_text())[field]


def read(path: Path | str, mode: int = cv2.IMREAD_UNCHANGED) -> Array:
    picture: Array | None = cv2.imread(str(path), mode)
    if picture is None:
        raise SystemExit(f"cannot read {path}")
    return picture


def mean(scenes: list[Figures], name: str) -> float:
    return fmean(scene[name] for scene in scenes)


def ratio(scenes: list[Figures], ours: str, theirs: str, digits: int = 2) -> str:
    """Gives the ratio of two means, and the means."""
    a, b = mean(scenes, ours), mean(scenes, theirs)
    return f"**{np.divide(a, b):.{digits}f}** ({a:.2f} / {b:.2f})"


def fill_holes(disparity: Array) -> Array:
    """Gives each invalid pixel the farther of its row's nearest valid ones, as KITTI does."""
    filled = np.zeros_like(disparity)
    for y, row in enumerate(disparity):
        valid = np.flatnonzero(np.isfinite(row))
        if valid.size > 0:
            following = np.searchsorted(valid, np.arange(row.size))
            sides = [row[valid[index.clip(0, valid.size - 1)]] for index in (following - 1, following)]
            filled[y] = np.where(np.isfinite(row), row, np.minimum(*sides))
    return filled


def stereo_scores(prefix: str, truth: Array, dense: Array, marked: Array) -> Figures:
    known = truth > 0
    error, valid = np.abs(dense - truth)[known], known & np.isfinite(marked)
    shares = {
        "bad2": 1 - np.mean(error <= 2),
        "bad1": 1 - np.mean(error <= 1),
        "valid": valid.sum() / known.sum(),
        "wrong": np.sum(np.abs(marked - truth)[valid] > 2) / max(valid.sum(), 1),
    }
    return {prefix + name: 100 * float(share) for name, share in shares.items()}


def prepare_stereo(scene: Path) -> Measure:
    paths, count = [scene / "left.png", scene / "right.png"], meta(scene, "max_disparity")
    pair, truth = [read(path, cv2.IMREAD_GRAYSCALE) for path in paths], read(scene / "disp.png") / 256
    sgbm = cv2.StereoSGBM_create(
        minDisparity=0, numDisparities=count, blockSize=3, P1=72, P2=288, disp12MaxDiff=1, preFilterCap=63,
        uniquenessRatio=10, speckleWindowSize=100, speckleRange=2, mode=cv2.STEREO_SGBM_MODE_SGBM_3WAY)
    block_matcher = partial(cv2.StereoBM_create, numDisparities=count, blockSize=15)
    # SGBM leaves the left border empty. It is scored on wider pictures that let it match there, and
    # timed on the plain ones.
    wider = [cv2.copyMakeBorder(eye, 0, 0, count, 0, cv2.BORDER_REPLICATE) for eye in pair]
    peer: Figures = {}
    for prefix, matcher in ("sgbm_", sgbm), ("kept_bm_", block_matcher()):
        sixteenths = matcher.compute(*wider)[:, count:]
        theirs = np.where(sixteenths < 0, np.inf, sixteenths / 16)
        peer |= stereo_scores(prefix, truth, fill_holes(theirs), theirs)
    peer["sgbm_ms"] = fastest_ms(lambda: sgbm.compute(*pair))
    # Setting up its buffers is a good part of StereoBM's time, so it is timed with and without.
    peer["bm_ms"] = fastest_ms(lambda: block_matcher().compute(*pair))
    kept = block_matcher()
    peer["kept_bm_ms"] = fastest_ms(lambda: kept.compute(*pair))

    def measure(saddle: Run) -> Figures:
        words: list[object] = ["stereo", *paths, "--disparities", count]
        dense = read(saddle(".pfm", [*words, "--dense"])[0])
        marked, ms = saddle(".pfm", words)
        return peer | stereo_scores("", truth, dense, read(marked)) | {"ms": ms}

    return measure


def summarise_stereo(scenes: list[Figures]) -> dict[str, str]:
    return {
        "bad2 / SGBM's, %": ratio(scenes, "bad2", "sgbm_bad2"),
        "Worst scene": f"{max(np.divide(scene['bad2'], scene['sgbm_bad2']) for scene in scenes):.2f}",
        "bad1 / SGBM's, %": ratio(scenes, "bad1", "sgbm_bad1"),
        "Valid / SGBM's, %": f"{mean(scenes, 'valid'):.1f} / {mean(scenes, 'sgbm_valid'):.1f}",
        "Wrong of the valid / SGBM's, %": ratio(scenes, "wrong", "sgbm_wrong"),
        "Time / SGBM's, ms": ratio(scenes, "ms", "sgbm_ms"),
        "Time / a new StereoBM's, ms": ratio(scenes, "ms", "bm_ms"),
        "Time / a reused StereoBM's, ms": ratio(scenes, "ms", "kept_bm_ms"),
    }


def prepare_flow(scene: Path) -> Measure:
    paths = [scene / "frame0.png", scene / "frame1.png"]
    frames, truth = [read(path, cv2.IMREAD_GRAYSCALE) for path in paths], cv2.readOpticalFlow(str(scene / "flow.flo"))
    known = np.abs(truth).max(axis=2) < 1e8

    def end_point_error(flow: Array) -> float:
        return float(np.hypot(*(flow - truth)[known].T).mean())

    peer: Figures = {}
    for prefix, preset in ("dis_", cv2.DISOPTICAL_FLOW_PRESET_MEDIUM), ("dis_fast_", cv2.DISOPTICAL_FLOW_PRESET_FAST):
        estimate = partial(cv2.DISOpticalFlow_create(preset).calc, *frames, None)
        peer |= {prefix + "epe": end_point_error(estimate()), prefix + "ms": fastest_ms(estimate)}

    def measure(saddle: Run) -> Figures:
        path, ms = saddle(".flo", ["flow", *paths, "--range", meta(scene, "max_displacement"), "--dense"])
        return peer | {"epe": end_point_error(cv2.readOpticalFlow(path)), "ms": ms}

    return measure


def summarise_flow(scenes: list[Figures]) -> dict[str, str]:
    # A mean of ratios, or the scenes with the largest motion would decide alone.
    ratios = [scene["epe"] / scene["dis_epe"] for scene in scenes]
    return {
        "End-point error / DIS medium's": f"**{fmean(ratios):.2f}**",
        "Worst scene": f"{max(ratios):.2f}",
        "Time / DIS medium's, ms": ratio(scenes, "ms", "dis_ms"),
    }


def prepare_segment(scene: Path) -> Measure:
    background, foreground = 1, 2
    photo = read(scene / "image.png", cv2.IMREAD_COLOR)
    scribbles, truth = (read(scene / name, cv2.IMREAD_GRAYSCALE) for name in ("scribbles.png", "truth.png"))

    def overlap(found: Array) -> float:
        wanted = truth == foreground
        return float(np.sum(found & wanted) / np.sum(wanted | found & (truth == background)))

    mask = np.full_like(scribbles, cv2.GC_PR_BGD)
    mask[scribbles == background], mask[scribbles == foreground] = cv2.GC_BGD, cv2.GC_FGD
    cv2.setRNGSeed(1)
    # Once is enough for a time of seconds, and it changes the mask.
    ms = fastest_ms(lambda: cv2.grabCut(photo, mask, None, None, None, 5, cv2.GC_INIT_WITH_MASK), repeats=1)
    peer = {"grabcut_iou": overlap(np.isin(mask, [cv2.GC_FGD, cv2.GC_PR_FGD])), "grabcut_ms": ms}

    def measure(saddle: Run) -> Figures:
        path, ms = saddle(".png", ["segment", scene / "image.png", "--scribbles", scene / "scribbles.png"])
        return peer | {"iou": overlap(read(path) == foreground), "ms": ms}

    return measure


def summarise_segment(scenes: list[Figures]) -> dict[str, str]:
    return {
        "IoU": f"**{mean(scenes, 'iou'):.3f}**",
        "GrabCut's IoU": f"{mean(scenes, 'grabcut_iou'):.3f}",
        "Time / GrabCut's, ms": ratio(scenes, "ms", "grabcut_ms", digits=4),
    }


TASKS = {
    "stereo": Task(prepare_stereo, summarise_stereo),
    "flow": Task(prepare_flow, summarise_flow),
    "segment": Task(prepare_segment, summarise_segment),
}
