#!/usr/bin/python3
"""Estimates the time of a VGA frame on ARM boards, without one, and prints it as Markdown.

qemu counts how often the ARM programs run each basic block, and llvm-mca prices the blocks.
Cachegrind counts the cache misses of the amd64 program, which has the same data, with each board's
caches. Flags that are not listed here, such as --preset fast, go to saddle.
"""
import argparse
import functools
import re
import subprocess
import tempfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from blocks import HEIGHT, QUIET, TASKS, WIDTH, Block, count_blocks, frames, prepare, short
from peers import markdown

CELLS = WIDTH * HEIGHT // 16
ROUNDS = 20  # for which llvm-mca runs a block
LINE = 64  # bytes of a cache line
KB = 1024


class Build(NamedTuple):
    """How to run and read one of the ARM programs."""
    qemu: str
    llvm: str
    # llvm-mca charges 100 cycles for a call, and cannot price ARMv7's loads of several registers.
    unpriced: dict[int, int]  # masks, and what they leave of branches and such loads
    filler: int  # the instruction that stands in for those


class Board(NamedTuple):
    """What an estimate assumes."""
    build: str
    model: str  # llvm-mca's
    hertz: float
    cache: int  # bytes of the last level
    bandwidth: float  # bytes copied a second


BUILDS = {
    "arm64": Build("qemu-aarch64 -cpu cortex-a53", "aarch64", {7 << 26: 5 << 26}, 0xD503201F),
    "armv7": Build("qemu-arm -cpu cortex-a7", "armv7a -mattr=+neon,+hwdiv-arm",
                   {3 << 26: 2 << 26, 0x0FFFFFD0: 0x012FFF10}, 0xE3A0B000),
}
# llvm-mca has no model of the Cortex-A76 or the Cortex-A7. The slower A72 and the faster A9 stand in.
BOARDS = {
    "Pi 5": Board("arm64", "cortex-a72", 2.4e9, 1024 * KB, 6e9),
    "Pi 4": Board("arm64", "cortex-a72", 1.8e9, 1024 * KB, 2.5e9),
    "Pi 4, 32-bit": Board("armv7", "cortex-a72", 1.8e9, 1024 * KB, 2.5e9),
    "Pi 3": Board("arm64", "cortex-a53", 1.2e9, 512 * KB, 1.1e9),
    "Cortex-A7": Board("armv7", "cortex-a9", 1.2e9, 512 * KB, 0.8e9),
}


def cycles(blocks: Sequence[Sequence[bytes]], model: str, build: Build = BUILDS["arm64"]) -> list[float]:
    """Returns what each block of instructions takes in a steady loop."""
    def tool(command: str, text: str) -> str:
        return subprocess.run(command.split(), input=text, capture_output=True, text=True, check=True).stdout

    def priceable(word: bytes) -> bytes:
        unpriced = any(int.from_bytes(word, "little") & mask == bits for mask, bits in build.unpriced.items())
        return build.filler.to_bytes(4, "little") if unpriced else word

    code = "\n".join(" ".join(map(str, priceable(word))) for block in blocks for word in block)
    lines = iter(tool(f"llvm-mc --disassemble -triple={build.llvm}", code).splitlines(keepends=True)[1:])
    regions = "".join(f"# LLVM-MCA-BEGIN\n{''.join(next(lines) for _ in block)}# LLVM-MCA-END\n" for block in blocks)
    views = "-all-views=0 -summary-view"
    report = tool(f"llvm-mca -mtriple={build.llvm} -mcpu={model} -iterations={ROUNDS} {views}", regions)
    return [int(total) / ROUNDS for total in re.findall(r"Total Cycles: +(\d+)", report)]


class Frame:
    """One frame of a task. Each simulation runs once, when it is first needed."""

    def __init__(self, task: str, flags: list[str], programs: Path, folder: Path) -> None:
        self.task, self.flags, self.programs, self.folder = task, flags, programs, folder

    @functools.cache
    def blocks(self, build: str) -> Counter[Block]:
        program = self.programs / f"saddle-{build}"
        return count_blocks(BUILDS[build].qemu.split(), program, self.task, self.flags, self.folder)

    @functools.cache
    def cycles(self, build: str, model: str) -> dict[str, float]:
        """Returns the cycles of each function."""
        counts, functions = self.blocks(build), dict[str, float]()
        prices = cycles([code for _, _, code in counts], model, BUILDS[build])
        for ((name, _, _), count), price in zip(counts.items(), prices, strict=True):
            functions[name] = functions.get(name, 0) + count * price
        return functions

    @functools.cache
    def traffic(self, cache: int) -> Counter[str]:
        """Returns the bytes for which each function misses the last cache, in a frame after the first."""
        def run(count: int) -> Counter[str]:
            simulate = f"valgrind --tool=cachegrind --fair-sched=yes --cache-sim=yes --D1={32 * KB},2,{LINE} " \
                f"--LL={cache},16,{LINE} --cachegrind-out-file=misses.txt"
            command = [*simulate.split(), str(self.programs / "saddle-amd64"), *frames(self.task, count, self.flags)]
            subprocess.run(command, cwd=self.folder, env=QUIET, capture_output=True, check=True)
            missed, function, events = Counter[str](), "", list[str]()
            for line in (self.folder / "misses.txt").read_text().splitlines():
                if line.startswith("events:"):
                    events = line.split()
                elif line.startswith("fn="):
                    function = short(line[3:])
                elif line[:1].isdigit():
                    row = dict(zip(events, map(int, line.split())))
                    missed[function] += LINE * (row["DLmr"] + row["DLmw"])
            return missed

        second = run(2)
        second.subtract(run(1))
        return second


def print_traffic(frame: Frame) -> None:
    """Prints what misses a Pi 4's cache."""
    missed = frame.traffic(BOARDS["Pi 4"].cache)
    rows = [("all", missed.total()), *((name, n) for name, n in missed.most_common() if n >= missed.total() / 100)]
    print(markdown("Misses a Pi 4's cache", {name: {"MB a frame": f"{n / 1e6:.1f}"} for name, n in rows}), flush=True)


def print_cycles(frame: Frame, boards: dict[str, Board]) -> None:
    """Prints the hot functions."""
    columns = {f"{b.model}, {b.build}": frame.cycles(b.build, b.model) for b in boards.values()}
    first = next(iter(columns.values()))
    hot = [name for name in sorted(first, key=lambda name: -first[name]) if first[name] >= sum(first.values()) / 25]
    rows = {"all": {column: f"{sum(costs.values()) / CELLS:.0f}" for column, costs in columns.items()}}
    rows |= {name: {column: f"{costs.get(name, 0) / CELLS:.0f}" for column, costs in columns.items()} for name in hot}
    print(markdown("Cycles for each 4×4 cell", rows), flush=True)


def estimate(frame: Frame, board: Board) -> dict[str, str]:
    """The cores share the computing perfectly, and the waiting for memory not at all."""
    work = 1e3 * sum(frame.cycles(board.build, board.model).values()) / board.hertz
    wait = 1e3 * frame.traffic(board.cache).total() / board.bandwidth
    return {f"{frame.task.capitalize()}, one core": f"{work + wait:.0f}",
            f"{frame.task.capitalize()}, four": f"{work / 4 + wait:.0f}"}


def main() -> None:
    """Reads the command line."""
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("programs", type=Path, help="the folder of saddle-arm64, saddle-armv7 and saddle-amd64")
    parser.add_argument("--task", action="append", choices=list(TASKS), help="only this task; may be repeated")
    parser.add_argument("--board", action="append", choices=list(BOARDS), help="only this board; may be repeated")
    parser.add_argument("--traffic", action="store_true", help="only the memory traffic")
    options, flags = parser.parse_known_args()
    boards = {name: BOARDS[name] for name in options.board or BOARDS}
    estimates: dict[str, dict[str, str]] = {name: {} for name in boards}
    with tempfile.TemporaryDirectory() as scratch:
        prepare(Path(scratch))
        for task in options.task or TASKS:
            print(f"### {task.capitalize()}\n")
            frame = Frame(task, flags, options.programs.resolve(), Path(scratch))
            print_traffic(frame)
            if not options.traffic:
                print_cycles(frame, boards)
                for name, board in boards.items():
                    estimates[name] |= estimate(frame, board)
    if not options.traffic:
        print(markdown("Estimated ms a frame", estimates))


if __name__ == "__main__":
    main()
