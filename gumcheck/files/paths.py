"""What shells and file browsers do differently."""

import glob
import os
from collections.abc import Iterable
from pathlib import Path

_LITTER = (".ds_store", "desktop.ini", "thumbs.db")


def matches(pattern: str) -> list[Path]:
    """Expand a pattern and ~, which Windows shells leave to the program."""
    return [Path(match) for match in sorted(glob.glob(os.path.expanduser(pattern)))]  # noqa: PTH111, PTH207


def expanded(paths: Iterable[Path]) -> list[Path]:
    """Expand each path that does not exist. One that matches nothing is kept, to be refused."""
    return [file for path in paths for file in (not path.exists() and matches(str(path))) or [path]]


def is_litter(path: Path) -> bool:
    """Tell whether Finder or Explorer leaves such a file in a folder that was merely looked at."""
    name = path.name.casefold()
    return (name in _LITTER or name.startswith("._")) and not path.is_symlink()
