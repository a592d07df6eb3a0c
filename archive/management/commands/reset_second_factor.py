from argparse import ArgumentParser

from django.contrib.auth.models import User
from django.core.management import BaseCommand, CommandError

from archive.editing.signin.policy import reset_second_factor


class Command(BaseCommand):
    help = "Removes an account's authenticator app and recovery codes, for when no administrator can sign in."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("username")

    def handle(self, username: str, **options: object) -> None:
        if (user := User.objects.filter(username=username).first()) is None:
            raise CommandError(f"No account is called {username}.")
        reset_second_factor(user)
        self.stdout.write(f"Two-factor sign-in was reset for {username}.")
