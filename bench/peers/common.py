"""What the Python peers share: the points of a sweep, and the line protocol that scripts/compare-peers speaks."""
import csv
import json
import pathlib
import sys
import time
from typing import Callable, NamedTuple

ROOT = pathlib.Path(__file__).resolve().parents[2]
POINTS = 8


class Trial(NamedTuple):
    run: Callable[[], object]
    answer: Callable[[], dict]
    items: float = 1


def read_table(path):
    with open(path, newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def lattice(*ranges):
    """The first points of the design in bench/Engine.Benchmarks/Lattice.cs."""
    return [[low + (high - low) * ((k + 1) * prime**0.5 % 1) for (low, high), prime in zip(ranges, (2, 3, 5))] for k in range(POINTS)]


def sweep(points, names, solve):
    """solve(*point) gives {measure: (value, elasticities)}. The answer is the mean of each number over the points."""

    def run():
        return [solve(*point) for point in points]

    def answer():
        results, means = run(), {}
        for measure in results[0]:
            means[measure] = float(sum(result[measure][0] for result in results)) / len(points)
            elasticities = sum(result[measure][1] for result in results) / len(points)
            means.update({f"{measure} {name}": float(mean) for name, mean in zip(names, elasticities, strict=True)})
        return means

    return Trial(run, answer, len(points))


def serve(workloads):
    """Answers `answer NAME`, `warm NAME SECONDS` and `time NAME SECONDS`, each with a line of JSON."""
    trials = {}
    for line in sys.stdin:
        verb, name, *seconds = line.split()
        if name not in trials:
            trials[name] = workloads[name]()
        trial = trials[name]
        if verb == "answer":
            reply = {"answer": trial.answer()}
        else:
            samples, end = [], time.perf_counter() + float(seconds[0])
            while not samples or time.perf_counter() < end:
                start = time.perf_counter()
                trial.run()
                samples.append(time.perf_counter() - start)
            reply = {"best": min(samples) / trial.items}
        print(json.dumps(reply), flush=True)
