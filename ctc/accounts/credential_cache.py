"""Whose tokens and sessions were good when the database last answered.

It opens only the system page and the metrics, which are wanted most when the database is away.
"""

import time

from django.contrib.sessions.models import Session
from django.utils import timezone

from ctc.accounts.models import Token, User
from ctc.accounts.users import token_digest, user_of_session

INTERVAL = 2  # seconds
MOST = 2000  # of the newest tokens, and of the newest sessions


class CredentialCache:
    def __init__(self) -> None:
        self._tokens: dict[str, User] = {}
        self._sessions: dict[str, tuple[User, float]] = {}  # with when each expires
        self._decoded: dict[str, dict[str, str]] = {}
        self._next_copy = 0.0

    def user_of_token(self, token: str) -> User | None:
        return self._tokens.get(token_digest(token))

    def user_of_session(self, key: str) -> User | None:
        user, expires = self._sessions.get(key, (None, 0))
        return user if time.time() < expires else None

    def copy(self) -> None:
        """Refreshes the cache from the database, if that is due."""
        if time.monotonic() < self._next_copy:
            return
        started = time.monotonic()
        users = {str(user.pk): user for user in User.objects.filter(is_active=True)}
        tokens = Token.objects.order_by("-pk").values_list("digest", "user")[:MOST]
        self._tokens = {digest: users[str(user)] for digest, user in tokens if str(user) in users}
        self._sessions = self._good_sessions(users)
        # However many there are, this takes no more than a hundredth of the time.
        self._next_copy = started + min(max(INTERVAL, 100 * (time.monotonic() - started)), 15 * INTERVAL)

    def _good_sessions(self, users: dict[str, User]) -> dict[str, tuple[User, float]]:
        sessions = Session.objects.filter(expire_date__gt=timezone.now()).order_by("-expire_date")[:MOST]
        self._decoded = {
            each.session_data: self._decoded.get(each.session_data) or each.get_decoded() for each in sessions
        }
        good = {}
        for session in sessions:
            if user := user_of_session(self._decoded[session.session_data], users):
                good[session.session_key] = (user, session.expire_date.timestamp())
        return good
