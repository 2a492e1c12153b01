#!/usr/bin/python3
"""Estimates "saddle bench --task camera" on ARM boards, and prints it as Markdown. way.sh runs it.

As in boards.py, qemu counts the basic blocks of a frame and llvm-mca prices them. Neither side is charged
for cache misses or for the kernel's work.
"""
import argparse
import subprocess
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from blocks import MODULE, QUIET, Block, compile_c, read_blocks
from boards import BOARDS, BUILDS, cycles
from peers import markdown

# The first of these that a function's name begins with gives its stage.
STAGES = {
    "decode": ("capture", "internal/format/fastjpeg"), "rectify": ("calib",), "obstacles": ("internal/obstacle",),
    "match": ("stereo", "internal/labeling", "internal/network", "internal/kernel"),
}
# Checksums and hashes use these instructions where the CPU has them.
BUILD = BUILDS["arm64"]._replace(llvm="aarch64 -mattr=+crc,+crypto")


def one_frame(command: Callable[[int], list[str]], folder: Path, root: Path) -> Counter[Block]:
    """A frame is the difference between a run of two and a run of one."""
    def run(count: int) -> Counter[Block]:
        qemu = [*BUILD.qemu.split(), "-L", str(root), "-plugin", "./blocks.so"]
        subprocess.run(qemu + command(count), cwd=folder, env=QUIET | {"SADDLE_OPENCV": "/absent"},
                       stdout=subprocess.DEVNULL, check=True)
        counts: Counter[Block] = Counter()
        for (function, _, code), times in read_blocks(folder).items():
            counts[function, 0, code] += times
        return counts

    return run(2) - run(1)


def stage_of(function: str) -> str:
    name = function.removeprefix(MODULE)
    return next((stage for stage, prefixes in STAGES.items() if name.startswith(prefixes)), "other")


def price(counts: Counter[Block], model: str) -> dict[str, float]:
    """Returns the cycles of each stage. Blocks that hardly count are left out, which spares llvm-mca most of them."""
    least = sum(times * len(code) for (_, _, code), times in counts.items()) / 1e6
    hot = {block: times for block, times in counts.items() if times * len(block[2]) >= least}
    stages = dict.fromkeys([*STAGES, "other"], 0.0)
    prices = cycles([code for _, _, code in hot], model, BUILD)
    for ((function, _, _), times), each in zip(hot.items(), prices, strict=True):
        stages[stage_of(function)] += times * each
    return stages


def main() -> None:
    """Reads the command line."""
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("folder", type=Path, help="with saddle and opencv_way for arm64")
    parser.add_argument("root", type=Path, help="with the libraries of opencv_way")
    options = parser.parse_args()
    folder, root = options.folder.resolve(), options.root.resolve()
    compile_c("blocks.c", folder / "blocks.so", "-shared", "-fPIC")
    ours = one_frame(lambda n: f"./saddle bench --task camera --picture film.jpg --frames {n}".split(), folder, root)
    theirs = one_frame(lambda n: f"./opencv_way film.jpg 64 {n}".split(), folder, root)
    boards = {name: board for name, board in BOARDS.items() if board.build == "arm64"}
    prices = {model: (price(ours, model), price(theirs, model)) for model in {board.model for board in boards.values()}}
    rows = {}
    for name, board in boards.items():
        stages, peer = prices[board.model]
        whole, opencv = sum(stages.values()), sum(peer.values())
        times = stages | {"Saddle": whole, "OpenCV": opencv}
        rows[name] = {key: f"{1e3 * n / board.hertz:.1f}" for key, n in times.items()}
        rows[name]["Ratio"] = f"{whole / opencv:.2f}"
    print(markdown("Estimated ms of computing, one core", rows))


if __name__ == "__main__":
    main()
