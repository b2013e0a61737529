"""What the tests of runs share."""

import json
import subprocess
import sys

import numpy as np

import evoframe as ef
from evoframe.cli import main
from evoframe.records.encoding import encoded

ONEMAX = {"name": "onemax", "size": 60}
BOX = ef.Real(0, 1, size=3)
GLASS = {"name": "spin_glass", "size": 6, "dimensions": 2}


def sphere(x):
    return float((x**2).sum())


def whole(result):
    """All that a run has come to, generators and counters included, but for the clock."""
    arrays = {}
    form = json.dumps(encoded(result._state, arrays))
    form = json.loads(form, object_hook=lambda keys: {key: keys[key] for key in keys if key != "seconds"})
    fields = json.loads(result.to_json()) | {"seconds": None}
    return fields, form, {name: np.asarray(array).tobytes() for name, array in arrays.items()}


def cli(capfd, *arguments):
    """The exit status, standard output and standard error of a command, run in this process."""
    capfd.readouterr()
    status = main([str(argument) for argument in arguments])
    return status, *capfd.readouterr()


def command(*arguments, **options):
    """A command in a process of its own."""
    line = [sys.executable, "-m", "evoframe", *map(str, arguments)]
    return subprocess.Popen(line, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **options)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path
