#!/usr/bin/python3
"""Shows how near the hot AVX2 kernels come to this machine's limits, as Markdown.

qemu counts each kernel's vector instructions in a VGA frame, perf times the kernels on the machine
itself, and peaks.c measures the limits.
"""
import argparse
import re
import subprocess
import tempfile
from collections import Counter
from pathlib import Path

from blocks import TASKS, compile_c, count_blocks, frames, prepare, short
from peers import markdown

FRAMES = 300
FLAGS = ["--simd", "avx2"]


def output(command: list[str], folder: Path) -> str:
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stdout


def nanoseconds(program: Path, task: str, folder: Path) -> dict[str, float]:
    """Returns the time of each function in one frame."""
    command = [str(program), *frames(task, FRAMES, FLAGS)]
    output(["perf", "record", "-o", "samples", "-e", "cpu-clock", *command], folder)
    report = output(["perf", "report", "-i", "samples", "--stdio", "--fields", "period,symbol"], folder)
    return {short(name): int(period) / FRAMES for period, name in re.findall(r"(?m)^ *(\d+) +\[\.\] (\S+)", report)}


def compare(program: Path, task: str, peaks: list[float], folder: Path) -> dict[str, dict[str, str]]:
    """Returns a row for each kernel that takes a twentieth of a frame or more."""
    listing = re.findall(r"(?m)^ *(\w+):\t(.*)", output(["objdump", "-d", "--no-show-raw-insn", str(program)], folder))
    place = {int(address, 16): i for i, (address, _) in enumerate(listing)}
    arithmetic: Counter[str] = Counter()
    transfers: Counter[str] = Counter()
    for (name, address, code), count in count_blocks(["qemu-x86_64"], program, task, FLAGS, folder).items():
        for _, text in listing[place[address]:place[address] + len(code)]:
            if text.startswith("v"):
                arithmetic[name] += count * (not text.startswith("vmov"))
                transfers[name] += count * (8 if "gather" in text else "(" in text)
    times = nanoseconds(program, task, folder)
    return {name: {
        "Share of a frame": f"{time / sum(times.values()):.0%}",
        "Arithmetic": f"{arithmetic[name] / time / peaks[0]:.0%}",
        "Loads and stores": f"{transfers[name] / time / peaks[1]:.0%}",
    } for name, time in sorted(times.items(), key=lambda item: -item[1])
        if arithmetic[name] > 0 and time >= sum(times.values()) / 20}


def main() -> None:
    """Reads the command line."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("saddle", type=Path, help="the program, with its symbols")
    program = parser.parse_args().saddle.resolve()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        prepare(folder)
        compile_c("peaks.c", folder / "peaks", "-mavx2", "-funroll-loops")
        peaks = [float(word) for word in output(["./peaks"], folder).split()]
        print(f"Limits: {peaks[0]:.1f} AVX2 additions a nanosecond, {32 * peaks[1]:.0f} GB/s to and from L2.\n")
        for task in TASKS:
            print(markdown(task.capitalize(), compare(program, task, peaks, folder)), flush=True)


if __name__ == "__main__":
    main()
