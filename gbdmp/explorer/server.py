"""The routes: the files of the page, and a path for each command."""

from __future__ import annotations

import inspect
import json
from collections.abc import Callable
from importlib.resources import files
from typing import Any, get_type_hints

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from gbdmp.common.errors import ModelError
from gbdmp.explorer.commands import Commands
from gbdmp.explorer.guard import guarded
from gbdmp.explorer.offers import Json
from gbdmp.readers.decoding import MAX_BYTES

_MEDIA_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript"}


def application(commands: Commands, root: str) -> ASGIApp:
    """The page's own files are read now, so that no request ever names a file."""
    routes = [
        _file_route(file.name, file.read_bytes())
        for file in (files(__package__) / "page").iterdir()
        if file.name.rpartition(".")[2] in _MEDIA_TYPES
    ]
    methods = inspect.getmembers(commands, inspect.ismethod)
    routes += [_command_route(name, command) for name, command in methods if not name.startswith("_")]
    return guarded(Starlette(routes=routes), root)


def _file_route(name: str, content: bytes) -> Route:
    async def endpoint(request: Request) -> Response:
        return Response(content, media_type=_MEDIA_TYPES[name.rpartition(".")[2]])

    return Route("/" + name.removesuffix("index.html"), endpoint)


def _command_route(name: str, command: Callable[..., Json]) -> Route:
    """The body is the arguments as JSON or, for a command that takes `data`, a file as it was saved."""
    signature, types = inspect.signature(command), get_type_hints(command)

    def checked(arguments: Any) -> Json:
        try:
            signature.bind(**arguments)
        except TypeError:
            raise ModelError(f"{name} takes: {', '.join(signature.parameters) or 'nothing'}") from None
        for key, value in arguments.items():
            if not isinstance(value, types[key]):
                raise ModelError(f"the {key} of {name} cannot be a {type(value).__name__}")
        return dict(arguments)

    async def endpoint(request: Request) -> Response:
        try:
            body = await _body(request)
            arguments = {**request.query_params, "data": body} if "data" in types else _parsed(body)
            status, answer = 200, await run_in_threadpool(command, **checked(arguments))
        except ModelError as error:
            status, answer = 400, {"refusal": str(error)}
        except MemoryError:
            status, answer = 400, {"refusal": "this machine has too little memory for the job"}
        return Response(json.dumps(answer), status, media_type="application/json")

    return Route(f"/api/{name}", endpoint, methods=["POST"])


async def _body(request: Request) -> bytes:
    body = bytearray()
    try:
        async for chunk in request.stream():
            body += chunk
            if len(body) > MAX_BYTES:
                raise ModelError(f"this file is larger than the limit of {MAX_BYTES // 2**20} MiB")
    except ClientDisconnect:
        raise ModelError("the request was cut short") from None
    return bytes(body)


def _parsed(body: bytes) -> Any:
    try:
        return json.loads(body or b"{}")
    except (ValueError, RecursionError):
        raise ModelError("the request is not JSON") from None
