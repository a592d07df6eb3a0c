"""Keeps the menus right when pages are saved, moved, deleted or made private."""

from typing import Any

from django.db.models.signals import post_delete, post_save
from django.dispatch import receiver
from wagtail.models import Page, PageViewRestriction
from wagtail.signals import page_unpublished, post_page_move

from home.models import HomePage, InformationPage
from home.navigation import navigation


@receiver([post_save, post_delete, post_page_move, page_unpublished], sender=HomePage)
@receiver([post_save, post_delete, post_page_move, page_unpublished], sender=InformationPage)
@receiver([post_save, post_delete], sender=PageViewRestriction)
@receiver([post_save, post_page_move], sender=Page)
def menus_changed(**kwargs: Any) -> None:
    navigation.touch()
