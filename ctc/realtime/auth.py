"""Authentication of WebSocket handshakes."""

import asyncio

from channels.db import database_sync_to_async

from ctc.accounts.users import Admission, Credential, admissions


class SocketAuthentication:
    """Authenticates all waiting sockets in one query. One by one, a thousand would time out and retry."""

    def __init__(self) -> None:
        self._waiting: set[Credential] = set()
        self._next_query: asyncio.Task[dict[Credential, Admission]] | None = None
        self._querying = asyncio.Lock()

    async def admission(self, credential: Credential) -> Admission | None:
        """The credential's user, by a query that begins after this call, so nothing revoked gets in."""
        self._waiting.add(credential)
        self._next_query = self._next_query or asyncio.create_task(self._query())
        return (await asyncio.shield(self._next_query)).get(credential)

    async def _query(self) -> dict[Credential, Admission]:
        async with self._querying:
            waiting, self._waiting, self._next_query = self._waiting, set(), None
            found: dict[Credential, Admission] = await database_sync_to_async(admissions)(waiting)
            return found
