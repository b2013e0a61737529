"""The cities in a file, whichever its format."""

from pathlib import Path

from evoframe.errors import wrong
from evoframe.io.comments import comment_lines, without_comments
from evoframe.io.limits import require_memory
from evoframe.io.text import fault, read_text
from evoframe.problems.tsp.places import Cities, Format, read_places
from evoframe.problems.tsp.tsplib import is_tsplib, read_tsplib

_BYTES_PER_CITY = 1200  # mostly while neighbours are found


def read_tsp(path: Path, form: Format = "auto") -> Cities:
    """The cities of a symmetric instance."""
    text = read_text(path)
    plain = without_comments(text)
    if form == "tsplib" or is_tsplib(plain):
        if form not in ("auto", "tsplib"):
            raise wrong("format", f"is {form}, but {path} is a TSPLIB file; remove the key")
        cities = read_tsplib(plain, path, len(comment_lines(text)))
    else:
        cities = read_places(text, path, form)
    size = len(cities.metric.table)
    if not size:
        raise fault(path, None, "holds no cities; is the file truncated?")
    require_memory(_BYTES_PER_CITY * size, f"{path}: {size} cities")
    return cities
