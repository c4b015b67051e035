"""Whose tokens and sessions were good when the database last answered.

It opens only the system page and the metrics, which are wanted most when the database is away.
"""

import math
import time

from django.contrib.sessions.models import Session
from django.utils import timezone

from ctc.accounts.models import Token, User
from ctc.accounts.users import Credential, user_of_session

INTERVAL = 2  # seconds
MOST = 2000  # of the newest tokens, and of the newest sessions


class CredentialCache:
    def __init__(self) -> None:
        self._users: dict[Credential, tuple[User, float]] = {}  # with when each credential expires
        self._decoded: dict[str, dict[str, str]] = {}
        self._next_copy = 0.0

    def user_of(self, credential: Credential | None) -> User | None:
        user, expires = self._users.get(credential, (None, 0)) if credential else (None, 0)
        return user if time.time() < expires else None

    def copy(self) -> None:
        """Refreshes the cache from the database, if that is due."""
        if time.monotonic() < self._next_copy:
            return
        started = time.monotonic()
        users = {str(user.pk): user for user in User.objects.filter(is_active=True)}
        tokens = Token.objects.order_by("-pk").values_list("digest", "user")[:MOST]
        self._users = self._good_sessions(users) | {
            Credential("token", digest): (users[str(pk)], math.inf)
            for digest, pk in tokens
            if str(pk) in users
        }
        # However many there are, this takes no more than a hundredth of the time.
        self._next_copy = started + min(max(INTERVAL, 100 * (time.monotonic() - started)), 15 * INTERVAL)

    def _good_sessions(self, users: dict[str, User]) -> dict[Credential, tuple[User, float]]:
        sessions = Session.objects.filter(expire_date__gt=timezone.now()).order_by("-expire_date")[:MOST]
        self._decoded = {
            each.session_data: self._decoded.get(each.session_data) or each.get_decoded() for each in sessions
        }
        good = {}
        for session in sessions:
            if user := user_of_session(self._decoded[session.session_data], users):
                good[Credential("session", session.session_key)] = (user, session.expire_date.timestamp())
        return good
