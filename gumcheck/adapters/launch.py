"""Run as a script, by any Python from 3.10: serve the adapter that is named.

That Python need not have gumcheck. This one package is loaded from where it lies, and nothing else
of gumcheck's environment is put on the path.
"""

import importlib.util
import sys
from pathlib import Path


def main() -> int:
    here = Path(__file__).resolve().parent
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != here]
    for name in ("gumcheck", "refimpl"):
        spec = importlib.util.spec_from_file_location(name, here.parents[1] / name / "__init__.py")
        assert spec is not None
        assert spec.loader is not None
        sys.modules[name] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])
    from gumcheck.adapters.serve import serve

    return serve(sys.argv[1])


if __name__ == "__main__":
    sys.exit(main())
