"""What the demo's authority file knows beyond the records. All of it is invented."""

from archive.names.suggesting import suggest_merges
from authority.keys import name_key
from authority.models import Entry, Post, TermServed, Variant, VariantKind
from home.demo.council import FIRST_YEARS, FONDS_CODE, GOVERNMENT, MEMBERS, OTHER_SPELLINGS, SPEAKERS, TOWNS

PARTIES = ("晴天黨", "細雨聯盟", "無黨籍")
VARIANTS = {
    "林望晴": ("林晴川", VariantKind.COURTESY),
    "鄭挽月": ("鄭招月", VariantKind.FORMER),
    "伊娜‧霧嵐": ("Ina Wulan", VariantKind.INDIGENOUS),
} | {
    # The misprint is left out, so that it shows up as a suggestion.
    name: (other, VariantKind.CHARACTER)
    for name, other in OTHER_SPELLINGS.items()
    if name_key(name) == name_key(other)
}


def load() -> None:
    people = dict.fromkeys([*(name for members in MEMBERS.values() for name in members), *SPEAKERS.values()])
    for number, name in enumerate(people):
        entry = _entry(name)
        entry.name, entry.born, entry.listed = name, f"{1926 + number * 7 % 29}-00-00", True
        entry.note = f"{TOWNS[number % len(TOWNS)]}人。本條目為示範用的虛構人物。"
        seat = {"party": PARTIES[number % len(PARTIES)], "constituency": f"第{'一二三四'[number % 4]}選區"}
        entry.terms = [
            TermServed(fonds_code=FONDS_CODE, term_code=f"{term:02d}", **seat)
            for term, members in MEMBERS.items()
            if name in (*members, SPEAKERS[term])
        ]
        entry.posts = [
            Post(agency="雲朵縣議會", title="議長", start=f"{year}-03-01", end=f"{year + 4}-03-01")
            for term, year in FIRST_YEARS.items()
            if SPEAKERS[term] == name
        ]
        if name in VARIANTS:
            entry.variants = [Variant(name=VARIANTS[name][0], kind=VARIANTS[name][1])]
        entry.save()
        entry.save_revision(log_action=True)
    government = _entry(GOVERNMENT)
    government.born, government.note = "1950-10-00", "本條目為示範用的虛構機關。"
    government.save()
    government.save_revision(log_action=True)
    suggest_merges()


def _entry(name: str) -> Entry:
    found = Entry.objects.filter(council=FONDS_CODE, key=name_key(name)).first()
    return found or Entry(name=name, council=FONDS_CODE)
