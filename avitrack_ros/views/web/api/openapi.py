"""The API's OpenAPI 3.1 description, generated from its operations and their records."""

import inspect
from collections.abc import Sequence
from typing import Any, get_type_hints

from pydantic.json_schema import JsonSchemaMode, models_json_schema

from avitrack_ros.views.web.api.answers import VERSION, Refusal
from avitrack_ros.views.web.api.operations import Operation

_REFUSALS = {
    "400": "A parameter or the body is wrong",
    "401": "The token is missing or wrong",
    "404": "What is named is not there",
    "503": "The database is down",
}
_MODES: dict[str, JsonSchemaMode] = {"body": "validation", "return": "serialization"}


def describe(operations: Sequence[Operation]) -> dict[str, Any]:
    models = [
        (model, _MODES[name])
        for operation in operations
        for name, model in get_type_hints(operation.answer).items()
        if name in _MODES and model is not bytes
    ]
    references, schemas = models_json_schema(
        [*models, (Refusal, "serialization")], ref_template="#/components/schemas/{model}"
    )
    contents = {model: {"application/json": {"schema": schema}} for (model, _), schema in references.items()}
    paths: dict[str, dict[str, Any]] = {}
    for operation in operations:
        paths.setdefault(operation.path, {})[operation.method.lower()] = _entry(operation, contents)
    return {
        "openapi": "3.1.0",
        "info": {"title": "avitrack", "version": str(VERSION), "description": "Turnarounds, events and pictures."},
        "paths": paths,
        "components": {"schemas": schemas["$defs"], "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}}},
        "security": [{"token": []}, {}],
    }


def _entry(operation: Operation, contents: dict[Any, Any]) -> dict[str, Any]:
    hints = get_type_hints(operation.answer)
    result, query, body = hints.pop("return"), hints.pop("query", None), hints.pop("body", None)
    parameters = [{"name": name, "in": "path", "required": True, "schema": {"type": "string"}} for name in hints]
    if query:
        parameters += [_parameter(name, schema) for name, schema in query.model_json_schema()["properties"].items()]
    responses = {"200": {"description": "OK", "content": {"image/jpeg": {}} if result is bytes else contents[result]}}
    responses |= {code: {"description": text, "content": contents[Refusal]} for code, text in _REFUSALS.items()}
    return {
        "operationId": operation.answer.__name__,
        "summary": inspect.getdoc(operation.answer),
        "parameters": parameters,
        **({"requestBody": {"required": True, "content": contents[body]}} if body else {}),
        "responses": responses,
    }


def _parameter(name: str, schema: dict[str, Any]) -> dict[str, Any]:
    """A query has no null: an optional parameter is left out instead."""
    given = next(iter(schema.get("anyOf", [schema])))
    return {"name": name, "in": "query", "description": schema.get("description", ""), "schema": given}
