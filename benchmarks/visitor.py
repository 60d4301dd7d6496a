"""A scripted visitor: it speaks the page's protocol over a websocket, and draws nothing."""

import asyncio
import json
import re
import time
from typing import Any

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

# A class arrives all at once.
_PATIENCE: dict[str, Any] = {"connect_timeout": 120, "request_timeout": 120}


def _find_reply(value: Any) -> dict[str, Any] | None:
    if isinstance(value, str) and value.startswith("{") and '"wait"' in value:
        return json.loads(value)
    if isinstance(value, dict):
        value = list(value.values())
    if not isinstance(value, list):
        return None
    return next(filter(None, map(_find_reply, value)), None)


class Visitor:
    def __init__(self, url: str, query: str = "", *first_actions: Any) -> None:
        self._url = url
        self._actions = [("open", query), *first_actions]
        self._groups = [] if "tab=tune" in query else ["planes", "running"]
        self.frames: list[float] = []  # When each one with new iterations came.
        self.scenes: list[float] = []  # When each new set of contours came.
        self.latest: dict[str, Any] = {}

    def act(self, *action: Any) -> None:
        """It goes with the next question. Of a slider in motion, only the latest value does."""
        self._actions = [each for each in self._actions if each[0] != action[0]] + [action]

    def leave(self) -> None:
        self._deadline = 0.0

    async def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": "0", "msgtype": kind}, {}, content):
            await self._socket.write_message(json.dumps(part))

    async def _receive(self, kind: str) -> Any:
        while True:
            header, _, content = [
                json.loads(await self._socket.read_message() or "") for _ in range(3)
            ]
            if header["msgtype"] == kind:
                return content

    async def _connect(self) -> None:
        page = await AsyncHTTPClient(max_clients=100).fetch(self._url, **_PATIENCE)
        (token,) = re.findall(r'"token":"([^"]+)"', page.body.decode())
        request = HTTPRequest(self._url.replace("http", "ws", 1) + "/ws", **_PATIENCE)
        self._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        await self._receive("ACK")
        await self._send("PULL-DOC-REQ", {})
        self._model = (await self._receive("PULL-DOC-REPLY"))["doc"]["roots"][0]["id"]
        await self._send_event("document_ready")

    async def _send_event(self, name: str, **values: Any) -> None:
        data = {
            "type": "event",
            "name": name,
            "values": {"type": "map", "entries": [*values.items()]},
        }
        event = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}
        await self._send("PATCH-DOC", {"events": [event]})

    async def watch(self, seconds: float, most_frames: float = float("inf")) -> None:
        self._deadline = time.monotonic() + seconds
        await self._connect()
        while (asked := time.monotonic()) < self._deadline and len(self.frames) < most_frames:
            message = {"actions": self._actions, "groups": self._groups}
            self._actions = []
            await self._send_event(
                "data_event", model={"id": self._model}, data=json.dumps(message)
            )
            reply = None
            while not reply:
                reply = _find_reply(await self._receive("PATCH-DOC"))
            if reply.get("iterations", "0") not in ("0", self.latest.get("iterations")):
                self.frames.append(time.monotonic())
            if "scene" in reply:
                self.scenes.append(time.monotonic())
            self.latest |= reply
            if not self._actions:
                await asyncio.sleep(asked + reply["wait"] / 1000 - time.monotonic())
        self._socket.close()
