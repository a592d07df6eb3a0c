from wagtail import hooks

import archive.editing.entry.hooks
import archive.editing.overrides.hooks
import archive.editing.review.relating
import archive.editing.review_desk.hooks
import archive.editing.signin.policy  # noqa: F401
from archive.access.permissions import may_change_scheme
from archive.editing.code_use import catalogue_uses

hooks.register("find_code_use", catalogue_uses)
hooks.register("may_change_scheme", may_change_scheme)
