"""The index of the public instances in the folder EVOFRAME_INSTANCES."""

import csv
import os
import sys
from pathlib import Path


def indexed(*problems: str, index: str = "index.csv") -> list[tuple[Path, dict[str, str]]]:
    """The file and the row of each instance of these problems."""
    folder = Path(os.environ.get("EVOFRAME_INSTANCES") or sys.exit("set EVOFRAME_INSTANCES to their folder"))
    with (folder / index).open(newline="") as table:
        return [(folder / row["file"], row) for row in csv.DictReader(table) if row["problem"] in problems]
