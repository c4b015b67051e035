"""The API's reference in a browser: Swagger UI, from the copy that django-ninja is installed with."""

from importlib.resources import files

from django.http import Http404, HttpRequest, HttpResponse

from ctc.web.middleware import read_only

_OURS, _SWAGGER = files(__name__), files("ninja") / "static" / "ninja"
_FILES = {
    "index.html": (_OURS, "text/html"),
    "start.js": (_OURS, "text/javascript"),
    "swagger-ui-bundle.js": (_SWAGGER, "text/javascript"),
    "swagger-ui.css": (_SWAGGER, "text/css"),
}


@read_only
def page(request: HttpRequest, name: str = "index.html") -> HttpResponse:
    if name not in _FILES:
        raise Http404
    folder, media_type = _FILES[name]
    headers = {"Cache-Control": "max-age=3600"}
    return HttpResponse((folder / name).read_bytes(), f"{media_type}; charset=utf-8", headers=headers)
