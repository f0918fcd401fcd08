"""Scheme files that misbehave at chosen values of k, and sweeps in a process of their own."""

import contextlib
import json
import subprocess
import sys
from pathlib import Path

SAMPLES = Path(__file__).parent / "samples"
PAIR = SAMPLES / "pair.py"

_SCHEME = """
from pircheck import load, scheme
from neighbour import before

@scheme(needs=["n = 2"])
def troubled(n, k, R):
    before(k)
    return load("smallservers", n=n, k=k, R=R)
"""
_NEIGHBOUR = """
import os, pathlib, time

def pause(folder):
    '''Says which process it is in, then waits to be let go.'''
    pathlib.Path(folder, f"{os.getpid()}.pid").touch()
    for _ in range(3000):
        if pathlib.Path(folder, "go").exists():
            return
        time.sleep(0.02)

def bug():
    return 1 / 0

def before(k):
    exec(STATEMENTS.get(k, ""))

STATEMENTS = """


def troubled(folder, statements):
    """A sound scheme, whose builder first runs statements[k] from a module beside it."""
    folder.mkdir(exist_ok=True)
    (folder / "neighbour.py").write_text(_NEIGHBOUR + repr(statements))
    (folder / "troubled.py").write_text(_SCHEME)
    return folder / "troubled.py"


def pause(folder):
    return f"pause({str(folder)!r})"


def paused(folder):
    return {int(path.stem) for path in folder.glob("*.pid")}


@contextlib.contextmanager
def started(*words, **how):
    """Runs Python with these arguments, and never leaves it running."""
    with subprocess.Popen([sys.executable, *map(str, words)], text=True, **how) as process:
        try:
            yield process
        finally:
            process.kill()


def sweeping(*words):
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return started("-m", "pircheck", "sweep", *words, **pipes)


def verdicts(data):
    return [case["verdict"] for case in data["cases"]]


def written(path):
    """The complete records of a JSON Lines file."""
    lines = path.read_text().split("\n")[:-1] if path.exists() else []
    return [json.loads(line) for line in lines]
