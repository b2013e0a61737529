"""Take a docstring apart: its prose, and its `Args:`, `Attributes:`, `Returns:` and `Example:` sections."""

import inspect
import re
import textwrap

_HEADING = re.compile(r"^(Args|Keyword Args|Attributes|Returns|Raises|Examples?):\n", re.M)


def paragraphs(documented: object) -> list[str]:
    """The prose before any section, each paragraph on one line."""
    prose = _HEADING.split(inspect.getdoc(documented) or "")[0]
    return [" ".join(paragraph.split()) for paragraph in prose.strip().split("\n\n")]


def sections(documented: object) -> dict[str, str]:
    _, *parts = _HEADING.split(inspect.getdoc(documented) or "")
    return {name: textwrap.dedent(text).strip() for name, text in zip(parts[::2], parts[1::2], strict=True)}
