import json

from gumcheck.files.resources import SCHEMAS
from gumcheck.schemas import generate

for name, schema in generate().items():
    text = json.dumps(schema, indent=1, ensure_ascii=False)
    (SCHEMAS / f"{name}.json").write_bytes(f"{text}\n".encode())
