from django import forms
from django.utils.translation import gettext_lazy as _


class ReturnForm(forms.Form):
    comment = forms.CharField(
        label=_("What needs to change"), max_length=2000, widget=forms.Textarea(attrs={"rows": 4})
    )
