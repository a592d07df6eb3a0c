"""Settings come from the environment and are safe by default; see docs/deployment.md."""

# isort: skip_file
from home.settings.base import *  # noqa: F403
from home.settings.admin import *  # noqa: F403
from home.settings.exchange import *  # noqa: F403
from home.settings.files import *  # noqa: F403
from home.settings.public import *  # noqa: F403
from home.settings.search import *  # noqa: F403
from home.settings.operation import *  # noqa: F403
