"""Making users, and the tokens and links that stand for them."""

import hashlib
import re
import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from django.conf import settings
from django.contrib.auth import HASH_SESSION_KEY, SESSION_KEY
from django.contrib.auth.hashers import make_password
from django.contrib.auth.password_validation import MinimumLengthValidator, validate_password
from django.contrib.sessions.models import Session
from django.core import signing
from django.core.exceptions import ValidationError
from django.http import parse_cookie
from django.utils import timezone
from django.utils.crypto import constant_time_compare

from ctc.accounts.models import DEMO_USER, Token, User
from ctc.accounts.roles import Role
from ctc.common import environment
from interlocking.phrases import N_, tr
from stations.errors import BadInput

# The journal and the state give these names to those who are not users.
RESERVED_NAMES = frozenset({"all", "ars", "exercise", "none", "outside", "script", "system"})

LINK_LIFETIME = 12 * 3600  # seconds

# A program's every request waits for this, and Django is slower to compose it than the database to run it.
USER_OF_TOKEN = (
    "SELECT u.* FROM desks_user u JOIN desks_token t ON t.user_id = u.id WHERE t.digest = %s AND u.is_active"
)

_link_signer = signing.TimestampSigner(salt="sign-in link")


def checked_name(name: str) -> str:
    name = User.normalize_username(name)
    if not re.fullmatch(r"\w[\w.@+-]{0,63}", name):
        raise BadInput(
            tr("{name} cannot be a user's name: use up to 64 letters, digits and . @ + - _", repr(name))
        )
    if name.lower() in RESERVED_NAMES:
        raise BadInput(
            tr("{name} cannot be a user's name: the journal uses it for the system itself", repr(name))
        )
    return name


def stored_password(password: str | None) -> str:
    """Validates and hashes a password. None gives a hash that no password matches."""
    if password is not None:
        try:
            validate_password(password)
        except ValidationError:
            too_short = N_("This password is too short. It must contain at least {count} characters.")
            raise BadInput(tr(too_short, MinimumLengthValidator().min_length)) from None
    return make_password(password)


def enrol(name: str, role: Role | None) -> User:
    """Finds or makes the user, and gives them the role. A new one has no password."""
    name = checked_name(name)
    if role is None:
        if user := User.objects.filter(username=name).first():
            return user
        raise BadInput(f"there is no user {name} yet: give the new one a --role")
    return User.objects.update_or_create(
        username=name,
        defaults={"role": role},
        create_defaults={"role": role, "password": make_password(None)},
    )[0]


def seed_demo_user() -> User:
    """The supervisor whom `ctc demo` signs in. Somebody's own account of that name gains no rights."""
    user = User.objects.filter(username=DEMO_USER).first()
    return user if user and not user.is_demo else enrol(DEMO_USER, Role.SUPERVISOR)


def issue_token(user: User, label: str = "") -> str:
    token = "ctc_" + secrets.token_urlsafe(32)
    Token.objects.create(user=user, digest=token_digest(token), label=label)
    return token


def user_of_token(token: str) -> User | None:
    return next(iter(User.objects.raw(USER_OF_TOKEN, [token_digest(token)])), None)


def user_of_session(data: Mapping[str, str], users: Mapping[str, User]) -> User | None:
    """The user of a session's data, among `users` by id. None if the password has changed since."""
    user = users.get(data.get(SESSION_KEY, ""))
    is_good = user and constant_time_compare(data.get(HASH_SESSION_KEY, ""), user.get_session_auth_hash())
    return user if is_good else None


class Credential(NamedTuple):
    kind: Literal["token", "session"]
    key: str  # a token's digest, or a session's key


def credential_in(headers: Mapping[str, str]) -> Credential | None:
    """A request's bearer token, or with no Authorization header its session."""
    if "authorization" not in headers:
        key = parse_cookie(headers.get("cookie", "")).get(settings.SESSION_COOKIE_NAME)
        return Credential("session", key) if key else None
    scheme, _, token = headers["authorization"].partition(" ")
    return Credential("token", token_digest(token.strip())) if scheme.lower() == "bearer" else None


@dataclass(frozen=True, slots=True)
class Admission:
    """Who opened a WebSocket, by which credential, and with what account at the time."""

    user: str
    credential: str  # a token's digest, or a session's key
    state: str  # of the account

    @classmethod
    def of(cls, user: User, credential: str) -> "Admission":
        return cls(user.username, credential, _account_state(user))


def admissions(credentials: set[Credential]) -> dict[Credential, Admission]:
    """Authenticates many credentials at once. Invalid ones are left out."""
    digests, keys = ([key for kind, key in credentials if kind == wanted] for wanted in ("token", "session"))
    tokens = Token.objects.filter(digest__in=digests, user__is_active=True).select_related("user")
    found = {Credential("token", token.digest): token.user for token in tokens}
    sessions = Session.objects.filter(pk__in=keys, expire_date__gt=timezone.now())
    data = {session.session_key: session.get_decoded() for session in sessions}
    signed_in = User.objects.filter(pk__in=[each.get(SESSION_KEY) for each in data.values()], is_active=True)
    users = {str(user.pk): user for user in signed_in}
    for key, contents in data.items():
        if user := user_of_session(contents, users):
            found[Credential("session", key)] = user
    return {credential: Admission.of(user, credential.key) for credential, user in found.items()}


def expired_admissions(admitted: set[Admission]) -> set[Admission]:
    """The admissions whose token or session has ended, or whose user's account has changed since."""
    credentials = {each.credential for each in admitted}
    tokens = Token.objects.filter(digest__in=credentials)
    sessions = Session.objects.filter(pk__in=credentials, expire_date__gt=timezone.now())
    good = {*tokens.values_list("digest", flat=True), *sessions.values_list("pk", flat=True)}
    users = User.objects.filter(username__in={each.user for each in admitted}, is_active=True)
    states = {user.username: _account_state(user) for user in users}
    return {each for each in admitted if each.credential not in good or each.state != states.get(each.user)}


def _account_state(user: User) -> str:
    return f"{user.role} {user.stations} {_password_mark(user)}"


def sign_in_link(address: str, user: User) -> str:
    code = _link_signer.sign(f"{user.pk}.{_password_mark(user)}")
    return f"{environment.public_url() or address}/sign-in/{code}"


def user_of_link(code: str) -> User | None:
    try:
        number, _, mark = _link_signer.unsign(code, max_age=LINK_LIFETIME).partition(".")
    except signing.BadSignature:
        return None
    user = User.objects.filter(pk=number, is_active=True).first()
    return user if user and constant_time_compare(mark, _password_mark(user)) else None


def _password_mark(user: User) -> str:
    """A fingerprint of the password, so that a new one ends the user's links as it ends their sessions."""
    return user.get_session_auth_hash()[:8]


def token_digest(token: str) -> str:
    # A token is 256 random bits, so a fast hash is as safe as a slow one.
    return hashlib.sha256(token.encode()).hexdigest()
