from django.urls import path

from ctc.api import metrics, pages, reference
from ctc.api.root import api

urlpatterns = [
    path("", pages.console),
    path("healthz", pages.health),
    path("metrics", metrics.metrics),
    path("sign-in/<str:code>", pages.sign_in_by_link),
    path("api/v1/docs", reference.page),
    path("api/v1/docs/<str:name>", reference.page),
    path("api/v1/", api.urls),
]

handler400 = "ctc.api.errors.bad_request"
handler404 = "ctc.api.errors.not_found"
handler500 = "ctc.api.errors.server_fault"
