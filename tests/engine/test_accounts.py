from ctc.accounts.roles import Role
from ctc.accounts.users import enrol
from ctc.engine.rpc.protocol import ReviewRights
from ctc.journal.models import Entry


def test_changes_made_while_no_engine_runs_are_journalled_once_and_in_order(bench):
    for role in (Role.VIEWER, Role.DISPATCHER, Role.DISPATCHER):
        enrol("ana", role)
    for name in ("boris", "cica"):
        bench.start()
        bench.ask(ReviewRights())
        enrol(name, Role.VIEWER)
    changes = [each.content["input"] for each in Entry.objects.filter(user="ctc token").order_by("seq")]
    assert [(each["account"], each["change"], each["role"]) for each in changes] == [
        ("ana", "added", "viewer"),
        ("ana", "changed", "dispatcher"),
        ("boris", "added", "viewer"),
    ]
