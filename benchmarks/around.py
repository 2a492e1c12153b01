#!/usr/bin/python3
"""Measures the CPU time that the daemon and its worker spend around the stereo task, and prints it as Markdown.

A camera on loopback sends both eyes of a scene as 1280×480 MJPEG at 30 frames a second, and the daemon makes
15 maps a second of them. perf (Debian's linux-perf) samples the stacks, to tell the matcher's time from all the
rest. Each program takes the saddle-opencv beside it. The programs take turns, and ratios are to the first.
"""
import argparse
import json
import os
import re
import socket
import subprocess
import tempfile
import threading
import time
from contextlib import AbstractContextManager, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from statistics import median
from typing import Any, Iterator
from urllib.request import urlopen

import cv2
import numpy as np

from peers import markdown
from tasks import read

WIDTH, HEIGHT = 640, 480
CAMERA_FPS, MAP_FPS = 30, 15
QUALITY, NOISE = 85, 1.5  # of the JPEGs, and grey levels
DOWNLOADS = 30
IN_TASK = re.compile(r"/stereo\S*\.\(\*Matcher\)")
JOBS: dict[str, dict[str, Any]] = {
    "disparity": {},
    "depth": {"stereo": {"disparities": 64, "focal": 512, "baseline": 0.12}},
    "raw": {"calib": {"files": ["rig.yml"]}},
}


def film(scene: Path, folder: Path) -> list[bytes]:
    """Returns a few JPEGs that differ by their noise, and stores the eyes of one."""
    eyes = [cv2.resize(read(scene / f"{eye}.png", cv2.IMREAD_COLOR), (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA)
            for eye in ("left", "right")]
    both, random = np.hstack(eyes), np.random.default_rng(1)
    noises = random.normal(0, NOISE, (7, *both.shape[:2], 1))
    noisy = (both + noises).clip(0, 255).astype(np.uint8)
    jpegs = [cv2.imencode(".jpg", picture, [cv2.IMWRITE_JPEG_QUALITY, QUALITY])[1] for picture in noisy]
    for name, eye in zip(("left", "right"), np.hsplit(cv2.imdecode(jpegs[0], cv2.IMREAD_GRAYSCALE), 2)):
        cv2.imwrite(str(folder / f"{name}.png"), eye)
    return [jpeg.tobytes() for jpeg in jpegs]


def calibrate(path: Path) -> None:
    """Both lenses distort alike, so the rows of the scene still agree after rectification."""
    file = cv2.FileStorage(str(path), cv2.FILE_STORAGE_WRITE)
    file.write("image_width", WIDTH)
    file.write("image_height", HEIGHT)
    for eye in "12":
        file.write("M" + eye, np.array([[512, 0, WIDTH / 2], [0, 512, HEIGHT / 2], [0, 0, 1]]))
        file.write("D" + eye, np.array([[-0.01, 0, 0, 0, 0]]))
    file.write("R", np.eye(3))
    file.write("T", np.array([[-0.12], [0], [0]]))
    file.release()


def serve(jpegs: list[bytes]) -> int:
    """Starts the camera, and returns its port."""
    class Camera(BaseHTTPRequestHandler):
        def do_GET(self) -> None:
            start = time.monotonic()
            try:
                self.wfile.write(b"HTTP/1.0 200 OK\r\nContent-Type: multipart/x-mixed-replace; boundary=b\r\n\r\n")
                while True:
                    count = int((time.monotonic() - start) * CAMERA_FPS) + 1
                    time.sleep(max(start + count / CAMERA_FPS - time.monotonic(), 0))
                    jpeg = jpegs[count % len(jpegs)]
                    head = b"--b\r\nContent-Type: image/jpeg\r\nContent-Length: %d\r\n\r\n" % len(jpeg)
                    self.wfile.write(head + jpeg + b"\r\n")
            except ConnectionError:
                pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Camera)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    return server.server_port


def children(pid: int) -> list[int]:
    return [int(child) for path in Path(f"/proc/{pid}").glob("task/*/children") for child in path.read_text().split()]


def cpu_ms(pid: int) -> float:
    """Sums a process and its children, living and dead. The dead are known only to a clock tick."""
    try:
        dead = 10.0 * sum(map(int, Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[13:15]))
        living = children(pid)
        own = 1e3 * time.clock_gettime(~pid << 3 | 2)  # the clock that clock_getcpuclockid gives
    except OSError:
        return 0
    return own + dead + sum(map(cpu_ms, living))


def task_share(pid: int, seconds: float, folder: Path) -> float:
    """Watches a daemon and its worker, and returns the matcher's share of their CPU time."""
    pids = ",".join(map(str, [pid, *children(pid)]))
    record = f"perf record -q -N -g -o perf.data -e cpu-clock -F 997 -p {pids} sleep {seconds}"
    subprocess.run(record.split(), cwd=folder, check=True)
    report = subprocess.check_output("perf script -i perf.data --no-inline -F ip,sym".split(), cwd=folder, text=True)
    stacks = report.strip().split("\n\n")
    return sum(IN_TASK.search(stack) is not None for stack in stacks) / len(stacks)


@contextmanager
def daemon(program: Path, config: dict[str, Any], folder: Path) -> Iterator[tuple[int, str]]:
    """Yields the process and its address."""
    (folder / "saddle.yaml").write_text(json.dumps(config | {"http": {"listen": "127.0.0.1:0"}}))
    command = [str(program.resolve()), "run", "--config", "saddle.yaml"]
    environment = os.environ | {"SADDLE_OPENCV": str(program.resolve().with_name("saddle-opencv"))}
    with subprocess.Popen(command, cwd=folder, env=environment, stderr=subprocess.PIPE, text=True) as process:
        try:
            log = ""
            for line in process.stderr or ():
                log += line
                if found := re.search(r"live view is at (http://[\d.:]+)", line):
                    yield process.pid, found[1]
                    return
            raise SystemExit(log)
        finally:
            process.terminate()


def count_maps(address: str, least: int = 0) -> int:
    """Waits until the daemon has made so many."""
    limit = time.monotonic() + 60
    while time.monotonic() < limit:
        with urlopen(address + "/status") as response:
            if (count := int(json.load(response)["frames"])) >= least:
                return count
        time.sleep(0.2)
    raise SystemExit("the daemon makes no maps")


class Program:
    """One build of saddle."""

    def __init__(self, path: Path, folder: Path, geometry: dict[str, Any]) -> None:
        self.path, self.folder, self.geometry = path.resolve(), folder, geometry
        words = "stereo left.png right.png -o map.pfm --disparities 64 --json".split()
        self.iterations = json.loads(subprocess.check_output([str(self.path), *words], cwd=folder))["iterations"]

    def daemon(self, source: dict[str, Any]) -> AbstractContextManager[tuple[int, str]]:
        config = {
            "capture": source, "stereo": {"disparities": 64}, "compute": {"threads": 1}, "max_age": "1h",
            "plan": {"fps": MAP_FPS, "iterations": self.iterations},
        }
        return daemon(self.path, config | self.geometry, self.folder)

    def running(self, source: str, seconds: float) -> tuple[float, float, float]:
        """Returns the CPU milliseconds of a map within the task and around it, and the maps a second."""
        with self.daemon({"source": source, "split": "side-by-side"}) as (pid, address):
            first, before = count_maps(address, MAP_FPS), cpu_ms(pid)
            time.sleep(seconds)
            spent, count = cpu_ms(pid) - before, count_maps(address) - first
            share = task_share(pid, seconds, self.folder)
        return share * spent / count, (1 - share) * spent / count, count / seconds

    def waiting(self, source: str, seconds: float) -> float:
        """Returns the percentage of a core, once the attempts to connect have reached their steady rate."""
        with self.daemon({"source": source, "split": "side-by-side"}) as (pid, _):
            time.sleep(4)
            before = cpu_ms(pid)
            time.sleep(seconds)
            return (cpu_ms(pid) - before) / seconds / 10

    def files(self) -> dict[str, str]:
        """Returns the CPU milliseconds and the size of each file, served by a daemon that is otherwise idle."""
        row = {}
        with self.daemon({"source": "left.png", "right": "right.png", "loop": True, "fps": 0.001}) as (pid, address):
            count_maps(address, 1)
            time.sleep(1)
            for name in "depth.png", "preview.jpg", "preview.png":
                before, size = cpu_ms(pid), 0
                for _ in range(DOWNLOADS):
                    with urlopen(f"{address}/latest/{name}") as response:
                        size = len(response.read())
                row[name] = f"{(cpu_ms(pid) - before) / DOWNLOADS:.1f} ({size // 1000} kB)"
        return row


def compare_running(programs: list[Program], port: int, rounds: int, seconds: float) -> str:
    runs = [[p.running(f"http://127.0.0.1:{port}/", seconds) for p in programs] for _ in range(rounds)]
    rows, first = {}, 0.0
    for program, own in zip(programs, zip(*runs)):
        task, around, rate = (float(median(column)) for column in zip(*own))
        first = first or around
        rows[str(program.path)] = {
            "Maps a second": f"{rate:.1f}", "Whole way": f"{task + around:.2f}", "Task": f"{task:.2f}",
            "Around it": f"{around:.2f}", "Ratio": f"{around / first:.2f}",
        }
    return markdown("CPU ms a map", rows)


def compare_waiting(programs: list[Program], seconds: float) -> str:
    with socket.socket() as absent:
        absent.bind(("127.0.0.1", 0))  # and so refuses every connection
        address = f"://127.0.0.1:{absent.getsockname()[1]}/"
        rows = {str(p.path): {s: f"{p.waiting(s + address, seconds):.2f}" for s in ("http", "rtsp")} for p in programs}
    return markdown("% of a core for an absent camera", rows)


def main() -> None:
    """Reads the command line."""
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("scene", type=Path, help="a folder with left.png and right.png in colour")
    parser.add_argument("saddle", type=Path, nargs="+", help="the programs")
    parser.add_argument("--seconds", type=float, default=4, help="of each measurement")
    parser.add_argument("--rounds", type=int, default=3, help="whose median is printed")
    parser.add_argument("--absent", action="store_true", help="measure the wait for a camera that is not there")
    parser.add_argument("--files", action="store_true", help="measure the encoding of a depth PNG and of previews")
    parser.add_argument("--job", choices=JOBS, default="raw", help="the daemon makes disparity, or depth, "
                        "or depth from raw pictures that it must rectify")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        jpegs = film(options.scene, folder)
        calibrate(folder / "rig.yml")
        programs = [Program(path, folder, JOBS[options.job]) for path in options.saddle]
        if options.files:
            print(markdown("CPU ms a file", {str(program.path): program.files() for program in programs}))
        elif options.absent:
            print(compare_waiting(programs, options.seconds))
        else:
            print(f"JPEGs of {len(jpegs[0]) // 1000} kB\n")
            print(compare_running(programs, serve(jpegs), options.rounds, options.seconds))


if __name__ == "__main__":
    main()
