import pytest
from hypothesis import given
from hypothesis import strategies as st

from authority.keys import MAX_NAME, name_key, tidy
from authority.reading import Reading, read_name


@pytest.mark.parametrize(
    ("written", "person", "agency", "post"),
    [
        ("邱議長莉莉", "邱莉莉", "", "議長"),
        ("林副議長志展", "林志展", "", "副議長"),
        ("蔡蘇議員秋金", "蔡蘇秋金", "", "議員"),
        ("陳議員瑛", "陳瑛", "", "議員"),
        ("縣長卓伯源", "卓伯源", "", "縣長"),
        ("卓伯源縣長", "卓伯源", "", "縣長"),
        ("縣長：卓伯源", "卓伯源", "", "縣長"),
        ("王小明（議長）", "王小明", "", "議長"),
        ("李姸慧等4人", "李姸慧", "", ""),
        ("李姸慧議員等十二位", "李姸慧", "", "議員"),
        ("邱素芬議", "邱素芬", "", ""),
        ("張廖文議", "張廖文議", "", ""),
        ("李曉 鐘", "李曉鐘", "", ""),
        ("郭麗華`", "郭麗華", "", ""),
        ("王登科", "王登科", "", ""),
        ("葉明縣", "葉明縣", "", ""),
        ("林平等", "林平等", "", ""),
        ("農林處：處長：趙連芳", "趙連芳", "農林處", "處長"),
        ("農林處:技正:王大明", "王大明", "農林處", "技正"),
        ("農林處處長：趙連芳", "趙連芳", "農林處", "處長"),
        ("新竹市議會：：謝文進", "謝文進", "新竹市議會", ""),
        ("農林廳廳長孫明賢", "孫明賢", "農林廳", "廳長"),
        ("農林廳長孫明賢", "孫明賢", "農林廳", "廳長"),
        ("農林廳長邱茂", "邱茂", "農林廳", "廳長"),
        ("農林廳孫廳長明賢", "孫明賢", "農林廳", "廳長"),
        ("農林廳孫明賢廳長", "孫明賢", "農林廳", "廳長"),
        ("水土保持局局長蕭榮福……", "蕭榮福", "水土保持局", "局長"),
        ("高雄市長陳菊", "陳菊", "高雄市", "市長"),
        ("農林處：處長：", "", "農林處", "處長"),
        ("農林廳孫廳長", "", "農林廳", "廳長"),
        ("審計部臺灣省新竹市：審計室", "", "審計部臺灣省新竹市審計室", ""),
        ("馬祖區漁會", "", "馬祖區漁會", ""),
        ("林務局", "", "林務局", ""),
        ("法制委員會", "", "法制委員會", ""),
        ("市長辦公室", "", "市長辦公室", ""),
        ("桃園縣長庚醫院", "", "桃園縣長庚醫院", ""),
        *(
            (nobody, "", "", "")
            for nobody in ("林議員", "王先生", "全體議員", "主席", "大會連署(大會舉手提案)", "……", "12")
        ),
    ],
)
def test_a_written_name_is_taken_apart(written, person, agency, post):
    assert read_name(written) == Reading(person, agency, post)


def test_a_column_of_agencies_can_name_a_person():
    assert read_name("新竹市政府：市長：許明財", usually_agency=True) == Reading("許明財", "新竹市政府", "市長")
    assert read_name("台電", usually_agency=True) == Reading(agency="台電")


@pytest.mark.parametrize(
    ("one", "another"),
    [
        ("笛布斯．顗賚", "笛布斯‧顗賚"),
        ("Ingay Tali穎艾達利", "穎艾達利 INGAY TALI"),
        ("黄肇輝", "黃肇輝"),
        ("\uf9f4耕仁", "林耕仁"),
    ],
)
def test_spellings_of_one_name_share_a_key(one, another):
    assert name_key(one) == name_key(another)


def test_different_names_keep_different_keys():
    assert len({name_key(name) for name in ("余文", "餘文", "周鍾\ue000", "周鍾\ue003", "周鍾", "周○鍾")}) == 6


def test_every_real_councillor_reads_as_just_that_name(shared):
    names = (shared / "data" / "names" / "councillors.txt").read_text().splitlines()
    assert [name for name in names if read_name(name) != Reading(tidy(name))] == []


_PIECES = [
    "林",
    "孫",
    "明賢",
    "議長",
    "副",
    "廳長",
    "農林廳",
    "處",
    "會",
    "：",
    ":",
    "等",
    "4人",
    "…",
    "(",
    ")",
    "（議長）",
    "議",
    "Tali",
    "．",
    "\x00",
    "\ue000",
    "先生",
    "\u3000",
]


@given(st.one_of(st.text(), st.lists(st.sampled_from(_PIECES), max_size=200).map("".join)), st.booleans())
def test_any_text_reads_as_parts_that_fit_an_entry(written, usually_agency):
    reading = read_name(written, usually_agency=usually_agency)
    assert all(len(part) <= MAX_NAME and "\0" not in part for part in reading)
    assert set("".join(reading)) <= set(tidy(written))
