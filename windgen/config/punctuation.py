"""Reads YAML with tabs and full-width punctuation, as editors and input methods leave them."""

import re
from collections.abc import Iterator

from windgen.config.document import Document
from windgen.config.yaml_reader import read_yaml
from windgen.errors import InputError

_TAB_WIDTHS = (2, 4, 8)
_SPACE = "[ \t\u00a0\u3000]"
_COLON, _COMMA, _HASH = "\uff1a", "\uff0c", "\uff03"
_OPENERS, _CLOSERS = "\uff3b\u3010\uff5b", "\uff3d\u3011\uff5d"
_BRACKETS = str.maketrans(_OPENERS + _CLOSERS, "[[{]]}")
_KEY = r"[A-Za-z_][A-Za-z0-9_.]*"
_QUOTED = re.compile(r"""((?<![^\s\[{,:\uff0c\uff1a])(?:"(?:[^"\\]|\\.)*"|'[^']*'))""")
# These take the rest of the line as text, which must stay as it is.
_TEXT_LINE = re.compile(rf"((?:{_SPACE}|-)*(?:title|name|file|path))(?::|{_COLON}){_SPACE}*(.*)")


def read_user_yaml(text: str, name: str) -> Document:
    if not text.isascii():
        text = "\n".join(_with_plain_punctuation(text.split("\n")))
    if not (first_tab := re.search(r"(?m)^[ -]*\t", text)):
        return read_yaml(text, name)
    readings, errors = [], []
    for width in _TAB_WIDTHS:
        try:
            readings.append(read_yaml(_untabbed(text, width), name))
        except InputError as error:
            errors.append(error)
    if readings and all(each.data == readings[0].data for each in readings):
        return readings[0]
    if not readings:
        raise errors[0]
    line = text.count("\n", 0, first_tab.end()) + 1
    raise InputError(f"{name}:{line}: its meaning depends on how wide a tab is; indent with spaces")


def _untabbed(text: str, width: int) -> str:
    return re.sub(r"(?m)^[ \t-]+", lambda start: start[0].expandtabs(width), text)


def _with_plain_punctuation(lines: list[str]) -> Iterator[str]:
    block_indent = None
    for line in lines:
        line = re.sub(f"^{_SPACE}+", _plain_indent, line)
        indent = len(line) - len(line.lstrip())
        if block_indent is not None and (indent > block_indent or not line.strip()):
            yield line
        elif text := _TEXT_LINE.fullmatch(line):
            # A title may go on over deeper lines.
            block_indent = indent if text[1].strip() == "title" else None
            yield f"{text[1]}: {text[2]}"
        else:
            block_indent = None
            parts = _QUOTED.split(line)
            parts[::2] = map(_plain, parts[::2])
            yield "".join(parts)


def _plain_indent(start: re.Match[str]) -> str:
    return start[0].replace("\u3000", "  ").replace("\u00a0", " ")


def _plain(part: str) -> str:
    part = re.sub(f"(^|{_SPACE}){_HASH}", r"\1#", part)
    part = re.sub(rf"(?<=[:,-]){_SPACE}+|{_SPACE}+(?=#|$)", " ", part)
    if re.search(f"(^|[:,-]|{_COLON}){_SPACE}*[{_OPENERS}]", part):
        part = part.translate(_BRACKETS)
    part = re.sub(
        rf"((?:^|[-{{,{_COMMA}]){_SPACE}*{_KEY}){_SPACE}*{_COLON}{_SPACE}*", r"\1: ", part
    )
    # Between two words a comma may belong to a name.
    before_more = rf"{_COMMA}{_SPACE}*(?={_KEY}:|[\[{{]|$)"
    return re.sub(rf"{before_more}|(?<=[\d\]}}]){_COMMA}{_SPACE}*|^{_COMMA}", ", ", part)
