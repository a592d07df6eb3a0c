from django.urls import path

from archive.editing.signin import views

urlpatterns = [
    path("login/", views.SignInView.as_view(), name="login"),
    path("login/password/", views.PasswordView.as_view(), name="password"),
    path("logout/", views.SignOutView.as_view(), name="logout"),
]
