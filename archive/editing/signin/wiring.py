import archive.editing.signin.locks
import archive.editing.signin.password_reset
import archive.editing.signin.sessions  # noqa: F401
