from django.urls import path

from ctc.monitoring.api import metrics
from ctc.web import pages, reference
from ctc.web.api import api

urlpatterns = [
    path("", pages.console),
    path("healthz", pages.health),
    path("metrics", metrics.metrics),
    path("sign-in/<str:code>", pages.sign_in_by_link),
    path("api/v1/docs", reference.page),
    path("api/v1/docs/<str:name>", reference.page),
    path("api/v1/", api.urls),
]

handler400 = "ctc.web.errors.bad_request"
handler404 = "ctc.web.errors.not_found"
handler500 = "ctc.web.errors.server_fault"
