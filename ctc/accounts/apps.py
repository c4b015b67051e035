from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "ctc.accounts"
    label = "desks"  # released: it names the app's tables and migrations
