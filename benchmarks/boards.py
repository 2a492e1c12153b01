#!/usr/bin/python3
"""Estimates the time of a VGA frame on ARM boards, without one, and prints it as Markdown.

qemu counts how often the arm64 program runs each basic block, and llvm-mca prices the blocks.
Cachegrind counts the cache misses of the amd64 program, which has the same data, with a Raspberry
Pi 4's caches. Flags that are not listed here, such as --preset fast, go to saddle.
"""
import argparse
import re
import struct
import subprocess
import tempfile
from collections import defaultdict
from pathlib import Path

from blocks import HEIGHT, QUIET, TASKS, WIDTH, count_blocks, frames, prepare
from peers import markdown

CELLS = WIDTH * HEIGHT // 16
A53, A72 = "cortex-a53", "cortex-a72"
# Clock rates, and bytes copied a second. llvm-mca has no model of the Pi 5's Cortex-A76, so the slower
# A72's stands in.
BOARDS = {"Pi 4": (1.8e9, 2.5e9), "Pi 5": (2.4e9, 6e9)}
ROUNDS = 20  # for which llvm-mca runs a block
NOP = 0xD503201F


def instructions(program: bytes, address: int, length: int) -> list[int]:
    """Reads a block from the ELF file. Branches become NOPs, as llvm-mca charges 100 cycles for a call."""
    table, = struct.unpack_from("<Q", program, 32)
    headers = (struct.unpack_from("<IIQQ", program, at) for at in range(table, len(program), 56))
    offset, start = next(header[2:] for header in headers if header[0] == 1)
    words = struct.unpack_from(f"<{length}I", program, address - start + offset)
    return [NOP if word >> 26 & 7 == 5 else word for word in words]


def cycles(blocks: list[list[int]], core: str) -> list[float]:
    """Returns what each block takes in a steady loop."""
    def tool(command: str, text: str) -> str:
        return subprocess.run(command.split(), input=text, capture_output=True, text=True, check=True).stdout

    code = "\n".join(" ".join(map(str, struct.pack("<I", word))) for block in blocks for word in block)
    lines = iter(tool("llvm-mc --disassemble -triple=aarch64", code).splitlines(keepends=True)[1:])
    regions = "".join(f"# LLVM-MCA-BEGIN\n{''.join(next(lines) for _ in block)}# LLVM-MCA-END\n" for block in blocks)
    report = tool(f"llvm-mca -mtriple=aarch64 -mcpu={core} -iterations={ROUNDS} -all-views=0 -summary-view", regions)
    return [int(total) / ROUNDS for total in re.findall(r"Total Cycles: +(\d+)", report)]


def missed_bytes(command: list[str], folder: Path) -> int:
    simulate = "valgrind --tool=cachegrind --fair-sched=yes --cache-sim=yes --D1=32768,2,64 --LL=1048576,16,64".split()
    run = subprocess.run(simulate + command, cwd=folder, env=QUIET, capture_output=True, text=True, check=True)
    return 64 * int(re.findall(r"LLd misses: +([\d,]+)", run.stderr)[0].replace(",", ""))


def estimate(task: str, arm64: Path, amd64: Path, flags: list[str], folder: Path) -> None:
    """Prints one task's tables."""
    counts = count_blocks(["qemu-aarch64", "-cpu", A53], arm64, task, flags, folder)
    program = arm64.read_bytes()
    blocks = [instructions(program, address, length) for _, address, length in counts]
    prices = {"instructions": [float(len(b)) for b in blocks], A53: cycles(blocks, A53), A72: cycles(blocks, A72)}
    functions: dict[str, dict[str, float]] = defaultdict(lambda: dict.fromkeys(prices, 0.0))
    for i, ((function, _, _), count) in enumerate(counts.items()):
        for column, price in prices.items():
            functions[function][column] += count * price[i]
            functions["all"][column] += count * price[i]
    total = functions["all"][A72]
    hot = [item for item in sorted(functions.items(), key=lambda item: -item[1][A72]) if item[1][A72] >= 0.04 * total]
    print(f"### {task.capitalize()}: instructions and cycles for each 4×4 cell\n")
    print(markdown("Function", {name: {k: f"{value / CELLS:.0f}" for k, value in row.items()} for name, row in hot}))

    one, two = (missed_bytes([str(amd64), *frames(task, count, flags)], folder) for count in (1, 2))
    print(f"{(two - one) / 1e6:.1f} MB a frame miss a second-level cache of 1 MB.\n")
    rows = {}
    for board, (hertz, bandwidth) in BOARDS.items():
        work, wait = 1e3 * total / hertz, 1e3 * (two - one) / bandwidth
        times = {"computing": work, "memory": wait, "one core": work + wait, "four cores": work / 4 + wait}
        rows[board] = {name: f"{ms:.0f}" for name, ms in times.items()}
    print(markdown("Estimate, ms", rows), flush=True)


def main() -> None:
    """Reads the command line."""
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("arm64", type=Path, help="saddle for arm64, with its symbols")
    parser.add_argument("amd64", type=Path, help="saddle for this machine")
    parser.add_argument("--task", action="append", choices=list(TASKS), help="only this task; may be repeated")
    options, flags = parser.parse_known_args()
    with tempfile.TemporaryDirectory() as scratch:
        prepare(Path(scratch))
        for task in options.task or TASKS:
            estimate(task, options.arm64.resolve(), options.amd64.resolve(), flags, Path(scratch))


if __name__ == "__main__":
    main()
