"""The phrases of the one line that says how a file was understood."""

from collections.abc import Mapping
from pathlib import Path

from evoframe.errors import short_repr, wrong

_MOST_QUOTED = 3


def reading(form: str, *facts: str) -> str:
    """The whole line: the format, and then each fact that is not empty."""
    return f"{form}: {'; '.join(filter(None, facts))}"


def counted(number: int, thing: str) -> str:
    """A number of things, in the singular or the plural."""
    plural = f"{thing[:-1]}ies" if thing.endswith("y") else f"{thing}s"
    return f"{number} {thing if number == 1 else plural}"


def skipped(titles: Mapping[int, str], comments: int) -> str:
    """The titles and the number of comment lines that were passed over; nothing if there were none."""
    quoted = list(titles.items())[:_MOST_QUOTED]
    parts = [f"line {line} ({short_repr(_shortened(title))})" for line, title in quoted]
    if len(titles) > len(quoted):
        parts.append(counted(len(titles) - len(quoted), "more title"))
    if comments:
        parts.append(counted(comments, "comment line"))
    return f"skipped {', '.join(parts)}" if parts else ""


def _shortened(title: str) -> str:
    title = title.strip(",; \t")
    return title if len(title) <= 40 else f"{title[:37]}..."


def chosen_instance(key: int | None, count: int, path: Path) -> int:
    """Which of a file's problems the `instance` key asks for, counting from 1."""
    if key is None and count > 1:
        raise wrong("instance", f"is required, since {path} holds {count} problems; choose 1 to {count}")
    if (key or 1) > count:
        raise wrong("instance", f"must be from 1 to {count}, the problems in {path}, got {key}")
    return key or 1
