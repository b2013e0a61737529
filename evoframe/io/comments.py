"""Comments in instance files: blanking them, and listing them, since some formats speak in comments."""

import re

_LOOKALIKES = {"\N{MINUS SIGN}": "-", "\N{EN DASH}": "-", "\N{NO-BREAK SPACE}": " ", "\u200b": ""}
SPREADSHEET_ERROR = r"N/A|NV\b|[A-Z/0]{3,9}[!?]"  # after its #
# Only after a gap, so that 1.#INF is no number with a comment; and never #N/A or #DIV/0!.
_HASH = rf'#(?<![^\s,;"]#)(?!{SPREADSHEET_ERROR})'
COMMENT_MARK = re.compile(rf'[ \t"]*+(?:{_HASH}#*|[%!]+|//|c(?!\S))')
_MARKS = "#%!/c"
_REMARK = re.compile(rf"(?:{_HASH}|//(?<!\S//)).*")
_COMMENT_LINE = re.compile(r"\n[ \t]*(?:[%!]|c(?!\S)).*")
_ANY_COMMENT_LINE = re.compile(r'\n[ \t"]*+(?:[#%!]+|//|c(?!\S))(.*)')


def without_comments(text: str) -> str:
    """The text with its comments blanked, and typographic signs and spaces made plain."""
    text = with_plain_signs(text)
    if not (end := end_of_marks(text, _MARKS)):
        return text
    marked = _REMARK.sub("", text[:end]) if "#" in text or "/" in text else text[:end]
    return _COMMENT_LINE.sub("\n", "\n" + marked)[1:] + text[end:]


def without_remarks(text: str, separator: str) -> str:
    """Among names, a remark needs a blank behind its mark, or a number in front: "Store #12" has none."""
    end = end_of_marks(text, "#/")
    if separator:
        remark = rf'({separator} *"?[-+]?[\d.,]++(?:e[-+]?\d+)?"?{separator}*+)(?: +#|[ \t]*(?:#|//) ).*'
    else:
        remark = r'(\S)[ \t]+(?:#|//)(?: [^"\n]*+)?$'
    return re.sub(remark, r"\1", text[:end], flags=re.M | re.I) + text[end:] if end else text


def end_of_marks(text: str, marks: str) -> int:
    """Where the last line with one of these characters ends, or 0.

    Finding it is many times faster than a pattern, which can then stop there: most words are at the top.
    """
    last = max(map(text.rfind, marks))
    return 0 if last < 0 else text.find("\n", last) + 1 or len(text)


def with_plain_signs(text: str) -> str:
    """The text with ASCII in place of typographic minus signs and spaces."""
    if not text.isascii():
        for fancy, simple in _LOOKALIKES.items():
            text = text.replace(fancy, simple)
    return text


def comment_lines(text: str) -> dict[int, str]:
    """What each line that is all comment says, by its number."""
    text = "\n" + text[: end_of_marks(text, _MARKS)]
    comments, line, counted = {}, 0, 0
    for comment in _ANY_COMMENT_LINE.finditer(text):
        line, counted = line + text.count("\n", counted, comment.end()), comment.end()
        comments[line] = with_plain_signs(comment[1][:200]).strip(' \t,;"')
    return comments
