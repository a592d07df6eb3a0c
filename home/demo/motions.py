"""The wording of the demo's motions."""

from typing import NamedTuple


class Motion(NamedTuple):
    request: str
    reason: str
    tags: str


class Field(NamedTuple):
    """A field of county business: a 目 of the classification."""

    code: str
    name: str
    bureau: str
    motions: list[Motion]


def _field(code: str, name: str, bureau: str, lines: str) -> Field:
    return Field(code, name, f"雲朵縣{bureau}", [Motion(*line.split()) for line in lines.strip().splitlines()])


FIELDS = [
    _field(
        "01",
        "民政",
        "民政局",
        """
        於{town}{village}村興建活動中心，以利村民集會 該村集會向借用廟埕，遇雨即告中斷 社區發展
        在{town}增設托兒所，以減輕農忙期間婦女負擔 農忙時幼童乏人照料，屢生意外 社會福利；兒童
        派醫師定期至{town}{village}村巡迴醫療，以維居民健康 該村距衛生所十餘公里，就醫極為不便 醫療衛生
        修復{town}{village}古道及石碑，以保存鄉土史蹟 古道年久失修，碑文已漸漫漶 古蹟保存
        """,
    ),
    _field(
        "02",
        "財政",
        "財政局",
        """
        減免{town}{village}村颱風受災農戶田賦，以蘇民困 本年風災稻作損失過半，農戶無力繳納 賦稅；颱風
        補助{town}改建{village}公有零售市場，以繁榮地方 市場屋頂腐朽，攤商多移至路旁營業 市場
        清查{town}{village}段縣有土地，並准現耕農民承租 該段土地久未清理，界址時生糾紛 縣有財產
        """,
    ),
    _field(
        "03",
        "建設",
        "建設局",
        """
        整建{town}{village}溪堤防，以防水患而保農田 每逢豪雨溪水漫溢，沿岸農田屢遭流失 水利；防洪
        延長{town}自來水管線至{village}村，以改善飲水衛生 村民至今仍汲用井水，旱季常告枯竭 自來水
        疏濬{town}{village}排水溝並加設護欄，以維公共安全 溝渠淤積多年，雨後積水數日不退 水利；排水
        規劃{town}{village}瀑布風景區，以發展觀光事業 假日遊客日增，而步道與停車場均付闕如 觀光
        """,
    ),
    _field(
        "04",
        "農林",
        "農業局",
        """
        修築{town}{village}產業道路，以利農產運銷 山區蔬果全賴人力挑運，損耗甚鉅 農業；道路
        輔導{town}{village}村茶農改良品種，以增加收益 茶園樹齡老化，產量逐年下降 農業；茶葉
        加強{town}{village}山坡地造林，以涵養水源 上游濫墾日甚，土石屢次沖入村落 林業；水土保持
        """,
    ),
    _field(
        "05",
        "教育",
        "教育局",
        """
        改建{town}{village}國民小學危險教室，以維學童安全 教室建於三十年前，樑柱已見裂縫 國民教育；校舍
        補助{town}{village}國民中學辦理營養午餐，以增進學生健康 學生多來自偏遠村落，午間僅以冷飯果腹 國民教育；兒童
        於{town}{village}村設置圖書室，以提倡讀書風氣 該地尚無公共閱覽處所，學生課後無處自修 圖書館
        """,
    ),
    _field(
        "06",
        "交通",
        "交通局",
        """
        將{town}{village}吊橋改建為水泥橋，以策行旅安全 吊橋鋼索鏽蝕，學童每日仍須往返 橋梁
        拓寬{town}至{village}村道路並鋪設柏油，以利交通 路面狹窄崎嶇，車輛無法交會 道路
        協調客運增開{town}至{village}村班車，以便學生通學 現每日僅有兩班，學生須摸黑步行 公共運輸
        """,
    ),
]
RESOLUTIONS = ["照案通過。", "照案通過，送請縣政府辦理。", "修正通過，請縣政府列入下年度預算。", "送請縣政府研究辦理。"]
