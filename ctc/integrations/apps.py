from django.apps import AppConfig


class IntegrationsConfig(AppConfig):
    name = "ctc.integrations"
    label = "partners"  # released: it names the app's tables and migrations
