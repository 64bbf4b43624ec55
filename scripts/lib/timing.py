"""Programs that time their own workloads on request, so that a script can interleave two of them."""
import json
import os
import pathlib
import subprocess
import sys

ROOT = pathlib.Path(__file__).resolve().parents[2]
BENCHMARKS = "bench/Engine.Benchmarks"


class Unavailable(Exception):
    """A program, library or file that a workload needs is not on this machine."""


class Server:
    """Speaks the line protocol of `Engine.Benchmarks serve`, which the peers in bench/peers speak too."""

    def __init__(self, command, environment=None):
        self.name = " ".join(map(str, command))
        self.process = subprocess.Popen(command, cwd=ROOT, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()

    def ask(self, *words):
        request = " ".join(map(str, words))
        print(request, file=self.process.stdin, flush=True)
        line = self.process.stdout.readline()
        if not line:
            fail(f"{self.name} stopped at the request '{request}'.")
        reply = json.loads(line)
        if "unavailable" in reply:
            raise Unavailable(reply["unavailable"])
        return reply


def fail(message):
    """Exit status 2 tells a comparison that could not be made from one that found a loss."""
    print(message, file=sys.stderr)
    sys.exit(2)


def run(*command, **options):
    """Runs a command quietly and returns its output, which is shown only if it fails."""
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **{"cwd": ROOT, **options})
    if done.returncode:
        fail(f"{' '.join(map(str, command))} failed:\n{done.stdout}")
    return done.stdout.strip()


def benchmarks(checkout, build=True):
    """The command that serves the workloads of a checkout."""
    if build:
        run("dotnet", "build", checkout / BENCHMARKS, "-c", "Release", "-p:RunAnalyzers=false")
    return ["dotnet", checkout / BENCHMARKS / "bin/Release/net10.0/Engine.Benchmarks.dll", "serve"]


def data_folder():
    return pathlib.Path(os.environ.get("RAMIFY_DATA", ROOT / "data")).resolve()


def duration(seconds):
    scale, unit = next(step for step in ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns")) if seconds >= step[0] or step[1] == "ns")
    return f"{figure(seconds / scale)} {unit}"


def figure(number):
    return f"{number:,.0f}" if number >= 100 else f"{number:#.3g}".rstrip(".")


def print_table(header, rows):
    for row in header, ["---"] * len(header), *rows:
        print("| " + " | ".join(row) + " |")
