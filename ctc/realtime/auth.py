"""Checks the credentials of the sockets that ask to come in."""

import asyncio

from channels.db import database_sync_to_async
from django.conf import settings
from django.http import parse_cookie

from ctc.accounts.users import Admission, Credential, admissions, token_digest


def credential_in(headers: dict[str, str]) -> Credential | None:
    if "authorization" not in headers:
        key = parse_cookie(headers.get("cookie", "")).get(settings.SESSION_COOKIE_NAME)
        return Credential("session", key) if key else None
    scheme, _, token = headers["authorization"].partition(" ")
    return Credential("token", token_digest(token.strip())) if scheme.lower() == "bearer" else None


class SocketAuthentication:
    """All who wait are looked up together. One by one, a thousand would time out, and come again."""

    def __init__(self) -> None:
        self._waiting: set[Credential] = set()
        self._next_look: asyncio.Task[dict[Credential, Admission]] | None = None
        self._looking = asyncio.Lock()

    async def admission(self, credential: Credential) -> Admission | None:
        """By a look at the database that begins after it is asked, so that nothing revoked gets in."""
        self._waiting.add(credential)
        self._next_look = self._next_look or asyncio.create_task(self._look())
        return (await asyncio.shield(self._next_look)).get(credential)

    async def _look(self) -> dict[Credential, Admission]:
        async with self._looking:
            waiting, self._waiting, self._next_look = self._waiting, set(), None
            found: dict[Credential, Admission] = await database_sync_to_async(admissions)(waiting)
            return found
