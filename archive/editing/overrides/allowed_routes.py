"""Every admin route, by its URL name. One that is not allowed here answers 404, whoever asks.

A test fails until a new route is in one of the two lists, and when a listed one is gone.
"""


def _names(namespace: str, names: str) -> set[str]:
    return {f"{namespace}{name}" for name in names.split()}


_SNIPPET = "list list_results add edit delete usage history history_results"

_OURS = {
    "relate_records",
    *_names("", "health statistics"),
    *_names("", "page_add page_edit page_revert group_add group_edit wagtailsites:index"),
    *_names("", "sign_in_policy reader_requests reader_request reader_views visitor_reports visitor_report"),
    *_names("", "records change_log completeness doubts job"),
    *_names("entry_", "start renumber split names checklist matches related upload"),
    *_names("", "personal_data mask_text media_masks"),
    *_names("review_", "submit approve return change move withdraw delete"),
    *_names("review_", "refile discard replace set desk compare"),
    *_names("", "union_catalog_preview union_catalog_level dacatalog_zip dc_zip"),
    *_names("export", "s _level _listing _search _file _template _codes _classes"),
    *_names("", "imports import_detail import_undo import_upload import_confirm import_marked code_sheets"),
    *_names("", "reading_correct captions_desk"),
    *_names("media_", "upload upload_report record waiting waiting_file"),
    *_names("book", "s _desk _page _propose _skip _sheet"),
    *_names("entries:", "suggestions distinct merge merges unmerge split unlinked settle roster"),
}

_WAGTAILS = {
    *_names("wagtailadmin_", "home account login logout dismissibles sprite javascript_catalog tag_autocomplete"),
    *_names("wagtailadmin_password_", "reset reset_done reset_confirm reset_complete"),
    *_names("wagtailadmin_", "explore_root explore explore_results api:pages:listing api:pages:detail"),
    *_names("wagtailadmin_editing_sessions:", "ping release"),
    *_names("wagtailadmin_pages:", "add_subpage preview_on_add preview_on_edit view_draft delete unpublish usage"),
    *_names("wagtailadmin_pages:", "search search_results move move_confirm set_page_position set_privacy lock unlock"),
    *_names("wagtailadmin_pages:", "workflow_action collect_workflow_action_data confirm_workflow_cancellation"),
    *_names("wagtailadmin_pages:", "workflow_preview workflow_history workflow_history_detail history history_results"),
    *_names("wagtailadmin_pages:", "revisions_index revisions_view revisions_unschedule revisions_compare"),
    *_names("wagtailadmin_pages:", "copy convert_alias type_use type_use_results"),
    "wagtailadmin_choose_page",
    *_names("wagtailadmin_choose_page_", "child search external_link email_link phone_link anchor_link"),
    *_names("wagtailadmin_workflows:", "index index_results add enable disable edit usage usage_results remove"),
    *_names("wagtailadmin_workflows:", "add_task select_task_type task_index task_index_results edit_task"),
    *_names("wagtailadmin_workflows:", "disable_task enable_task"),
    *_names("wagtailadmin_workflows:task_", "chooser chooser_results chooser_create chosen"),
    *_names("wagtailadmin_reports:", "locked_pages locked_pages_results site_history site_history_results"),
    *_names("wagtailadmin_reports:workflow", "_results _tasks _tasks_results"),
    *_names("wagtailadmin_reports:", "workflow aging_pages aging_pages_results"),
    *_names("wagtailadmin_reports:", "page_types_usage page_types_usage_results"),
    *_names("wagtailusers_users:", "index index_results add edit delete history history_results usage copy"),
    *_names("wagtailusers_groups:", "index index_results delete history history_results usage"),
    *_names("", "wagtail_bulk_action wagtailsnippets:index"),
    *_names("entries:", f"{_SNIPPET} inspect revisions_revert revisions_compare"),
    *_names("wagtailsnippetchoosers_authority_entry:", "choose choose_results chosen"),
    *_names("wagtailsnippets_codetables_code:", _SNIPPET),
    *_names("wagtailsnippets_codetables_scheme:", _SNIPPET),
    *_names("wagtailsnippets_codetables_classification:", _SNIPPET),
}

ALLOWED = frozenset(_OURS | _WAGTAILS)

# Looked at, and left closed. A name that ends in a colon stands for its whole namespace.
CLOSED = frozenset(
    {
        # Ours stand at the same addresses.
        *_names("wagtailadmin_pages:", "add edit revisions_revert"),
        *_names("wagtailusers_groups:", "add edit"),
        # These name pages, subjects or entries without asking who may see them.
        *_names("wagtailadmin_", "choose_page_chosen_multiple tag_model_autocomplete pages:choose_parent"),
        *_names("wagtailsnippetchoosers_authority_entry:", "chosen_multiple create"),
        # The site has no use for these.
        *_names("wagtailadmin_", "error_test block_preview collections: api:documents: api:images:"),
        *_names("wagtail", "redirects: docs: docs_chooser: images: images_chooser:"),
        *_names("wagtailsnippetchoosers_codetables_", "code: scheme: classification:"),
    }
)
