#!/usr/bin/python3
"""Sets one process of several threads beside as many processes of one thread, and prints Markdown.

Processes share nothing but the hardware, so their rate is the most that threads can reach. Flags that
are not listed here, such as --preset fast, go to saddle bench.
"""
import argparse
import json
import statistics
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from peers import markdown

Rates = dict[str, float]  # frames a millisecond, of each stage and of the whole


def bench(command: list[str]) -> Rates:
    """Runs saddle bench, for one instruction set and thread count."""
    run = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)["tasks"][0]["runs"][0]
    times = {stage["name"]: stage["ms"] for stage in run["stages"]} | {"frame": run["frame_ms"]}
    return {name: 1 / time["median"] for name, time in times.items()}


def together(command: list[str], processes: int, threads: int) -> Rates:
    """Returns the sum of the processes' rates."""
    with ThreadPoolExecutor(processes) as pool:
        each = list(pool.map(bench, [[*command, "--threads", str(threads)]] * processes))
    return {name: sum(rates[name] for rates in each) for name in each[0]}


def main() -> None:
    """Reads the command line."""
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("saddle", type=Path)
    parser.add_argument("--task", default="stereo")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--rounds", type=int, default=7, help="in which the three take turns")
    parser.add_argument("--time", default="1s", help="of each turn")
    options, flags = parser.parse_known_args()
    command = [str(options.saddle.resolve()), "bench", "--json", "--task", options.task]
    tiny = subprocess.run([*command, "--size", "64x64", "--time", "0s"], capture_output=True, check=True)
    command += ["--time", options.time, "--simd", json.loads(tiny.stdout)["machine"]["kernels"][-1], *flags]
    shapes = [(1, 1), (1, options.threads), (options.threads, 1)]
    rounds = [[together(command, *shape) for shape in shapes] for _ in range(options.rounds)]

    def ratio(name: str, over: int, under: int) -> str:
        return f"{statistics.median(turns[over][name] / turns[under][name] for turns in rounds):.2f}"

    print(markdown(options.task.capitalize(), {name: {
        "One thread, ms": f"{statistics.median(1 / turns[0][name] for turns in rounds):.2f}",
        f"Gain of {options.threads} threads": ratio(name, 1, 0),
        f"Gain of {options.threads} processes": ratio(name, 2, 0),
        "Threads over processes": ratio(name, 1, 2),
    } for name in rounds[0][0]}))


if __name__ == "__main__":
    main()
