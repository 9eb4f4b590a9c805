"""Mend what a word processor or a decimal comma does to TOML. Every line keeps its number."""

import re

from gumcheck.files.sheets.numbers import MINUS_SIGNS, readings

_TEXT = re.compile(
    r'"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\\n])*"|\'[^\'\n]*\'|[“„][^“”"\n]*[”“"]|#[^\n]*',
    re.DOTALL,
)
_HELD = "\0"  # stands for a string or a comment, which are left as they are
_SPACES = "\u00a0\u2009\u202f\u3000"
_PLAIN = str.maketrans(MINUS_SIGNS + _SPACES, "-" * len(MINUS_SIGNS) + " " * len(_SPACES))
_TRUTH = re.compile(r"(=[ \t]*)(true|false)\b", re.IGNORECASE)
_WITH_COMMA = re.compile(
    r"(=[ \t]*)([-+]?[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?)(?=[ \t]*(?:[,}\n\0]|$))"
)
_LIST = re.compile(r"\[[^\[\]{}=]*\]")
_ITEM = re.compile(r"[^\[\];\s\0](?:[^\[\];\n\0]*[^\[\];\s\0])?")


def plain_toml(text: str) -> str:
    """Mend typographic minus signs, spaces and quotes, and True. Quote 0,5 and [0,5; 1,5]."""
    if _HELD in text:
        return text
    kept = iter(_TEXT.findall(text))
    code = _TEXT.sub(_HELD, text).translate(_PLAIN)
    code = _TRUTH.sub(lambda match: match[0].lower(), code)
    code = _LIST.sub(_with_commas, _WITH_COMMA.sub(r'\1"\2"', code))
    return re.sub(_HELD, lambda _: _straight(next(kept)), code)


def doubtful_list(text: str) -> tuple[int, str] | None:
    """Find the line and start of a list such as [1,5, 2,5], to TOML four numbers."""
    code = _TEXT.sub(lambda match: _HELD + "\n" * match[0].count("\n"), text)
    for match in _LIST.finditer(code):
        items = re.split(r",(?:\s|\0)+", match[0][1:-1].strip(f" \t\n,{_HELD}"))
        pairs = [item for item in items if "," in item]
        whole = all(re.fullmatch(r"[-+−]?[0-9]+(,[0-9]+)?", item) for item in items)
        if whole and pairs and len(items) > 1:
            return code.count("\n", 0, match.start()) + 1, pairs[0]
    return None


def _with_commas(match: re.Match[str]) -> str:
    if ";" not in match[0] or not all(map(readings, _ITEM.findall(match[0]))):
        return match[0]
    return _ITEM.sub(r'"\g<0>"', match[0]).replace(";", ",")


def _straight(text: str) -> str:
    return f'"{text[1:-1]}"' if text[0] in "“„" else text
