"""Rule O1: a registered command is sent twice, the second time with what the first was answered."""

import secrets
import time
from dataclasses import dataclass

from ctc.engine.rpc.protocol import SendCommand

LIFETIME = 30  # seconds on the wall clock


@dataclass(frozen=True, slots=True)
class Confirmation:
    code: str
    first: SendCommand
    expires: float

    def is_for(self, command: SendCommand) -> bool:
        return (command.user, command.text.split()) == (self.first.user, self.first.text.split())


class Confirmations:
    """The open confirmations. A restart drops them: the dispatcher then looks and asks again."""

    def __init__(self) -> None:
        self._open: dict[str, Confirmation] = {}

    def issue(self, command: SendCommand) -> Confirmation:
        now = time.monotonic()
        self._open = {code: each for code, each in self._open.items() if each.expires > now}
        for confirmation in self._open.values():
            if command.key and confirmation.first == command:
                return confirmation
        confirmation = Confirmation(secrets.token_urlsafe(16), command, now + LIFETIME)
        self._open[confirmation.code] = confirmation
        return confirmation

    def redeem(self, command: SendCommand) -> bool:
        """A confirmation serves once, for the user and the command that it was issued for."""
        confirmation = self._open.get(command.confirmation)
        if confirmation is None or not confirmation.is_for(command):
            return False
        del self._open[confirmation.code]
        return time.monotonic() <= confirmation.expires
