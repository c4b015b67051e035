"""What `ctc serve` and `ctc run prepare` store, and what a machine makes of it."""

from dataclasses import replace

import pytest

from ctc.common import environment
from ctc.common.folder import DataFolder
from ctc.engine.trials import begin_trial
from ctc.journal.models import Edition, Trial
from ctc.processes.models import served_networks, write_mappings
from ctc.processes.registration import register
from ctc.processes.server import NetworkFiles
from stations.errors import BadInput
from stations.reader import parse_network
from tests.engine.conftest import bench  # noqa: F401
from tests.engine.test_activation import REBUILT, activate
from tests.servers import JUNCTION, VALLEY

pytestmark = pytest.mark.django_db


def served(source):
    return NetworkFiles(parse_network(source), source, None)


valley, junction = served(VALLEY.read_text()), served(JUNCTION.read_text())


@pytest.mark.parametrize(
    ("other", "afresh"), [(served(REBUILT), False), (replace(valley, mapping="wired"), False), (valley, True)]
)
def test_a_network_at_work_is_not_changed_and_nothing_is_half_stored(other, afresh):
    register([valley], (), afresh=False)
    with pytest.raises(BadInput, match="valley: an engine is working"):
        register([junction, other], {"valley"}, afresh=afresh)
    assert (list(served_networks()), served_networks()["valley"].mapping, Edition.objects.count()) == (
        ["valley"],
        "",
        1,
    )
    register([junction, other], (), afresh=afresh)
    assert list(served_networks()) == ["junction", "valley"]


def test_the_same_files_are_no_change_after_a_version_was_activated(bench):  # noqa: F811
    register([valley], (), afresh=False)
    bench.start()
    assert activate(bench, REBUILT)["accepted"]
    register([valley], {"valley"}, afresh=False)
    assert Edition.objects.last().source == REBUILT


def test_a_network_that_is_left_out_goes_with_its_trials_unless_another_server_works_it():
    register([valley], (), afresh=False)
    begin_trial("valley", "anna", "A draft", valley.source, "null")
    register([junction], {"valley"}, afresh=False)
    assert (set(served_networks()), Trial.objects.get().closed) == ({"junction", "valley"}, False)
    register([junction], (), afresh=False)
    assert (set(served_networks()), Trial.objects.get().closed) == ({"junction"}, True)


def test_another_machine_gets_the_mapping_file_if_it_has_its_passwords(tmp_path, monkeypatch):
    register([replace(valley, mapping="links: …", variables=("BROKER_WORD",)), junction], (), afresh=False)
    monkeypatch.setenv("CTC_DATA", str(tmp_path))
    monkeypatch.setenv("CTC_WIRED", "")
    with pytest.raises(BadInput, match="needs the variable BROKER_WORD"):
        write_mappings(DataFolder(tmp_path), served_networks().values())
    monkeypatch.setenv("BROKER_WORD", "hush")
    write_mappings(DataFolder(tmp_path), served_networks().values())
    assert environment.mapping_file("valley").read_text("utf-8") == "links: …\n"
    assert environment.mapping_file("junction") is None
