"""A server's two engines, and a client that outlasts a takeover."""

from contextlib import suppress

import psutil

from tests.servers import eventually


def engines(server):
    """The active one and the standby, once both are ready."""

    def both():
        answer = server.user("chief", "supervisor").http.get(f"{server.url}/api/v1/system")
        parts = answer.json()["parts"] if answer.status_code == 200 else []
        pids = {
            each["state"]: each["pid"]
            for each in parts
            if each["kind"] == "engine" and each["health"] == "ok"
        }
        with suppress(KeyError, psutil.NoSuchProcess):
            return psutil.Process(pids["active"]), psutil.Process(pids["standby"])

    return eventually(both)


def insist(desk, command, key):
    """As a careful client does: again with the same key, until it is answered."""
    return eventually(lambda: (answer := desk.send(command, key=key)).status_code != 503 and answer).json()
