import os
from importlib import import_module

from django.core.wsgi import get_wsgi_application

from home.operations.web import THREADS

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "home.settings")
os.environ.setdefault("YISHI_DATABASE_POOL", str(THREADS))
application = get_wsgi_application()
import_module("archive.usage").keep_writing()
