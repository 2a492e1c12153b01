#!/usr/bin/python3
"""Prices stereo's two hottest inner loops with and without ARMv8.2's dot product, as Markdown."""
import re
import subprocess

from peers import markdown

ROUNDS = 100
MODELS = ("cortex-a55", "cortex-a76")
FOUR = range(4)


def differences(left: int, accumulate: str) -> list[str]:
    """Compares 16 features with those at four disparities, and adds up the capped differences."""
    steps = (f"uabd v1{{0}}.16b, v{left}.16b, v{{1}}.16b", "umin v1{0}.16b, v1{0}.16b, v31.16b", accumulate)
    return [step.format(d, 4 + d) for step in steps for d in FOUR]


def matching() -> list[str]:
    """A row of features of 16 cells, as in matchCells: a register holds one pixel of each cell."""
    loads = [f"ldr q{i % 8}, [x0, #{16 * i}]" for i in range(11)]
    return loads + [line for left in FOUR for line in differences(left, "add v2{0}.16b, v2{0}.16b, v1{0}.16b")]


def matching_with_dot() -> list[str]:
    """The same with a cell's four pixels side by side, which needs a load for each disparity."""
    lines = []
    for left in FOUR:
        lines += [f"ldr q{left}, [x0, #{16 * left}]", *(f"ldur q{4 + d}, [x1, #{16 * left - d}]" for d in FOUR)]
        lines += differences(left, "udot v2{0}.4s, v1{0}.16b, v30.16b")
    return lines


def network() -> list[str]:
    """Four inputs of 16 samples go into four units, as in dense."""
    lines = ["ldr q0, [x0]", "ldr q1, [x0, #16]", *(f"ld1r {{ v{4 + unit}.8h }}, [x1]" for unit in FOUR)]
    for half in range(2):
        lines += [f"sqrdmulh v1{unit}.8h, v{half}.8h, v{4 + unit}.8h" for unit in FOUR]
        lines += [f"add v{20 + 4 * half + unit}.8h, v{20 + 4 * half + unit}.8h, v1{unit}.8h" for unit in FOUR]
    return 4 * lines


def network_with_dot() -> list[str]:
    """The same with inputs and weights cut to 8 bits, which gives other results."""
    loads = ["ldr q8, [x1]", *(f"ldr q{i}, [x0, #{16 * i}]" for i in FOUR)]
    return loads + [f"sdot v{16 + 4 * i + unit}.4s, v{i}.16b, v8.4b[{unit}]" for i in FOUR for unit in FOUR]


def cycles(lines: list[str], model: str) -> str:
    command = f"llvm-mca -mtriple=aarch64 -mcpu={model} -iterations={ROUNDS} -all-views=0 -summary-view"
    report = subprocess.run(command.split(), input="\n".join(lines), capture_output=True, text=True, check=True).stdout
    total, = re.findall(r"Total Cycles: +(\d+)", report)
    return f"{int(total) / ROUNDS:.0f}"


if __name__ == "__main__":
    loops = {
        "Matching": matching(), "Matching with `udot`": matching_with_dot(),
        "Network": network(), "Network in 8 bits with `sdot`": network_with_dot(),
    }
    print(markdown("Cycles", {name: {model: cycles(loop, model) for model in MODELS} for name, loop in loops.items()}))
