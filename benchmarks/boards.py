#!/usr/bin/python3
"""Estimates the time of a VGA frame on ARM boards, without one, and prints it as Markdown.

qemu counts how often the arm64 program runs each basic block, and llvm-mca prices the blocks.
Cachegrind counts the cache misses of the amd64 program, which has the same data, with a Raspberry
Pi 4's caches. Flags that are not listed here, such as --preset fast, go to saddle.
"""
import argparse
import os
import re
import struct
import subprocess
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from peers import markdown

WIDTH, HEIGHT = 640, 480
CELLS = WIDTH * HEIGHT // 16
CORES = ["cortex-a53", "cortex-a72"]
TASKS = {
    "stereo": "stereo left.pgm right.pgm --disparities 64 -o map.pfm",
    "flow": "flow left.pgm right.pgm -o map.flo",
    "segment": "segment left.pgm --classes 4 -o map.png",
}
MODULE = "github.com/saddle-vision/saddle/"
QUIET = os.environ | {"GODEBUG": "asyncpreemptoff=1", "GOGC": "off", "GOMAXPROCS": "1"}
ROUNDS = 20  # for which llvm-mca runs a block
NOP = 0xD503201F


@dataclass(frozen=True)
class Board:
    """llvm-mca has no model of the Pi 5's Cortex-A76, so the slower A72's stands in."""

    core: str
    hertz: float
    copied_bytes_a_second: float


BOARDS = {"Pi 4": Board("cortex-a72", 1.8e9, 2.5e9), "Pi 5": Board("cortex-a72", 2.4e9, 6e9)}

Block = tuple[str, int, int]  # function, address and length


def write_pair(folder: Path) -> None:
    """The work does not depend on what the pictures show, so blocks of noise will do."""
    texture = np.random.default_rng(1).integers(0, 256, (HEIGHT // 2, WIDTH), np.uint8).repeat(2, 0).repeat(2, 1)
    for name, shift in (("left.pgm", 0), ("right.pgm", 9)):
        (folder / name).write_bytes(b"P5 %d %d 255\n" % (WIDTH, HEIGHT) + texture[:, shift:shift + WIDTH].tobytes())


def count_blocks(command: list[str], folder: Path) -> Counter[Block]:
    """Counts the blocks of Saddle's own packages, and of the runtime's copying and clearing."""
    trace = ["qemu-aarch64", "-cpu", "cortex-a53", "-plugin", "./blocks.so"]
    subprocess.run(trace + command, cwd=folder, env=QUIET, stdout=subprocess.DEVNULL, check=True)
    counts: Counter[Block] = Counter()
    for line in (folder / "blocks.txt").read_text().splitlines():
        count, address, length, function = line.split(" ", 3)
        if function.startswith((MODULE, "runtime.memmove", "runtime.memclr")):
            counts[re.sub(rf"^{MODULE}(internal/)?|NEON.abi0$|[(*)]", "", function), int(address), int(length)] += int(count)
    return counts


def instructions(program: bytes, address: int, length: int) -> list[int]:
    """Reads a block from the ELF file. Branches become NOPs, as llvm-mca charges 100 cycles for a call."""
    table, = struct.unpack_from("<Q", program, 32)
    headers = (struct.unpack_from("<IIQQ", program, at) for at in range(table, len(program), 56))
    offset, start = next(header[2:] for header in headers if header[0] == 1)
    words = struct.unpack_from(f"<{length}I", program, address - start + offset)
    return [NOP if word >> 26 & 7 == 5 else word for word in words]


def cycles(blocks: list[list[int]], core: str) -> list[float]:
    """Returns what each block takes in a steady loop."""
    def tool(words: list[str], text: str) -> str:
        return subprocess.run(words, input=text, capture_output=True, text=True, check=True).stdout

    code = "\n".join(" ".join(map(str, struct.pack("<I", word))) for block in blocks for word in block)
    lines = iter(tool(["llvm-mc", "--disassemble", "-triple=aarch64", "-mattr=+lse"], code).splitlines()[1:])
    regions = "".join("# LLVM-MCA-BEGIN\n" + "".join(next(lines) + "\n" for _ in block) + "# LLVM-MCA-END\n" for block in blocks)
    regions = re.sub(r"(?m)^\s*(ldadd|swp|cas)\w*\s.*", "nop", regions)  # atomics that these cores never run
    report = tool(["llvm-mca", "-mtriple=aarch64", f"-mcpu={core}", f"-iterations={ROUNDS}", "-all-views=false", "-summary-view"], regions)
    return [int(total) / ROUNDS for total in re.findall(r"Total Cycles: +(\d+)", report)]


def missed_bytes(command: list[str], folder: Path) -> int:
    simulate = ["valgrind", "--tool=cachegrind", "--fair-sched=yes", "--cache-sim=yes", "--D1=32768,2,64", "--LL=1048576,16,64"]
    report = subprocess.run(simulate + command, cwd=folder, env=QUIET, capture_output=True, text=True, check=True).stderr
    return 64 * int(re.findall(r"LLd misses: +([\d,]+)", report)[0].replace(",", ""))


def estimate(name: str, arm64: Path, amd64: Path, flags: list[str], folder: Path) -> None:
    """A frame is the difference between a run of two and a run of one."""
    one, two = ([*TASKS[name].split(), "--threads", "1", "--repeat", str(n), *flags] for n in (1, 2))
    counts = count_blocks([str(arm64), *two], folder) - count_blocks([str(arm64), *one], folder)
    traffic = missed_bytes([str(amd64), *two], folder) - missed_bytes([str(amd64), *one], folder)
    program = arm64.read_bytes()
    blocks = [instructions(program, address, length) for _, address, length in counts]
    prices = {"instructions": [float(len(block)) for block in blocks]} | {core: cycles(blocks, core) for core in CORES}
    functions: dict[str, dict[str, float]] = defaultdict(lambda: dict.fromkeys(prices, 0.0))
    for i, ((function, _, _), count) in enumerate(counts.items()):
        for column, price in prices.items():
            functions[function][column] += count * price[i]
            functions["all"][column] += count * price[i]
    total = functions["all"]
    hot = sorted(functions.items(), key=lambda item: -item[1][CORES[1]])
    print(f"### {name.capitalize()}: instructions and cycles for each 4×4 cell\n")
    print(markdown("Function", {function: {column: f"{value / CELLS:.0f}" for column, value in row.items()}
                                for function, row in hot if row[CORES[1]] >= 0.02 * total[CORES[1]]}))
    print(f"{traffic / 1e6:.1f} MB a frame miss a second-level cache of 1 MB.\n")
    times = {label: (1e3 * total[board.core] / board.hertz, 1e3 * traffic / board.copied_bytes_a_second)
             for label, board in BOARDS.items()}
    print(markdown("Estimate, ms", {label: {
        "computing": f"{work:.1f}", "memory": f"{wait:.1f}", "one core": f"{work + wait:.0f}", "four cores": f"{work / 4 + wait:.0f}",
    } for label, (work, wait) in times.items()}), flush=True)


def main() -> None:
    """Reads the command line."""
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("arm64", type=Path, help="saddle for arm64, with its symbols")
    parser.add_argument("amd64", type=Path, help="saddle for this machine")
    parser.add_argument("--task", action="append", choices=list(TASKS), help="only this task; may be repeated")
    options, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        write_pair(Path(scratch))
        subprocess.run(["gcc", "-O2", "-shared", "-fPIC", "-o", f"{scratch}/blocks.so", Path(__file__).with_name("blocks.c")], check=True)
        for name in options.task or TASKS:
            estimate(name, options.arm64.resolve(), options.amd64.resolve(), flags, Path(scratch))


if __name__ == "__main__":
    main()
