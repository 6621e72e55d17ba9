#!/usr/bin/env python3
"""A command for `reckon walk --crawl` that answers from an edge list.

    reckon walk --crawl 'examples/crawl_edge_list.py edges.txt' --start 1 --queries 500

To crawl a real service, replace `describe`. It runs on several threads under --concurrent.
"""

import json
import sys
import threading
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor


def read_edges(path: str) -> dict[str, list[str]]:
    neighbors: dict[str, list[str]] = defaultdict(list)
    with open(path, encoding="utf-8") as file:
        for line in file:
            if line.strip() and not line.startswith("#"):
                one, other = line.split()[:2]
                neighbors[one].append(other)
                neighbors[other].append(one)
    return neighbors


def describe(node: str, neighbors: dict[str, list[str]]) -> dict[str, object]:
    return {"neighbors": neighbors[node], "attributes": {"name_length": len(node)}}


def main() -> None:
    neighbors = read_edges(sys.argv[1])
    writing = threading.Lock()

    def answer(node: str) -> None:
        try:
            line = json.dumps({"node": node, **describe(node, neighbors)})
        except Exception as error:
            line = repr(error)  # reckon stops and shows it; a pool would keep it to itself
        with writing:
            # Without the flush, reckon would wait for an answer that sits in a buffer.
            print(line, flush=True)

    with ThreadPoolExecutor(64) as pool:
        for line in sys.stdin:
            pool.submit(answer, line.rstrip("\n"))


if __name__ == "__main__":
    main()
