"""Tables of places: points in a plane or on the globe, with or without names. See docs/files.md."""

import re
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from evoframe.compute.arrays import Floats
from evoframe.errors import InputError, SettingsError, short_repr, wrong
from evoframe.io.headings import named_order, places_named
from evoframe.io.reading import counted, reading
from evoframe.io.records import Records, records_in, sample_of
from evoframe.io.tables import Table, first_true, is_number, table_in
from evoframe.io.text import fault
from evoframe.problems.tsp.distances import GREAT_CIRCLE, UNROUNDED, Metric

Format: TypeAlias = Literal["auto", "tsplib", "xy", "latlon"]

_LATITUDE = r"lat|latitude|latitud|latitudine|breite|breitengrad"
_LONGITUDE = r"lon|lng|long|longitude|longitud|longitudine|l(ä|ae)nge|l(ä|ae)ngengrad"
_AXIS = r"((coord|pos)[a-z]*[ _.-]?)?{0}([ _.-]?(coord[a-z]*|pos[a-z]*|k?m)\.?)?|[a-z]+[ _.]{0}"
_X = rf"{_AXIS.format('x')}|east(ing)?|{_LONGITUDE}"
_Y = rf"{_AXIS.format('y')}|north(ing)?|{_LATITUDE}"
_NUMBER = "i|n|no|nr|id|index|number|city|node"
_POINT = {"x": _X, "y": _Y}
NUMBERED_POINT = {"city number": _NUMBER, **_POINT}
_GLOBE = {"longitude": _LONGITUDE, "latitude": _LATITUDE}
_NAMES = ("name|label", "place|city|town|stop|location|site|customer|address", _NUMBER)  # the best first


class Cities(NamedTuple):
    metric: Metric
    coordinates: Floats | None  # (cities, 2), for drawing: x to the right, y up
    names: list[str] | None
    reading: str
    is_tsplib: bool = False
    first_number: int = 1  # of a city without a name


def read_places(text: str, path: Path, form: Format) -> Cities:
    """A table of numbers if it is one, or else a table with names."""
    try:
        return _from_numbers(table_in(text, path), form)
    except SettingsError:
        raise
    except InputError:
        if _named_table(sample_of(text, path)) is None:
            raise
    records = _named_table(records_in(text, path))
    if records is None:
        raise fault(path, None, "expected a heading such as 'name,x,y', and then a row for each place")
    return _from_records(records, form)


def _from_numbers(table: Table, form: Format) -> Cities:
    """Rows of `x y` or `number x y`, perhaps under their count."""
    table = _without_count(table)
    headings = _POINT if table.widths[0] == 2 else NUMBERED_POINT
    named = next((title for title in table.titles.values() if named_order(title, headings)), "")
    if not named:
        _check_no_degrees_are_meant(table, form)
    on_globe = _is_on_globe(table.path, re.split(r"[,;\s]+", named), form)
    listed = np.column_stack(table.columns(headings)[-2:])
    points = listed if headings is _POINT else in_numbered_order(table, len(table))
    if on_globe and not named:  # latitude comes first, and is y
        listed, points = listed[:, ::-1], points[:, ::-1]
    if on_globe:
        _check_degrees(table, listed)
    return _cities(points, on_globe, None, [table.skipped(headings)])


def _without_count(table: Table) -> Table:
    if not len(table):
        raise fault(table.path, None, "holds no cities; is the file truncated?")
    if table.widths[0] > 1:
        table.check_titles()
        return table
    promised = table.whole(table.numbers[:1], "a lone number is the count of cities, which", least=1)[0]
    if promised != len(table) - 1:
        raise table.fault(0, f"this count line promises {promised} cities, but {len(table) - 1} follow")
    return table.rows(1)


def in_numbered_order(table: Table, size: int) -> Floats:
    """The points of rows of `number x y`, which may be listed in any order."""
    numbers, x, y = table.columns(NUMBERED_POINT)
    base = 0 if (numbers == 0).any() else 1
    cities = table.whole(numbers, f"with {size} cities, a city's number", base, size - 1 + base)
    order = np.argsort(cities, kind="stable")
    if (place := first_true(np.diff(cities[order]) == 0)) is not None:
        earlier, later = order[place : place + 2]
        raise table.fault(later, f"city {cities[later]} is repeated from line {table.lines[earlier]}")
    return np.column_stack([x[order], y[order]])


def _check_no_degrees_are_meant(table: Table, form: Format) -> None:
    """Refuse a title or a comment that speaks of latitude and longitude, and is not read as the heading."""
    for line, words in {**table.titles, **(table.comments if form == "auto" else {})}.items():
        if line < table.lines[0] and all(places_named([words], usual) for usual in _GLOBE.values()):
            cause = "speaks of latitude and longitude, but is no heading with a name for each column"
            raise fault(
                table.path, line, f"{cause}; make it one, or make it a comment and set format: xy or latlon"
            )


def _is_on_globe(path: Path, heading: list[str], form: Format) -> bool:
    named = [bool(places_named(heading, usual)) for usual in _GLOBE.values()]
    if any(named) and not all(named):
        raise fault(path, None, f"needs both latitude and longitude, or x and y, got {short_repr(heading)}")
    if all(named) and form == "xy":
        raise wrong("format", f"is xy, but {path} has the columns latitude and longitude; remove the key")
    return all(named) or form == "latlon"


def _check_degrees(table: Table, points: Floats) -> None:
    for what, column, most in (("latitude", points[:, 1], 90), ("longitude", points[:, 0], 360)):
        if (row := first_true(np.abs(column) > most)) is not None:
            cause = f"a {what} must be from -{most} to {most} decimal degrees, got {column[row]:.15g}"
            raise table.fault(row, f"{cause}; are the columns swapped, or in other units?")


def _cities(points: Floats, on_globe: bool, names: list[str] | None, facts: list[str]) -> Cities:
    points = np.ascontiguousarray(points)
    if on_globe:
        metric = Metric(GREAT_CIRCLE, np.ascontiguousarray(np.radians(points[:, ::-1])))
        rule = "latitude and longitude in decimal degrees; kilometres along great circles"
    else:
        metric, rule = Metric(UNROUNDED, points), "straight lines in a plane, not rounded"
    size = counted(len(points), "named place" if names else "place")
    return Cities(metric, points, names, reading("table", size, rule, *facts))


def _named_table(records: Records) -> Records | None:
    """The rows under a heading that names both coordinates, or rows of `name number number`."""
    if headed := records.under(lambda cells: _names_both(cells) and len(cells) >= min(records.width - 1, 3)):
        return headed
    plain = records.without_titles()
    has_names = any(sum(map(str.isalpha, cells[0])) and "/" not in cells[0] for cells in plain.rows)
    are_points = all(len(cells) >= 3 and is_number(cells[-1]) for cells in plain.rows[:2])
    return plain if has_names and are_points and (plain.width == 3 or not plain.separator) else None


def _names_both(cells: list[str]) -> bool:
    x, y = places_named(cells, _X), places_named(cells, _Y)
    return bool(x and y) and x != y


def _from_records(records: Records, form: Format) -> Cities:
    is_headed = bool(records.heading)
    if not is_headed:
        records = records.headed_by(["name", "y", "x"] if form == "latlon" else ["name", "x", "y"])
    on_globe = _is_on_globe(records.path, records.heading, form)
    is_geographic = bool(places_named(records.heading, _LATITUDE))
    x, y = (records.place(*axis) for axis in (_GLOBE if is_geographic else _POINT).items())
    assert x is not None and y is not None
    if not on_globe and (height := records.place("height", _AXIS.format("z"))) is not None:
        raise records.heading_fault(
            f"{short_repr(records.heading[height])} is a third coordinate; only two are read"
        )
    name = records.name_place(_NAMES, x, y)
    records = records.rectangular(name)
    _check_count(records)
    records.check_no_total()
    table = records.numbers([x, y], ["longitude", "latitude"] if on_globe else ["x", "y"])
    points = table.numbers.reshape(-1, 2)
    if on_globe:
        _check_degrees(table, points)
    elif not is_headed and form == "auto" and _could_be_degrees(points):
        raise records.fault(0, "could hold degrees or points in a plane; set format: latlon or format: xy")
    return _cities(
        points, on_globe, None if name is None else _names(records, name), records.unread(x, y, name)
    )


def _names(records: Records, place: int) -> list[str]:
    """Two places may share a name, but a number that comes twice is a slip."""
    names = records.names(place, "name")
    rows: dict[str, int] = {}
    for row, name in enumerate(names):
        if rows.setdefault(name, row) != row and is_number(name):
            raise records.fault(row, f"city {name} is repeated from line {records.lines[rows[name]]}")
    return names


def _check_count(records: Records) -> None:
    for line, cells in records.counts_above().items():
        if cells != [str(len(records.rows))]:
            cause = f"this count line promises {' '.join(cells)} cities, but {len(records.rows)} follow"
            raise fault(records.path, line, cause)


def _could_be_degrees(points: Floats) -> bool:
    largest = np.abs(points).max(axis=0)
    return bool(largest.min() <= 90 and largest.max() <= 180 and (points != np.floor(points)).any())
