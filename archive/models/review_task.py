from typing import Any

from django.db.models import QuerySet
from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy as _
from wagtail.models import Page, Task, TaskState


class ReviewTask(Task):
    """審核: a workflow step for whoever may publish the page, so a reviewer of one fonds reviews only there."""

    class Meta:
        verbose_name = _("review by anyone who may publish")

    @classmethod
    def get_description(cls) -> Any:
        return _("Anyone who may publish the page can approve or return it.")

    @staticmethod
    def is_reviewer(page: Any, user: Any) -> bool:
        return isinstance(page, Page) and page.permissions_for_user(user).can_publish()

    def user_can_access_editor(self, obj: Any, user: Any) -> bool:
        return self.is_reviewer(obj, user)

    def locked_for_user(self, obj: Any, user: Any) -> bool:
        return not self.is_reviewer(obj, user)

    def get_actions(self, obj: Any, user: Any) -> list[tuple[str, Any, bool]]:
        if not self.is_reviewer(obj, user):
            return []
        return [("approve", _("Approve"), False), ("reject", _("Return with a comment"), True)]

    def get_form_for_action(self, action: str) -> Any:
        if action == "reject":
            return import_string("archive.editing.review.forms.ReturnForm")
        return super().get_form_for_action(action)

    def get_task_states_user_can_moderate(self, user: Any, **kwargs: Any) -> QuerySet[TaskState]:
        # Wagtail's panel and report would load every one; ours read the cards, a page at a time.
        return TaskState.objects.none()
