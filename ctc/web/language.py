"""Which language a request is answered in. The API's texts stay English, with phrases beside them."""

import json
from contextlib import suppress
from functools import cache

from django.db import DatabaseError
from django.http import HttpRequest
from django.utils.translation.trans_real import parse_accept_lang_header

from ctc.common.language import LANGUAGES, best_of, plural_forms, translations

COOKIE = "ctc_language"  # the console sets it


def language_of(request: HttpRequest) -> str:
    """The user's choice, or else the one made on the sign-in page, or else the browser's."""
    with suppress(DatabaseError):  # the console must load even then, to say what is wrong
        chosen = getattr(getattr(request, "auth", request.user), "language", "")
        if chosen in LANGUAGES:
            return chosen
    if (chosen := request.COOKIES.get(COOKIE)) in LANGUAGES:
        return str(chosen)
    wishes = parse_accept_lang_header(request.headers.get("Accept-Language", ""))
    return best_of([tag for tag, weight in wishes if weight])


def in_language(page: str, tag: str) -> str:
    """Embeds the language's catalogue in the console's page, so that no English shows while one loads."""
    return page.replace('<html lang="en">', f'<html lang="{tag}">').replace("</head>", f"{_data(tag)}</head>")


@cache
def _data(tag: str) -> str:
    names = {each: language.name for each, language in LANGUAGES.items()}
    catalogue = {"languages": names, "messages": translations(tag), "plurals": plural_forms(tag)}
    data = json.dumps(catalogue, ensure_ascii=False).replace("<", "\\u003c")
    return f'<script type="application/json" id="catalogue">{data}</script>'
