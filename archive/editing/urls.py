from django.urls import path

from archive.editing.signin import second_factor_views, views

urlpatterns = [
    path("login/", views.SignInView.as_view(), name="login"),
    path("login/password/", views.PasswordView.as_view(), name="password"),
    path("login/code/", second_factor_views.code, name="login_code"),
    path("login/two-factor/", second_factor_views.manage, name="second_factor"),
    path("logout/", views.SignOutView.as_view(), name="logout"),
]
