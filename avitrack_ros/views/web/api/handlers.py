"""The API's operations over HTTP: checks what is asked, and gives each failure its status."""

from collections.abc import Mapping
from typing import Any, get_type_hints

from aiohttp import web
from aiohttp.typedefs import Handler
from pydantic import ValidationError

from avitrack_ros.errors import InputError, suggestion
from avitrack_ros.views.web import API
from avitrack_ros.views.web.api.databases import Databases, NotFound
from avitrack_ros.views.web.api.openapi import describe
from avitrack_ros.views.web.api.operations import Operation, Operations
from avitrack_ros.views.web.api.requests import Asked, Names, NoQuery


def api_handlers(databases: Databases) -> list[web.RouteDef]:
    operations = Operations(databases).all

    async def description(_: web.Request) -> web.Response:
        return web.json_response(describe(operations))

    routes = [web.route(operation.method, operation.path, _handler(operation)) for operation in operations]
    return [*routes, web.get(f"{API}/openapi.json", description)]


def _handler(operation: Operation) -> Handler:
    hints = get_type_hints(operation.answer)

    async def handle(request: web.Request) -> web.Response:
        try:
            answer = await operation.answer(**_arguments(request, await request.read(), hints))
        except InputError as error:
            raise web.HTTPBadRequest(text=str(error)) from None
        except NotFound as error:
            raise web.HTTPNotFound(text=str(error)) from None
        except OSError as error:
            raise web.HTTPServiceUnavailable(text=str(error)) from None
        if isinstance(answer, bytes):
            return web.Response(body=answer, content_type="image/jpeg")
        return web.json_response(text=answer.model_dump_json())

    return handle


def _arguments(request: web.Request, body: bytes, hints: Mapping[str, Any]) -> dict[str, Any]:
    for name in request.query:
        if len(request.query.getall(name)) > 1:
            raise InputError("", name, "is given more than once")
    arguments = _checked(Names, dict(request.match_info)).model_dump(exclude_unset=True)
    query = _checked(hints.get("query", NoQuery), dict(request.query))
    if "query" in hints:
        arguments["query"] = query
    if "body" in hints:
        arguments["body"] = _checked(hints["body"], body)
    return arguments


def _checked(model: type[Asked], given: bytes | dict[str, str]) -> Asked:
    """Reads JSON, or a query's pairs."""
    try:
        return model.model_validate_json(given) if isinstance(given, bytes) else model.model_validate(given)
    except ValidationError as invalid:
        first = invalid.errors()[0]
        place = str(first["loc"][0]) if first["loc"] else "the request"
        cause = first["msg"].removeprefix("Value error, ")
        if first["type"] == "extra_forbidden":
            cause = f"is not known; {suggestion(place, (f.alias or name for name, f in model.model_fields.items()))}"
        raise InputError("", place, cause) from None
