from django.urls import path

from home.operations.health import healthz

urlpatterns = [path("healthz", healthz, name="healthz")]
