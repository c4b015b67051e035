"""The least that Daphne can do for a broadcast: a POST's body goes to every open WebSocket.

It has no users, no logic, no journal and no second process. `benchmarks.fanout` measures against it.
"""

sockets = set()


async def application(scope, receive, send) -> None:
    if scope["type"] == "websocket":
        await receive()
        await send({"type": "websocket.accept"})
        sockets.add(send)
        await receive()
        sockets.remove(send)
        return
    message = {"type": "websocket.send", "text": (await receive())["body"].decode()}
    for tell in list(sockets):
        await tell(message)
    await send({"type": "http.response.start", "status": 200, "headers": [(b"Content-Length", b"2")]})
    await send({"type": "http.response.body", "body": b"{}"})
