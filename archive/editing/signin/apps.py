from wagtail.users import apps


class UsersConfig(apps.WagtailUsersAppConfig):
    user_viewset = "archive.editing.signin.user_list.UserViewSet"
