"""Adapters for five Python libraries, each a ``Tool`` in the module of the library's name.

Each uses its library as the library's documentation says to, does no uncertainty arithmetic of its
own, and never works around a fault. What the library lacks is unsupported.
"""

from collections.abc import Mapping
from typing import Any

Table = Mapping[str, Any]
Answer = float | Exception
