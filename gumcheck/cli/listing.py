"""``gumcheck list``. It reads only the head of each case, and loads no numerical library."""

import json

from gumcheck.cli.console import say
from gumcheck.loading.selection import read_case_file, select

_KEYS = ("id", "kind", "title")


def list_cases(cases: tuple[str, ...], as_json: bool) -> None:
    files = [read_case_file(path).data for path in select(cases)]
    heads = [{key.strip().casefold(): value for key, value in data.items()} for data in files]
    rows = [{key: str(head.get(key, "")).strip() for key in _KEYS} for head in heads]
    if as_json:
        say(json.dumps(rows, indent=1))
        return
    id_width, kind_width = (max(len(row[key]) for row in rows) for key in ("id", "kind"))
    for row in rows:
        say(f"{row['id']:{id_width}}  {row['kind']:{kind_width}}  {row['title']}")
