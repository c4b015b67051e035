"""Watches a network's lease, and claims it once it is free."""

from ctc.engine.failover import holders
from ctc.journal.lease import TERM, Lease, steady_time
from ctc.journal.models import Edition, Tenure
from interlocking.signals.power import BRIDGED

LONGEST_GAP = 0.4  # seconds that count between two looks: what held us up may have held up the holder too


class Election:
    """It times the holder's silence by its own clock, so machines' clocks need not agree."""

    def __init__(self, network: str) -> None:
        self._network = network
        self._seen: tuple[int, int] | None = None
        self._looked = self._silence = 0.0
        self.has_news = False  # the holder may have written since the look before

    def try_for_lease(self) -> Lease | None:
        tenure = self._look()
        if tenure is None or not self._is_free(tenure.holder):
            return None
        holders.end_transactions_of(tenure.holder)
        return Lease.claim(tenure, holders.myself())

    def _look(self) -> Tenure | None:
        asked = steady_time()
        tenure = Tenure.objects.filter(network=self._network).first()
        if tenure is None:
            if not Edition.objects.filter(network=self._network).exists():
                return None  # a trial that has been closed
            tenure, _ = Tenure.objects.get_or_create(network=self._network)
        self.has_news = self._seen != (tenure.epoch, tenure.beat)
        if self.has_news:
            self._seen, self._silence, self._looked = (tenure.epoch, tenure.beat), 0.0, steady_time()
        else:
            self._silence += min(asked - self._looked, LONGEST_GAP)
            self._looked = asked
        return tenure

    def _is_free(self, holder: str) -> bool:
        if holder in ("", holders.myself()) or holders.has_ended(holder):
            return True
        return self._silence > TERM and (self._silence > BRIDGED or not holders.is_striving(holder))
