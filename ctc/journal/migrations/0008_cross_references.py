import json
from collections.abc import Iterable, Iterator
from typing import Any

from django.db import migrations, models
from django.db.models import Q

from ctc.journal.cross_references import RouteUsers
from ctc.journal.index import term
from ctc.journal.subjects import NamedSubjects


def refer_to_stored_entries(apps: Any, schema_editor: Any) -> None:
    """Adds what the stored entries were not found by. They stay as they are, for their hashes cover it."""
    Edition, Entry, Reference = (
        apps.get_model("journal", name) for name in ("Edition", "Entry", "CrossReference")
    )
    for network in set(Edition.objects.values_list("network", flat=True)):
        editions = Edition.objects.filter(network=network).exclude(layout="")
        stations = [
            each
            for text in editions.values_list("layout", flat=True)
            for each in json.loads(text)["stations"]
        ]
        entries = Entry.objects.filter(
            Q(kind__in=("decision", "timetable", "train"))
            | Q(body__startswith='{"input":{"type":"NewTimetable"')
            | Q(body__contains='"kind":"signal"'),
            network=network,
        )
        rows = entries.order_by("seq").values_list("seq", "body", "subjects").iterator()
        found = set(missing_subjects(rows, NamedSubjects({(each["id"], each["name"]) for each in stations})))
        Reference.objects.bulk_create(
            (
                Reference(network=network, seq=seq, term=term(facet, value), value=value)
                for seq, facet, value in found
            ),
            batch_size=500,
        )


def missing_subjects(
    rows: Iterable[tuple[int, str, str]], named: NamedSubjects
) -> Iterator[tuple[int, str, str]]:
    routes, measures = RouteUsers(), {}
    for seq, body, stored in rows:
        try:
            content, subjects = json.loads(body), json.loads(stored)
            given = content["input"]
            if given["type"] == "NewTimetable" and "timetable" not in subjects["kind"]:
                yield seq, "kind", "timetable"
            elif given["type"] == "Decide":
                measures[given["text"]] = given["measures"]
            elif given["type"] == "Withdraw":  # it repeats the decision's text, and no more
                given["measures"] = measures.get(given["text"], [])
            for facet, values in (("train", named.trains(given)), ("station", named.stations(given))):
                yield from ((seq, facet, value) for value in values if value not in subjects.get(facet, ()))
            yield from ((entry, "train", train) for entry, train in routes.note(seq, content, subjects))
        except (ValueError, TypeError, KeyError):
            continue  # a damaged entry is for `ctc journal verify` to name


class Migration(migrations.Migration):
    dependencies = [("journal", "0007_lease_present")]

    operations = [
        migrations.CreateModel(
            name="CrossReference",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("network", models.CharField(max_length=100)),
                ("seq", models.BigIntegerField()),
                ("term", models.CharField(max_length=250)),
                ("value", models.TextField()),
            ],
            options={
                "indexes": [
                    models.Index(fields=["network", "term"], name="reference_by_term"),
                    models.Index(fields=["network", "seq"], name="reference_by_entry"),
                ]
            },
        ),
        migrations.RunPython(refer_to_stored_entries, migrations.RunPython.noop),
    ]
