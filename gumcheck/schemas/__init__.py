"""The JSON Schemas that ship in this folder. ``python -m gumcheck.schemas`` writes them anew."""

from typing import Any

from pydantic import BaseModel
from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from gumcheck.kinds import KINDS, TAKES
from gumcheck.kinds.model.conversion import REFERRED_TO
from gumcheck.kinds.model.names import ALIASES
from gumcheck.loading.data.series import FileSeries
from gumcheck.loading.schema import CaseFile
from gumcheck.record.protocol import Answer, Greeting, Hello, Request
from gumcheck.record.schema import Record

Schema = dict[str, Any]
_QUANTITY = {"type": ["number", "string"], "pattern": "[0-9]"}
_TREE = {
    "description": "A formula. The operators + - * / take two or more arguments, from the left.",
    "type": "object",
    "oneOf": [{"required": ["number"]}, {"required": ["name"]}, {"required": ["op", "args"]}],
    "properties": {
        "number": {"type": "number"},
        "name": {"type": "string"},
        "op": {"type": "string"},
        "args": {"type": "array", "items": {"$ref": "#/$defs/Tree"}},
    },
}


def generate() -> dict[str, Schema]:
    """Generate the schemas, of structure and not of what mathematics demands, like |r| <= 1."""
    messages: list[type[BaseModel]] = [Hello, Greeting, Request, Answer]
    protocol = _with_problems(messages, Request)
    case = _with_problems([CaseFile, FileSeries], CaseFile)
    for definition in case.values():
        _allow_files(definition)
    _allow_units({name: table for name, table in case.items() if name not in ("CaseFile", "Check")})
    case["ComparisonProblem"]["properties"]["names"]["anyOf"].append({"$ref": "#/$defs/FileSeries"})
    for name in ("Input", "Component"):
        case[name]["properties"] |= dict.fromkeys(REFERRED_TO, _QUANTITY)
    case["Input"]["properties"]["unit"] = {"type": "string"}
    for table in ("Input", "Component"):
        aliases = [alias for some in ALIASES.values() for alias in some]
        other = {"description": "Another usual name, in any letter case", "examples": aliases}
        case[table]["properties"]["distribution"]["anyOf"].append(other | {"type": "string"})
    protocol["Greeting"]["properties"]["takes"]["items"]["examples"] = list(TAKES)
    protocol["Request"]["properties"]["trees"]["additionalProperties"] = {"$ref": "#/$defs/Tree"}
    for sent in ("Hello", "Request"):
        protocol[sent]["required"] = list(protocol[sent]["properties"])
    lines = [{"$ref": f"#/$defs/{message.__name__}"} for message in messages]
    schemas: dict[str, Schema] = {
        "case": {"$ref": "#/$defs/CaseFile", "$defs": case},
        "protocol": {"anyOf": lines, "$defs": protocol | {"Tree": _TREE}},
        "record": Record.model_json_schema(),
    }
    dialect = GenerateJsonSchema.schema_dialect
    return {
        name: {"$schema": dialect, **schema, "title": f"gumcheck {name}"}
        for name, schema in schemas.items()
    }


def _with_problems(models: list[type[BaseModel]], holder: type[BaseModel]) -> Schema:
    """Return the models' definitions, with the ``problem`` of ``holder`` for each kind."""
    references, schema = models_json_schema([(m, "validation") for m in (*models, *KINDS.values())])
    definitions: Schema = schema["$defs"]
    definitions[holder.__name__]["properties"]["kind"] = {"enum": list(KINDS)}
    definitions[holder.__name__]["allOf"] = [
        {
            "if": {"properties": {"kind": {"const": name}}},
            "then": {"properties": {"problem": references[kind, "validation"]}},
        }
        for name, kind in KINDS.items()
    ]
    return definitions


def _allow_files(schema: Any) -> None:
    """Let a list of numbers, or a list of such lists, come from a file."""
    if not isinstance(schema, dict | list):
        return
    item = schema.get("items", {}) if isinstance(schema, dict) else {}
    is_series = "number" in (item.get("type"), item.get("items", {}).get("type"))
    for inner in list(schema.values() if isinstance(schema, dict) else schema):
        _allow_files(inner)
    if is_series and isinstance(schema, dict):
        listed = dict(schema)
        schema.clear()
        schema["anyOf"] = [listed, {"$ref": "#/$defs/FileSeries"}]


def _allow_units(schema: Any) -> None:
    """Let a number be a text, with its unit."""
    if isinstance(schema, dict | list):
        for inner in schema.values() if isinstance(schema, dict) else schema:
            _allow_units(inner)
    if isinstance(schema, dict) and schema.get("type") == "number":
        schema |= _QUANTITY
