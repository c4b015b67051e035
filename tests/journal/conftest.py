from functools import partial

import msgspec
import pytest
from django.test import Client

from ctc.accounts.roles import Role
from ctc.accounts.users import enrol, issue_token
from ctc.dispatching.api.timetable import network_of
from ctc.engine.rpc import client
from ctc.engine.rpc.protocol import Submit
from ctc.journal import chain, index
from ctc.simulation.demo import NETWORK
from ctc.simulation.railway import Instruction
from tests.days import shipped_timetable
from tests.engine.conftest import Bench
from tests.networks import resnik_valjevo


class Office(Bench):
    """An engine and the API in one process, with a supervisor at the API."""

    def __init__(self):
        token = issue_token(enrol("mira", Role.SUPERVISOR))
        self.client = Client(headers={"Authorization": f"Bearer {token}", "Host": "localhost"})

    def instruct(self, *texts):
        for text in texts:
            answer = self.ask(Submit(Instruction(text, "ivan")))
            assert answer["accepted"], answer

    def fetch(self, path, **query):
        return self.client.get(f"/api/v1/networks/{self.writer.network}/{path}", query)

    def get(self, path, **query):
        answer = self.fetch(path, **query)
        assert answer.status_code == 200, answer.content
        return answer.json()

    def post(self, path, **body):
        address = f"/api/v1/networks/{self.writer.network}/{path}"
        return self.client.post(address, body, content_type="application/json")

    def table(self, name, **query):
        report = self.get(f"reports/{name}", **query)
        keys = [column["key"] for column in report["columns"]]
        return [dict(zip(keys, row, strict=True)) for row in report["rows"]]


@pytest.fixture
def office(db, monkeypatch):
    """Its index has small blocks, so that a short journal has many."""
    office = Office()
    network_of.cache_clear()  # each test numbers its editions anew
    monkeypatch.setenv("CTC_NETWORKS", "valley resnik-valjevo")
    monkeypatch.setattr(
        client, "ask_for_json", lambda _, request, *__: msgspec.json.encode(office.ask(request))
    )
    for module in (index, chain):
        monkeypatch.setattr(module, "BLOCK", 16)
    return office


@pytest.fixture
def morning(office):
    """The demo line, with its trains running."""
    files = NETWORK.read_text(), shipped_timetable(resnik_valjevo)
    office.restart = partial(office.start, *files, start_state="weekday-morning")
    office.restart()
    return office
