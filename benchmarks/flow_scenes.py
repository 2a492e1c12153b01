#!/usr/bin/python3
"""Makes pairs of frames with exact flow, on which flow's networks are fitted.

Two scenes in three are flat layers with textures cut from stereo pictures. The third is a stereo pair itself,
which brings real surfaces, occlusions and light.
"""
import argparse
import json
from operator import attrgetter
from pathlib import Path

import cv2
import numpy as np

from tasks import Array

WIDTH, HEIGHT = 512, 384
MARGIN = 96  # pixels of a layer beyond each side of the first frame
SHUTTER_SAMPLES = 9
POINTS = np.dstack(np.meshgrid(np.arange(WIDTH), np.arange(HEIGHT))).astype("f4")
UNKNOWN = 1e10  # in a .flo file

Scene = tuple[Array, Array]  # two frames and their flow


def texture(random: np.random.Generator, pictures: list[Array], plain: bool) -> Array:
    """Returns a piece of a photograph, at some size and contrast."""
    picture = pictures[random.integers(len(pictures))]
    scale = 2 ** random.uniform(-0.3, 2.5 if plain else 0.8)
    pose = cv2.getRotationMatrix2D((0, 0), random.choice([0, 90, 180, random.uniform(0, 360)]), scale)
    middle = random.uniform(0.25, 0.75, 2) * picture.shape[::-1]
    pose[:, 2] = np.array([WIDTH, HEIGHT]) / 2 + MARGIN - pose[:, :2] @ middle
    piece = cv2.warpAffine(picture, pose, (WIDTH + 2 * MARGIN, HEIGHT + 2 * MARGIN), borderMode=cv2.BORDER_REFLECT)
    contrast = random.uniform(0.15, 0.8) if plain else random.uniform(0.6, 1.1)
    return np.asarray(contrast * piece + (1 - contrast) * random.uniform(0, 200), "f4")


def outline(random: np.random.Generator, centre: Array, size: float) -> Array:
    """Returns the opacity of a body with a few thin limbs."""
    mask = np.zeros((HEIGHT + 2 * MARGIN, WIDTH + 2 * MARGIN), "f4")
    for _ in range(random.integers(1, 4)):
        corners = centre + MARGIN + size * random.uniform(-1, 1, (6, 2))
        cv2.fillConvexPoly(mask, cv2.convexHull(corners.astype("i4")), 1)
    for _ in range(random.integers(5)):
        ends = (centre + MARGIN + random.normal(size=(2, 2)) * [[size / 3], [size]]).astype(int).tolist()
        cv2.line(mask, ends[0], ends[1], 1, int(random.integers(2, 14)))
    return mask


def motion(random: np.random.Generator, speed: float, centre: Array) -> Array:
    """Returns a homography that moves points by about speed pixels."""
    change = np.eye(3)
    zoom, turn = np.clip(random.normal(size=2) * speed / 400, -0.2, 0.2)
    change[:2, :2] += [[zoom, -turn], [turn, zoom]] + random.normal(size=(2, 2)) * speed / 2000
    change[:2, 2] = random.normal(size=2) * speed * 0.7
    change[2, :2] = random.normal(size=2) * speed / 5e5
    shift = np.eye(3)
    shift[:2, 2] = centre
    return np.asarray(shift @ change @ np.linalg.inv(shift))


def layers(random: np.random.Generator, pictures: list[Array]) -> Scene:
    """Returns flat layers that shift, turn, zoom and tilt, at times under motion blur."""
    speed, shutter = 4 * 20 ** random.uniform(), random.choice([0, 0, 0, 0.15, 0.4])
    camera = motion(random, speed * random.uniform() ** 2, random.uniform(0.3, 0.7, 2) * [WIDTH, HEIGHT])
    frames, flow = np.zeros((2, HEIGHT, WIDTH), "f4"), np.zeros_like(POINTS)
    crop = np.array([[1, 0, -MARGIN], [0, 1, -MARGIN], [0, 0, 1]])
    large = random.integers(3, 10)
    for layer in range(large + random.choice([0, 2, 5])):  # the last ones are small, and fast in any scene
        small, centre = layer >= large, random.uniform(0, [WIDTH, HEIGHT])
        grey = texture(random, pictures, random.uniform() < (0.6 if 0 < layer < large else 0.25))
        size = random.uniform(20, 50) if small else 25 * 6 ** random.uniform()
        mask = outline(random, centre, size) if layer else np.ones_like(grey)
        own_speed = random.uniform(10, 45) if small else speed * random.uniform()
        moved = camera @ motion(random, own_speed, centre) if layer else camera
        for frame in (0, 1):
            times = frame + shutter * np.linspace(-0.5, 0.5, SHUTTER_SAMPLES) if shutter else [frame]
            colour, cover = np.zeros_like(frames)
            for time in times:
                pose = ((1 - time) * np.eye(3) + time * moved / moved[2, 2]) @ crop
                opacity = cv2.warpPerspective(mask, pose, (WIDTH, HEIGHT), borderValue=float(layer == 0)) / len(times)
                colour += opacity * cv2.warpPerspective(grey, pose, (WIDTH, HEIGHT), borderMode=cv2.BORDER_REFLECT)
                cover += opacity
            frames[frame] = (1 - cover) * frames[frame] + colour
        covered = mask[MARGIN:-MARGIN, MARGIN:-MARGIN, None] > 0
        flow = np.where(covered, cv2.perspectiveTransform(POINTS, moved) - POINTS, flow)
    return frames, flow


def parallax(random: np.random.Generator, pair: Path) -> Scene:
    """Returns a stereo pair, turned and scaled, as seen by a camera that also turns between the frames."""
    left, right = (cv2.imread(str(pair / name), cv2.IMREAD_GRAYSCALE) for name in ("left.png", "right.png"))
    disparity = cv2.imread(str(pair / "disp.png"), cv2.IMREAD_UNCHANGED).astype("f4") / 256
    centre = np.array([WIDTH, HEIGHT]) / 2
    pose = np.eye(3)
    angle = random.choice([0, 180, random.uniform(0, 360)])
    pose[:2] = cv2.getRotationMatrix2D((0, 0), angle, random.uniform(1, 1.4) * max(HEIGHT / len(left), 0.8))
    pose[:2, 2] = centre - pose[:2, :2] @ (random.uniform(0.4, 0.6, 2) * left.shape[::-1])
    follow = np.eye(3)
    follow[0, 2] = random.uniform(0, 1.2) * np.median(disparity[disparity > 0])
    later = motion(random, 2 * 20 ** random.uniform(), centre) @ pose @ follow
    frames = [cv2.warpPerspective(eye.astype("f4"), at, (WIDTH, HEIGHT), flags=cv2.INTER_CUBIC,
                                  borderMode=cv2.BORDER_REFLECT)
              for eye, at in ((left, pose), (right, later))]
    shift = cv2.warpPerspective(disparity, pose, (WIDTH, HEIGHT), flags=cv2.INTER_NEAREST)[..., None]
    starts = cv2.perspectiveTransform(POINTS, np.linalg.inv(pose))
    ends = cv2.perspectiveTransform(starts - shift * np.array([1, 0], "f4"), later)
    return np.array(frames), np.where(shift > 0, ends - POINTS, UNKNOWN).astype("f4")


def patches(random: np.random.Generator) -> Array:
    """Returns a smooth field from 0 to 1."""
    coarse = random.uniform(size=random.integers(2, 7, 2))
    return np.asarray(cv2.resize(coarse, (WIDTH, HEIGHT), interpolation=cv2.INTER_CUBIC).clip(0, 1))


def lit(random: np.random.Generator, frames: Array) -> Array:
    """Adds, at times, what does not move with the surfaces: haze, changing light and a lens's dark corners."""
    if random.uniform() < 0.25:
        clear = random.uniform(0.03, 0.3) ** patches(random)
        frames = clear * frames + (1 - clear) * random.uniform(20, 230)
    if random.uniform() < 0.2:
        frames = frames * (1 + random.uniform(0, 0.25) * (np.array([patches(random), patches(random)]) - 0.5))
    if random.uniform() < 0.3:
        radius = np.linalg.norm(POINTS / [WIDTH, HEIGHT] * 2 - 1, axis=2) / 2**0.5
        frames = frames * (1 - random.uniform(0.1, 0.6) * radius ** random.uniform(2, 5))
    return frames


def write(random: np.random.Generator, folder: Path, scene: Scene) -> None:
    """Adds a camera's faults: defocus, noise and a change of exposure."""
    frames, flow = scene
    defocus, noise = random.choice([0.3, 0.3, 0.3, 0.6, 1.2]), random.choice([0, 0, 0.5, 1, 3])
    flicker = random.choice([0, 0, 0, 0.01, 0.02, 0.1])
    folder.mkdir(parents=True, exist_ok=True)
    for index, frame in enumerate(lit(random, frames)):
        seen = cv2.GaussianBlur(frame, (0, 0), defocus) * random.normal(1, flicker)
        seen = seen + random.normal(0, noise, frame.shape)
        cv2.imwrite(str(folder / f"frame{index}.png"), seen.round().clip(0, 255).astype("u1"))
    cv2.writeOpticalFlow(str(folder / "flow.flo"), flow)
    longest = abs(flow[flow < UNKNOWN]).max(initial=0)
    (folder / "meta.json").write_text(json.dumps({"max_displacement": int(min(longest // 16 + 1, 16) * 16)}))


def main() -> None:
    """Reads the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="for the scenes")
    parser.add_argument("pairs", type=Path, nargs="+", help="folders with left.png, right.png and disp.png")
    parser.add_argument("--first", type=int, default=0, help="the first scene's seed")
    parser.add_argument("--count", type=int, default=240)
    options = parser.parse_args()
    cv2.setNumThreads(1)
    pairs = sorted(options.pairs, key=attrgetter("name"))
    pictures = [cv2.imread(str(pair / "left.png"), cv2.IMREAD_GRAYSCALE) for pair in pairs]
    for seed in range(options.first, options.first + options.count):
        random = np.random.default_rng(seed)
        scene = layers(random, pictures) if seed % 3 else parallax(random, pairs[seed // 3 % len(pairs)])
        write(random, options.folder / f"scene-{seed}", scene)


if __name__ == "__main__":
    main()
