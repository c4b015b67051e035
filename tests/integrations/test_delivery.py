import json
import time
from ipaddress import ip_network

import pytest

from ctc.integrations.addresses import SETTING
from ctc.integrations.delivery import STALE_AFTER, back_off, deliver
from ctc.integrations.models import Webhook
from ctc.integrations.posting import NotDelivered, new_secret, post
from ctc.journal.models import Entry

LOOPBACK = [ip_network("127.0.0.1")]


def test_a_redirect_is_a_failure_and_is_not_followed(receiver):
    receiver.answers = [307]
    with pytest.raises(NotDelivered, match="answered 307"):
        post(receiver.url, new_secret(), "1", b"{}", LOOPBACK)
    assert len(receiver.requests) == 1


def test_a_receiver_that_drips_is_hung_up_on(receiver):
    receiver.answers = ["drip"]
    with pytest.raises(NotDelivered, match="No answer came"):
        post(receiver.url, new_secret(), "1", b"{}", LOOPBACK, timeout=0.3)


def test_the_policy_holds_at_each_delivery(receiver):
    with pytest.raises(NotDelivered, match="private address"):
        post(receiver.url, new_secret(), "1", b"{}", [])
    assert receiver.requests == []


def test_the_waits_double_up_to_ten_minutes():
    assert [back_off(failures) for failures in (0, 1, 2, 9, 10, 10_000)] == [1, 2, 4, 512, 600, 600]


def test_messages_keep_their_order_wait_their_turn_and_go_stale(db, receiver, monkeypatch):
    monkeypatch.setenv(SETTING, "127.0.0.1")
    for seq, age in enumerate((STALE_AFTER + 1, 0, 0), 1):
        body = json.dumps({"input": {"type": "TrainDelay", "train": "1", "date": "2026-03-02", "delay": seq}})
        Entry.objects.create(
            network="a", seq=seq, time=0, recorded=time.time() - age, kind="system", body=body
        )
    hook, other = (
        Webhook.objects.create(network="a", url=receiver.url, events=[topic], secret=new_secret(), cursor=0)
        for topic in ("delay", "arrival")
    )
    receiver.answers = [500]
    deliver(hook.pk)
    hook.refresh_from_db()
    assert (hook.cursor, hook.dropped, hook.failures, hook.last_error) == (
        1,
        1,
        1,
        "The receiver answered 500.",
    )

    Webhook.objects.filter(pk=hook.pk).update(retry_at=time.time() + 600)
    deliver(hook.pk)
    assert len(receiver.requests) == 1
    Webhook.objects.update(retry_at=0)
    for each in (hook, hook, hook, other):
        deliver(each.pk)
    assert [message["delay"] for message in receiver.messages] == [2, 2, 3]
    assert list(Webhook.objects.values_list("cursor", "delivered", "failures")) == [(3, 2, 0), (3, 0, 0)]
