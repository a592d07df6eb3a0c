from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("archive", "0015_personal_data")]
    operations = [
        migrations.AddIndex(
            model_name="record",
            index=models.Index(condition=~models.Q(masked_text=""), fields=["page_ptr"], name="record_masking"),
        ),
    ]
