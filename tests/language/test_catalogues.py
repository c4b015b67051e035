"""A catalogue keeps step with the source. `python -m tests.language.sources sr` lists what to mend."""

import re

import pytest

from ctc.common.language import LANGUAGES, PARTS, best_of, catalogue, written
from ctc.common.language.spelling import in_cyrillic, in_latin
from tests.language import sources

FOLDERS = sorted({language.folder for language in LANGUAGES.values()} - {""})
NOTHING = {"console": {}, "server": {}}


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_sentence_of_the_source_is_translated(folder):
    assert sources.missing(folder) == NOTHING


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_translation_is_still_used(folder):
    assert sources.unused(folder) == {"console": [], "server": []}


@pytest.mark.parametrize("tag", LANGUAGES)
def test_a_translation_has_the_placeholders_of_its_english(tag):
    def names(text):
        return set(re.findall(r"\{(\w+)[>?*]?\}", text))

    for english, text in (entry for part in catalogue(tag).values() for entry in part.items()):
        assert names(text) == names(english), english
        assert set(re.findall(r"\{(\w+)\|", text)) <= names(english), english


def test_the_console_gives_every_sentence_written_out_and_keeps_none_back():
    for path in sources.console_files():
        code = path.read_text()
        if path.name != "translate.ts":
            assert not re.findall(r'(?<![\w.])t\(\s*[^\s"].*', code), path
        if path.suffix == ".tsx":
            labels = re.findall(r'\b(?:label|title|placeholder)="([A-Z][a-z][^"]*)"', code)
            texts = re.findall(r"(?<![=\s])>\s*([A-Z][a-z]+[\w ,.…']*?)\s*</", code)
            assert {*labels, *texts} <= {"Open CTC"}, path


def test_the_source_is_read_for_each_way_that_a_sentence_can_go():
    source = '''
def tell(point, late):
    """Not spoken."""
    log.info("Nor this.")
    return f"{point} is {'late' if late else 'on time'} at {late:%H}" + ".", "{element} is dark."
'''
    assert sources.templates_in(source) == [
        "{0} is late at {1}.",
        "{0} is on time at {1}.",
        "{element} is dark.",
    ]


def test_serbian_has_three_plural_forms_and_the_serbian_railways_words():
    texts = [text for part in PARTS for text in written("sr", part).values() if text]
    assert {forms.count("|") for text in texts for forms in re.findall(r"\{\w+\|[^}]*", text)} == {3}
    everything = " ".join(texts).lower()
    for term in ("put vožnje", "put pretrčavanja", "skretnica", "privola", "pozivni signal", "kolosek"):
        assert term in everything
    assert not re.findall(
        r"\b(?:vlak|kolosijek|kolodvor|vozni put|prijelaz|vrijeme|mjest|željezn|smjer)", everything
    )
    assert not re.findall("[а-џ]", everything)


@pytest.mark.parametrize(
    ("text", "cyrillic"),
    [
        ("Ljuljanje, Njegov džak, đak, ćošak", "Љуљање, Његов џак, ђак, ћошак"),
        ("nad[]živeti kon[]junkciju", "надживети конјункцију"),
        ("Voz {0>} kasni {n} {n|minut|minuta|minuta}", "Воз {0>} касни {n} {n|минут|минута|минута}"),
        ("sa 40 km/h, 5 m, 3 s i 2 min", "са 40 km/h, 5 m, 3 s и 2 min"),
        ("komandom [force-throw] ili `vanish`", "командом force-throw или `vanish`"),
        ("Open CTC, opis API-ja, skretnica W1", "Open CTC, опис API-ја, скретница W1"),
    ],
)
def test_cyrillic_leaves_placeholders_commands_names_and_units_alone(text, cyrillic):
    assert in_cyrillic(text) == cyrillic
    assert "[" not in in_latin(text)


@pytest.mark.parametrize(
    ("wishes", "tag"),
    [
        (["sr-Latn-RS", "en"], "sr-Latn"),
        (["sr-RS"], "sr-Cyrl"),
        (["de", "SR"], "sr-Cyrl"),
        (["en-US", "sr"], "en"),
        (["hr", "*"], "en"),
        ([], "en"),
    ],
)
def test_a_browser_gets_the_first_language_that_it_asks_for_and_we_have(wishes, tag):
    assert best_of(wishes) == tag
