"""Counts the basic blocks of one VGA frame, by running saddle under qemu."""
import os
import re
import subprocess
from collections import Counter
from pathlib import Path

import numpy as np

WIDTH, HEIGHT = 640, 480
TASKS = {
    "stereo": "stereo faint-left.pgm faint-right.pgm --disparities 64 -o map.pfm",
    "flow": "flow left.pgm right.pgm -o map.flo",
    "segment": "segment left.pgm --classes 4 -o map.png",
}
MODULE = "github.com/saddle-vision/saddle/"
# Signals and background threads upset the simulators, and Valgrind lacks RDTSCP.
QUIET = os.environ | {"GODEBUG": "asyncpreemptoff=1,cpu.rdtscp=off", "GOGC": "off", "GOMAXPROCS": "1"}

Block = tuple[str, int, tuple[bytes, ...]]  # function, address and instructions


def compile_c(name: str, output: Path, *flags: str) -> None:
    subprocess.run(["gcc", "-O2", *flags, "-o", str(output), str(Path(__file__).with_name(name))], check=True)


def prepare(folder: Path) -> None:
    """The work hardly depends on what the pictures show, so blocks of noise will do.

    Stereo's are too faint to have corners. Its check of the pair would follow those, for half a minute in a simulator.
    """
    texture = np.random.default_rng(1).integers(0, 256, (HEIGHT // 4, WIDTH), np.uint8).repeat(4, 0).repeat(4, 1)
    for name, shift in (("left.pgm", 0), ("right.pgm", 9)):
        picture = texture[:, shift:shift + WIDTH]
        for prefix, pixels in (("", picture), ("faint-", picture // 64)):
            (folder / (prefix + name)).write_bytes(b"P5 %d %d 255\n" % (WIDTH, HEIGHT) + pixels.tobytes())
    compile_c("blocks.c", folder / "blocks.so", "-shared", "-fPIC")


def frames(task: str, count: int, flags: list[str]) -> list[str]:
    """Returns saddle's arguments."""
    return [*TASKS[task].split(), "--threads", "1", "--repeat", str(count), *flags]


def short(function: str) -> str:
    return re.sub(rf"^{MODULE}(\w+/)*|(NEON|AVX2)(.abi0)?$|[(*)]", "", function)


def read_blocks(folder: Path) -> Counter[Block]:
    """Reads what the plugin wrote."""
    counts: Counter[Block] = Counter()
    for line in (folder / "blocks.txt").read_text().splitlines():
        times, address, code, function = line.split(" ", 3)
        counts[function, int(address), tuple(map(bytes.fromhex, code.split(",")))] += int(times)
    return counts


def count_blocks(qemu: list[str], program: Path, task: str, flags: list[str], folder: Path) -> Counter[Block]:
    """A frame is the difference between a run of two and a run of one."""
    def run(count: int) -> Counter[Block]:
        command = [*qemu, "-plugin", "./blocks.so", str(program), *frames(task, count, flags)]
        subprocess.run(command, cwd=folder, env=QUIET, capture_output=True, check=True)
        ours = (MODULE, "runtime.memmove", "runtime.memclr", "runtime.udiv", "runtime.duff", "math.")
        return Counter({(short(function), address, code): times
                        for (function, address, code), times in read_blocks(folder).items()
                        if function.startswith(ours)})

    return run(2) - run(1)
