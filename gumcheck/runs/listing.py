"""A list of cases. It reads only the head of each case, and loads no numerical library."""

import json
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path

from gumcheck.loading.selection import is_systematic, read_case_file, select

_KEYS = ("id", "kind", "title")


def listing(cases: tuple[str, ...], as_json: bool, requirements: bool) -> Iterator[str]:
    rows = _requirements() if requirements else _cases(cases)
    if as_json:
        yield json.dumps(rows, indent=1)
        return
    widths = [max(map(len, column)) for column in zip(*(row.values() for row in rows), strict=True)]
    yield from ("  ".join(map(str.ljust, row.values(), widths)).rstrip() for row in rows)


def _cases(names: tuple[str, ...]) -> list[dict[str, str]]:
    files = [_head(path) for path in select(names)]
    heads = [{key.strip().casefold(): value for key, value in data.items()} for data in files]
    return [{key: str(head.get(key, "")).strip() for key in _KEYS} for head in heads]


def _head(path: Path) -> Mapping[str, object]:
    if is_systematic(path):
        return tomllib.loads(path.read_text("utf-8").partition("\nchecks = ")[0])
    return read_case_file(path).data


def _requirements() -> list[dict[str, str]]:
    from gumcheck.grading.requirements import requirements
    from gumcheck.loading.bibliography import bibliography

    return [
        {
            "id": key,
            "clause": f"{bibliography()[requirement.source].name}, {requirement.clause}",
            "title": requirement.title,
        }
        for key, requirement in requirements().items()
    ]
