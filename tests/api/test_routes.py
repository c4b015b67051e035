import json
import socket
from concurrent.futures import ThreadPoolExecutor

import pytest
from websockets.exceptions import ConnectionClosed

from tests.api.described import assert_described
from tests.servers import TIMEOUT


@pytest.fixture
def anna(shared_server):
    return shared_server.user("anna")


@pytest.mark.rule("O3", "O6")
def test_a_command_is_answered_recorded_and_told(anna):
    with anna.watch() as watcher:
        start = watcher.next()["seq"]
        refused = anna.send("block GAM.2")
        assert refused.status_code == 409
        assert_described(refused)
        [obstacle] = refused.json()["obstacles"]
        assert (obstacle["reason"], obstacle["remedy"]) == ("not-yours", "take GAM")
        anna.command("take GAM")
        seq = anna.command("block GAM.2 <b>šine</b>")["seq"]
        watcher.catch_up(seq)
        assert watcher.elements["GAM.2"]["note"] == "<b>šine</b>"
        told = watcher.until("events")["events"]
    events = anna.events(start)
    assert [(event["user"], event["command"], event["accepted"]) for event in events] == [
        ("anna", "block GAM.2", False),
        ("anna", "take GAM", True),
        ("anna", "block GAM.2 <b>šine</b>", True),
    ]
    assert told == anna.get("events", latest=1)["events"]
    anna.command("unblock GAM.2")
    anna.command("leave GAM")

    assert not anna.state(at=seq - 1)["elements"]["GAM.2"]["blocked"]
    assert anna.state(at=seq)["elements"] == watcher.elements
    assert anna.state(at=events[-1]["time"]) == anna.state(at=seq)
    assert [event["seq"] for event in anna.get("events", before=seq, limit=2)["events"]] == [seq - 2, seq - 1]


@pytest.mark.rule("O1")
def test_a_registered_command_is_first_answered_with_a_confirmation(anna):
    anna.command("take BET")
    asked = anna.send("force-throw BET.W1 normal")
    assert asked.status_code == 202
    assert_described(asked)
    assert asked.json()["expires_in"] == 30
    done = anna.send("force-throw BET.W1 normal", confirmation=asked.json()["confirmation"], reason="a check")
    assert done.status_code == 200
    assert anna.element("BET")["counters"]["force-throw"] == 1
    anna.command("leave BET")


def test_one_key_sent_many_times_at_once_is_carried_out_once(anna):
    start = anna.state()["seq"]
    with ThreadPoolExecutor(8) as senders:
        answers = list(senders.map(lambda _: anna.send("take ALF", key="at once").json(), range(16)))
    assert answers == [answers[0]] * 16
    assert [event["command"] for event in anna.events(start) if event["command"]] == ["take ALF"]
    anna.command("leave ALF")


def test_each_network_has_its_own_state_and_journal(anna):
    junction = anna.get("../junction/layout")
    station = junction["stations"][0]["id"]
    before = anna.events()[-1]["seq"]
    for verb in ("take", "leave"):
        assert anna.http.post("../junction/commands", json={"command": f"{verb} {station}"}).is_success
    assert not [event for event in anna.events(before) if event["command"]]
    assert anna.get("../junction/state")["elements"].keys() <= junction["elements"].keys()
    assert anna.http.get("../nowhere/state").status_code == 404


def test_the_layout_tells_a_console_what_it_needs(anna):
    layout = anna.get("layout")
    assert layout["elements"]["ALF.Au"]["signal_kind"] == "entry"
    assert {route["end"] for route in layout["routes"]["ALF.Au"]} == {"ALF.So1", "ALF.So2"}
    assert {verb["verb"]: verb["registered"] for verb in layout["commands"]}["release"]
    assert layout["lines"][0]["ends"] == ["outside", "ALF"]


BODIES = [
    (b"", 422),
    (b"{", 400),
    (b"[]", 400),
    (b"null", 400),
    (b"\xff\xfe", 400),
    (b'{"FIELD": "\\ud800"}', 400),
    (b'{"FIELD": NaN}', 400),
    (b'{"FIELD": ' + b"[" * 20_000 + b"]" * 20_000 + b"}", 400),
    (b'{"FIELD": ' + b"9" * 5000 + b"}", 400),
    (b'{"FIELD": 1e999}', 400),
    (b'{"FIELD": "take \\u0000"}', 422),
    (b'{"FIELD": {"a": 1}}', 422),
    (b'{"FIELD": -5}', 422),
    (b'{"FIELD": "' + b"a" * 1001 + b'"}', 422),
    (b'{"FIELD": "' + b"a" * 70_000 + b'"}', 413),
]


@pytest.mark.parametrize(
    ("path", "field"), [("commands", "command"), ("instructions", "instruction"), ("clock", "speed")]
)
def test_an_odd_body_gets_an_error_of_the_one_shape(anna, path, field):
    for body, status in BODIES:
        answer = anna.http.post(path, content=body.replace(b"FIELD", field.encode()))
        assert (answer.status_code, set(answer.json()) - {"detail_phrase"}) == (
            status,
            {"error", "detail"},
        ), body[:40]


def test_odd_words_are_refused_by_the_railway_and_harm_nothing(anna):
    before = anna.state()["elements"]
    words = ["", " ", "{0} {element}", "%s", "' OR 1=1 --", "‮", "😀", "9" * 900, "nan", "ALF " * 200, '"']
    for word in words:
        for path, text in [
            ("commands", word),
            ("commands", f"route {word} {word[:50]}"),
            ("instructions", word),
            ("instructions", f"delay {word[:50]} {word}"),
            ("instructions", f"exercise {word}"),
        ]:
            answer = anna.http.post(path, json={path[:-1]: text})
            assert answer.status_code == 409, text
            assert "fault of its own" not in answer.text, text
    assert anna.state()["elements"] == before


@pytest.mark.parametrize(
    ("path", "status"),
    [
        ("events?after=x", 422),
        ("events?after=" + "9" * 30, 422),
        ("events?latest=0", 422),
        ("state?at=yesterday", 422),
        ("state?at=%00", 422),
        ("state?at=" + "9" * 30, 422),
        ("state?at=999999", 404),
        ("state?at=0001-01-01T00:00:00+14:00", 422),
        ("trains/%00%ff", 404),
        ("nothing", 404),
        ("commands", 405),
    ],
)
def test_an_odd_address_gets_an_error_of_the_one_shape(anna, path, status):
    answer = anna.http.get(path)
    assert (answer.status_code, set(answer.json()) - {"detail_phrase"}) == (status, {"error", "detail"})


def test_a_huge_upload_is_refused_before_it_is_sent(shared_server):
    with socket.create_connection(("127.0.0.1", shared_server.port), TIMEOUT) as connection:
        connection.sendall(b"POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 1000000000\r\n\r\n")
        head, _, body = connection.makefile("rb").read().partition(b"\r\n\r\n")
    assert (head.split()[1], json.loads(body)["error"]) == (b"413", "too-large")


def test_an_upload_of_no_stated_length_is_refused_at_the_limit(shared_server, settings):
    size = settings.MAX_UPLOAD_SIZE + 1
    with socket.create_connection(("127.0.0.1", shared_server.port), TIMEOUT) as connection:
        connection.sendall(b"POST / HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n")
        connection.sendall(b"%x\r\n" % (2 * size) + bytes(size))
        assert connection.makefile("rb").readline().split()[1] == b"413"


def test_a_console_that_stops_reading_holds_up_nobody_and_is_put_right(anna, shared_server):
    narrow = socket.socket()
    narrow.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    narrow.connect(("127.0.0.1", shared_server.port))
    with anna.watch(sock=narrow, max_queue=1) as stalled, anna.watch() as reading:
        stalled.next()
        anna.command("take GAM")
        for _ in range(150):
            anna.command("block GAM.2 " + "€" * 190)
            reading.catch_up(anna.command("unblock GAM.2")["seq"])
        stalled.catch_up(anna.command("leave GAM")["seq"])
        assert stalled.elements == anna.state()["elements"]
    snapshots = [sum(each["type"] == "snapshot" for each in one.messages) for one in (stalled, reading)]
    assert snapshots == [2, 1]


def test_a_socket_ignores_small_talk_and_closes_on_a_large_message(anna):
    with anna.watch() as watcher:
        watcher.socket.send("hello")
        assert watcher.until("heartbeat")["clock"]["speed"] == 1
        watcher.socket.send("a" * 5000)
        with pytest.raises(ConnectionClosed):
            watcher.until("the end")
