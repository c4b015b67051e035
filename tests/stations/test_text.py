import pytest

from stations.errors import BadInput
from stations.text import assumed_encoding, decode, read_text

LATIN = "name: Mlađevo\nbeyond: Kosjerić, Čačak, Užice\n"
CYRILLIC = "name: Ваљево\naliases: [Бела Река]\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("text", [LATIN, CYRILLIC])
def test_unicode_reads_the_same_in_any_encoding(text, encoding):
    assert decode(text.encode(encoding)) == text


@pytest.mark.parametrize(
    ("text", "encoding"),
    [(LATIN, "cp1250"), ("Mlađevo", "cp1250"), (CYRILLIC, "cp1251"), ("Genève, Besançon, Tromsø", "cp1252")],
)
def test_windows_code_pages_are_told_apart(text, encoding):
    text = "train,station,arrival,departure\n" * 10_000 + text
    assert decode(text.encode(encoding)) == text


@pytest.mark.parametrize(
    ("names", "encoding"),
    [
        ("Genève Sète Bière Liège Zürich Logroño", "cp1252"),
        ("Pančevo Brčko Ivančna Ovča Přerov Łódź Győr", "cp1250"),
        ("Ниш Уб", "cp1251"),
    ],
)
def test_one_name_is_enough_to_tell_the_code_page(names, encoding):
    assert [decode(name.encode(encoding)) for name in names.split()] == names.split()


def test_an_assumed_encoding_holds_for_what_is_not_utf_8():
    with assumed_encoding("ISO-8859-2"):
        assert decode(LATIN.encode("iso-8859-2")) == decode(LATIN.encode()) == LATIN
    assert decode(LATIN.encode("cp1250")) == LATIN


@pytest.mark.parametrize("name", ["klingon", "punycode", "zlib", "\0"])
def test_an_unknown_encoding_is_refused(name):
    with pytest.raises(BadInput, match="unknown encoding"), assumed_encoding(name):
        pass


def test_line_ends_and_accents_take_one_form():
    assert decode("a\r\nb\rKosjeric\u0301\n".encode()) == "a\nb\nKosjerić\n"


def test_a_stray_byte_in_utf_8_is_refused_with_its_line():
    with pytest.raises(BadInput, match=r"a\.csv:3: is not readable as text"):
        decode(LATIN.encode() + b"\xe9\n", "a.csv")


def test_what_is_not_text_is_refused():
    with pytest.raises(BadInput, match=r"a\.zip: is not a text file"):
        decode(b"PK\x03\x04\x00\x00\x00\x00abcd", "a.zip")


def test_a_missing_or_huge_file_is_named(tmp_path):
    with pytest.raises(BadInput, match=r"gone\.yaml: cannot be read: no such file"):
        read_text(tmp_path / "gone.yaml")
    (tmp_path / "big").write_bytes(b"x" * (2**20 + 1))
    with pytest.raises(BadInput, match="big: is larger than the limit of 1 MB"):
        read_text(tmp_path / "big", limit=2**20)
