"""Sign-in links. Each lets one browser in, once."""

import secrets
from datetime import timedelta

from django.utils import timezone
from django.utils.crypto import salted_hmac

from ctc.accounts.models import Link, User
from ctc.common import environment

LIFETIME = timedelta(hours=12)


def sign_in_link(address: str, user: User) -> str:
    Link.objects.filter(expires__lte=timezone.now()).delete()
    code = f"{user.pk}.{secrets.token_urlsafe(32)}"
    Link.objects.create(user=user, digest=_digest(code), expires=timezone.now() + LIFETIME)
    return f"{environment.public_url() or address}/sign-in/{code}"


def redeem(code: str) -> User | None:
    """Uses a link up, and gives its user. Of two requests at once, only one deletes it."""
    good = Link.objects.filter(digest=_digest(code), expires__gt=timezone.now(), user__is_active=True)
    link = good.select_related("user").first()
    return link.user if link and link.delete()[0] else None


def was_made_for(code: str, user: User) -> bool:
    return code.startswith(f"{user.pk}.")


def _digest(code: str) -> str:
    """It depends on the secret key, so a new key ends every link, as it does every session."""
    return salted_hmac("sign-in link", code, algorithm="sha256").hexdigest()
