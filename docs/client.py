import json
import sys
from urllib.request import urlopen
import numpy as np

with urlopen(sys.argv[1]) as stream:  # http://127.0.0.1:8642/stream?planes=depth
    for line in stream:
        info = json.loads(line)
        maps = [np.frombuffer(stream.read(p["bytes"]), p["dtype"]).reshape(p["shape"]) for p in info["planes"]]
        print(info["sequence"], info["age_ms"], maps[0][info["height"] // 2, info["width"] // 2])
