"""Reads maps from a Saddle daemon, and always gets the newest, however slow the reader is.

    python3 client.py 'http://127.0.0.1:8642/stream?planes=depth'

prints each map's number, its age in milliseconds, and the value at its centre. In your own program:

    for info, planes in newest_maps("http://127.0.0.1:8642/stream?planes=depth,camera"):
        print(planes["depth"].shape, info["age_ms"])
"""

import itertools
import json
import sys
import time
from collections.abc import Iterator
from typing import Any
from urllib.error import HTTPError
from urllib.parse import parse_qsl, urlencode
from urllib.request import urlopen

import numpy as np
from numpy.typing import NDArray


def newest_maps(url: str) -> Iterator[tuple[dict[str, Any], dict[str, NDArray[Any]]]]:
    """Yields each map's metadata and its planes by name, and waits while there is no new map.

    It asks for one map at a time, so that none can grow old in a buffer while the caller works.
    """
    address, _, query = url.partition("?")
    parameters = dict(parse_qsl(query))
    limit, sequence = int(parameters.get("limit", 0)), -1
    for _count in range(limit) if limit else itertools.count():
        with urlopen(address + "?" + urlencode({**parameters, "limit": 1, "after": sequence})) as answer:
            line = answer.readline()
            if not line:
                raise ConnectionError("the daemon ended the stream")
            info, arrived = json.loads(line), time.monotonic()
            planes = {p["name"]: np.frombuffer(answer.read(p["bytes"]), p["dtype"]).reshape(p["shape"])
                      for p in info["planes"]}
        info["age_ms"] += 1000 * (time.monotonic() - arrived)  # a slow link takes time too
        sequence = info["sequence"]
        yield info, planes


def main() -> None:
    try:
        for info, planes in newest_maps(sys.argv[1] if sys.argv[1:] else "http://127.0.0.1:8642/stream?planes=depth"):
            first = next(iter(planes.values()))
            centre = first[first.shape[0] // 2, first.shape[1] // 2]
            print(info["sequence"], round(info["age_ms"], 1), centre, flush=True)
    except HTTPError as error:
        sys.exit(error.read().decode().strip())
    except OSError as error:
        sys.exit(f"cannot read from the daemon: {error}")


if __name__ == "__main__":
    main()
