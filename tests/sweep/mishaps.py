"""Cases that go wrong, in a module that a worker can import."""

import os
import signal
import time
from pathlib import Path

from pircheck.errors import InputError, TooLarge

ERRORS = {
    "no memory": MemoryError(),
    "too large": TooLarge("past the limit"),
    "bad input": InputError("no such thing"),
    "bug": KeyError("oops"),
}


def act(case, seconds):
    if case in ERRORS:
        raise ERRORS[case]
    match case:
        case "hang":
            time.sleep(60)
        case "exit":
            os._exit(0)
        case "killed":
            os.kill(os.getpid(), signal.SIGKILL)
        case "terminated":
            os.kill(os.getpid(), signal.SIGTERM)
        case "grow":
            held = b"x" * 2**27
            time.sleep(60)
            return len(held)
        case "limit":
            return seconds
        case "pid":
            return os.getpid()
        case ("touch", path):
            Path(path).touch()
        case ("await", path):
            until(Path(path).exists)
    return case


def until(condition):
    """Waits for something that is bound to happen."""
    for _ in range(3000):
        if value := condition():
            return value
        time.sleep(0.02)
    raise AssertionError("it never happened")


def alive(pid):
    import psutil

    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
