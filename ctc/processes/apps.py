from django.apps import AppConfig


class ProcessesConfig(AppConfig):
    name = "ctc.processes"
    label = "deployment"  # released: it names the app's tables and migrations
