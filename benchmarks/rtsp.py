#!/usr/bin/python3
"""Measures how late the pictures of an H.264 RTSP camera become maps, and prints it as Markdown.

GStreamer's server plays the camera on loopback, and each picture shows its number. It needs
gstreamer1.0-plugins-ugly for the encoder. The figures are medians.
"""
import argparse
import json
import tempfile
import threading
import time
from datetime import datetime
from pathlib import Path
from statistics import median
from typing import Any
from urllib.request import urlopen

import gi
import numpy as np

from around import daemon
from peers import markdown

WIDTH, HEIGHT, BITS = 128, 64, 16  # of an eye, and of its bar code
MAPS = 60


def serve(fps: int, taken: list[float]) -> int:
    """Starts the camera, which notes when it takes each picture, and returns its port."""
    gi.require_version("Gst", "1.0")
    gi.require_version("GstRtspServer", "1.0")
    from gi.repository import GLib, Gst, GstRtspServer

    def film(source: Any) -> None:
        while True:
            time.sleep(-time.time() % (1 / fps))
            bars = (40 + 170 * (len(taken) >> np.arange(BITS) & 1)).astype(np.uint8).repeat(WIDTH // BITS)
            taken.append(time.time())
            pixels = np.tile(bars, 2 * HEIGHT).tobytes() + bytes([128] * WIDTH * HEIGHT)
            source.emit("push-buffer", Gst.Buffer.new_wrapped(pixels))

    def begin(_: Any, media: Any) -> None:
        threading.Thread(target=film, args=[media.get_element().get_by_name("camera")], daemon=True).start()

    Gst.init(None)
    server, factory = GstRtspServer.RTSPServer(address="127.0.0.1", service="0"), GstRtspServer.RTSPMediaFactory()
    factory.set_launch(
        "( appsrc name=camera is-live=true do-timestamp=true format=time "
        f"caps=video/x-raw,format=I420,width={2 * WIDTH},height={HEIGHT},framerate={fps}/1 "
        f"! x264enc tune=zerolatency speed-preset=ultrafast key-int-max={fps} "
        "! rtph264pay name=pay0 config-interval=1 )")
    factory.connect("media-configure", begin)
    server.get_mount_points().add_factory("/live", factory)
    server.attach(None)
    threading.Thread(target=GLib.MainLoop().run, daemon=True).start()
    return int(server.get_bound_port())


def measure(program: Path, source: str, taken: list[float], folder: Path) -> dict[str, str]:
    config = {"capture": {"source": source, "split": "side-by-side"}, "stereo": {"disparities": 16}, "max_age": "1m"}
    late, hidden = list[float](), list[float]()
    with daemon(program, config, folder) as (_, address), urlopen(address + "/stream?planes=camera") as stream:
        while len(late) < MAPS:
            head = json.loads(stream.readline())
            if not head.get("planes"):
                continue
            row = np.frombuffer(stream.read(WIDTH * HEIGHT), np.uint8)[WIDTH // BITS // 2:WIDTH:WIDTH // BITS]
            true = taken[int((row >> 7) @ (1 << np.arange(BITS)))]
            late.append(time.time() - true)
            hidden.append(datetime.fromisoformat(head["captured"]).timestamp() - true)
    columns = {"From camera to client": late, "Of that, not in age_ms": hidden}
    return {name: f"{1e3 * median(seconds):.0f}" for name, seconds in columns.items()}


def main() -> None:
    """Reads the command line."""
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("saddle", type=Path, nargs="+", help="the programs, each with its saddle-opencv beside it")
    parser.add_argument("--fps", type=int, default=15)
    options, taken = parser.parse_args(), list[float]()
    address = f"127.0.0.1:{serve(options.fps, taken)}/live"
    with tempfile.TemporaryDirectory() as scratch:
        rows = {str(path): measure(path, "rtsp://" + address, taken, Path(scratch)) for path in options.saddle}
    print(markdown("Milliseconds", rows))


if __name__ == "__main__":
    main()
