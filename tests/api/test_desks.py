"""Several users on one real server: their rights, their presence, and what they write to each other."""

import httpx
import pytest
from websockets.exceptions import ConnectionClosed

from tests.servers import JUNCTION, TIMEOUT, VALLEY, eventually, serve

pytestmark = pytest.mark.rule("O6")


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serve(tmp_path_factory.mktemp("desks"), VALLEY, JUNCTION, env={"CTC_DESK_GRACE": "4"}) as server:
        yield server
    assert "Traceback" not in server.output


@pytest.fixture
def chief(server):
    """A supervisor, who frees every station after the test."""
    chief = server.user("chief", "supervisor")
    yield chief
    for name, view in chief.state()["elements"].items():
        if view.get("holder"):
            if view["holder"] != "chief":
                chief.command(f"force-take {name}")
            chief.command(f"leave {name}")


def users(desk, method, path="", **body):
    return desk.http.request(method, f"{desk.server.url}/api/v1/users{path}", json=body or None)


def obstacles(answer):
    assert answer.status_code == 409, answer.text
    return [(each["reason"], each["element"]) for each in answer.json()["obstacles"]]


def test_a_dispatcher_works_only_their_stations_and_only_in_their_network(server, chief):
    local = server.hire("local", stations={"valley": ["BET"]})
    local.command("take BET")
    for text in ("take ALF", "route BET.Fu ALF.Mo1", "turn ALF-BET BET"):
        assert ("not-yours", "ALF") in obstacles(local.send(text))
    assert local.http.post("commands/check", json={"command": "take ALF"}).json()["obstacles"]
    other = chief.get("../junction/layout")["stations"][0]["id"]
    assert obstacles(local.http.post("../junction/commands", json={"command": f"take {other}"}))
    assert local.get("../../session")["stations"] == {"valley": ["BET"], "junction": []}


@pytest.mark.rule("O1")
def test_a_take_over_by_force_is_a_supervisors_and_is_confirmed_and_recorded(server, chief):
    server.hire("holder").command("take ALF")
    assert obstacles(server.hire("rival").send("force-take ALF")) == [("not-yours", "ALF")]
    assert "holder has not agreed" in chief.send("force-take ALF").json()["warnings"][0]["message"]
    (event,) = chief.events(after=chief.command("force-take ALF")["seq"] - 1)
    assert (event["user"], event["reason"], event["notices"][0]["kind"]) == ("chief", "a test", "forced")


def test_a_narrowed_account_gives_up_stations_and_handovers_on_the_record(server, chief):
    wide = server.hire("wide")
    chief.command("take GAM")
    for text in ("take ALF", "take BET", "ask GAM"):
        seq = wide.command(text)["seq"]
    assert users(chief, "PATCH", "/wide", stations={"valley": ["BET"]}).json()["role"] == "dispatcher"
    state = chief.state()["elements"]
    assert (state["ALF"]["holder"], state["BET"]["holder"], state["GAM"]["asked_by"]) == (None, "wide", None)
    assert sorted(event["summary"] for event in chief.events(seq)) == [
        "chief changed the account of wide, whose role is now dispatcher.",
        "wide may no longer work ALF, GAM.",
    ]
    assert [(each["cause"], each["active"]) for each in state["ALF"]["alarms"]] == [("unattended", True)]
    chief.command("take ALF")
    chief.command("acknowledge ALF")


def test_a_revoked_token_and_a_disabled_or_demoted_user_lose_their_sockets(server, chief):
    revoked, disabled, demoted, kept = map(server.hire, ("revoked", "disabled", "demoted", "kept"))
    with revoked.watch() as one, disabled.watch() as two, demoted.watch() as three, kept.watch() as four:
        (token,) = next(each for each in users(chief, "GET").json()["users"] if each["name"] == "revoked")[
            "tokens"
        ]
        assert users(chief, "DELETE", f"/kept/tokens/{token['id']}").status_code == 404
        assert users(chief, "DELETE", f"/revoked/tokens/{token['id']}").status_code == 204
        users(chief, "PATCH", "/disabled", active=False)
        users(chief, "PATCH", "/demoted", role="viewer")
        for watcher in (one, two, three):
            with pytest.raises(ConnectionClosed, match="4401"):
                watcher.until("the end")
        four.catch_up(kept.command("take ALF")["seq"])
    assert [desk.send("take BET").status_code for desk in (revoked, disabled, demoted)] == [401, 401, 403]
    assert httpx.get(disabled.link, trust_env=False, timeout=TIMEOUT).status_code == 401


@pytest.mark.parametrize(
    ("method", "path", "body", "says"),
    [
        ("POST", "", {"name": "CHIEF", "role": "viewer"}, "already"),
        ("POST", "", {"name": "ars", "role": "viewer"}, "the system itself"),
        ("POST", "", {"name": "<b>", "role": "viewer"}, "letters, digits"),
        ("POST", "", {"name": "new", "role": "king"}, "role"),
        ("POST", "", {"name": "new", "role": "viewer", "password": "short"}, "too short"),
        ("POST", "", {"name": "new", "role": "dispatcher", "stations": {"valley": ["XYZ"]}}, "XYZ"),
        ("PATCH", "/chief", {"role": "viewer"}, "yourself"),
        ("PATCH", "/chief", {"active": False}, "yourself"),
    ],
)
def test_a_bad_account_is_refused_whole(chief, method, path, body, says):
    before = users(chief, "GET").json()
    answer = users(chief, method, path, **body)
    assert (answer.status_code, says in answer.json()["detail"]) == (422, True), answer.text
    assert users(chief, "GET").json() == before


def test_a_user_changes_their_own_password_and_that_ends_their_links(server):
    desk = server.hire("forgetful", password="the first one")
    change = {"old": "a wrong guess", "new": "the second one"}
    assert desk.http.put("../../session/password", json=change).status_code == 422
    one, other = desk.link, desk.link
    assert httpx.get(one, trust_env=False, timeout=TIMEOUT).status_code == 302
    assert desk.http.put("../../session/password", json=change | {"old": "the first one"}).status_code == 204
    assert httpx.get(other, trust_env=False, timeout=TIMEOUT).status_code == 401


def test_a_change_that_was_begun_on_an_older_account_is_refused(server, chief):
    server.hire("contested", "supervisor")
    was = {"role": "supervisor", "stations": None, "active": True}
    assert users(chief, "PATCH", "/contested", role="viewer", active=False, was=was).status_code == 200
    before = users(chief, "GET").json()
    answer = users(chief, "PATCH", "/contested", **was, password="a new password", was=was)
    assert (answer.status_code, answer.json()["error"]) == (409, "conflict")
    assert users(chief, "GET").json() == before


@pytest.mark.rule("O2")
def test_a_desk_that_stays_away_raises_an_alarm_and_its_routes_stay(server, chief):
    leaver, reloader, program = map(server.hire, ("leaver", "reloader", "program"))
    for desk, station in ((leaver, "ALF"), (reloader, "BET"), (program, "GAM")):
        desk.command(f"take {station}")
    seq = leaver.command("route ALF.Au ALF.So1")["seq"]

    def connected():
        return {desk["user"] for desk in chief.get("desks")["desks"] if desk["connected"]}

    with leaver.watch(), reloader.watch():
        eventually(lambda: connected() >= {"leaver", "reloader"})
    with reloader.watch():
        with reloader.watch() as second_window:
            second_window.until("snapshot")
        eventually(lambda: chief.element("ALF")["alarm"] == "new")
    state = chief.state()["elements"]
    assert (state["ALF"]["holder"], state["ALF.Au"]["route"]) == ("leaver", "locked")
    chief.command("acknowledge ALF")
    with leaver.watch():
        eventually(lambda: chief.element("ALF")["alarm"] == "none")
    assert [event["summary"] for event in chief.events(seq) if event["kind"] == "system"] == [
        "The desk of leaver has lost its connection.",
        "The desk of leaver is connected again.",
    ]


def test_messages_are_recorded_once_pushed_and_paged(server, chief):
    writer = server.hire("writer")
    with chief.watch() as watcher:
        watcher.until("snapshot")
        for _ in range(2):
            sent = writer.http.post("messages", json={"to": "chief", "text": " 2101 is\nlate ", "key": "k"})
        while (event := watcher.until("events")["events"][-1])["kind"] != "message":
            pass
    assert (event["seq"], event["summary"]) == (sent.json()["seq"], "writer to chief: 2101 is late")
    chief.http.post("messages", json={"text": "Noted"})
    for bad in ({"text": " "}, {"text": "x" * 301}, {"text": "hello", "to": "nobody"}):
        assert writer.http.post("messages", json=bad).status_code == 422
    newer, older = chief.get("messages")["messages"]
    assert (newer["user"], newer["to"], newer["text"]) == ("chief", None, "Noted")
    assert chief.get("messages", before=newer["seq"])["messages"] == [older]


def test_a_shift_note_keeps_the_desks_alarms_blockings_and_counters_as_they_stood(server, chief):
    early = server.hire("early")
    chief.command("take BET")
    chief.command("block BET.2 not the early desk's")
    for text in ("take GAM", "block GAM.2 rail break", "block EAST", "stop GAM.Au"):
        early.command(text)
    early.instruct("fail GAM.Au green")
    draft = early.get("shift-notes/draft")
    early.http.post("shift-notes", json={"remarks": "Gang on track 2."}).raise_for_status()
    early.command("unblock GAM.2")

    (note,) = chief.get("shift-notes")["notes"]
    assert note.items() >= (draft | {"remarks": "Gang on track 2."}).items()
    assert {each["element"]: each["note"] for each in note["blockings"]} == {
        "GAM.2": "rail break",
        "EAST": None,
    }
    assert [(each["element"], each["cause"]) for each in note["alarms"]] == [("GAM.Au", "lamp-green")]
    assert (note["stations"], note["counters"]["GAM"]["stop"]) == (["GAM"], 1)
