import pytest

from ctc.editor import drafts
from stations.errors import BadInput
from tests.networks import corridor_text
from tests.servers import VALLEY


def test_a_heavy_layout_ends_its_reader_and_the_next_draft_gets_another(monkeypatch):
    reader = drafts.DraftReader()
    assert reader.check(VALLEY.read_text()).id == "valley"
    with monkeypatch.context() as patch, pytest.raises(BadInput, match="too heavy"):
        patch.setitem(drafts.CPU_SECONDS, "check", 0.2)
        reader.check(corridor_text(1000))
    assert reader.check(VALLEY.read_text()).id == "valley"
    reader.close()
