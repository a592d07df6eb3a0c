"""The codes and names of 全宗, 屆, 大會, 會次 and 冊."""

import re

from django.utils.translation import gettext as _

from codetables.notation.errors import NotationError, unreadable
from codetables.notation.numerals import NUMBER, chinese_numeral, parse_number, read_numeral
from codetables.notation.text import compact

FOUNDING_SESSION = "00IA"
PREPARATORY_SITTING = "00"
_SESSION_KINDS = {"IA": "成立大會", "OA": "定期大會", "EA": "臨時大會", "AA": "大會"}
_VOLUME_NAMES = {"上": 1, "中": 2, "下": 3, "全": 0, "全一": 0}
_SESSION_CODE = re.compile(r"(\d{1,3})(OA|0A|EA|IA|AA)|([12])(\d\d)|(000)|(\d{1,2})(?:\.0)?(?=$|第)", re.IGNORECASE)
_SESSION_NAME = re.compile(rf"第?({NUMBER})次?(定期|臨時)?次?(?:大會|會議|會)?")
_TERM = re.compile(rf"第?({NUMBER})屆(?=.)")
_JOINING = re.compile("[,、/+&~至暨及與和-]")


def parse_fonds(text: str) -> tuple[str, str]:
    """The code in `003`, `3` or `003 臺灣省議會`, and the name if there is one."""
    found = re.fullmatch(r"([A-Za-z]{0,4}[0-9][0-9A-Za-z]{0,7})(?:\.0)?(?:[-:]?([^\x00-\x7f].*))?", compact(text))
    if not found:
        raise unreadable(text, _("a fonds code such as 003 or 005a"))
    code = re.sub(r"^[0-9]+", lambda digits: digits[0].zfill(3), found[1].lower())
    return code, found[2] or ""


def parse_term(text: str) -> str:
    return f"{parse_number(text, '屆', most=999):02d}"


def parse_sitting(text: str) -> str:
    if re.fullmatch("(?:0+)?預備會議?", compact(text)):
        return PREPARATORY_SITTING
    return f"{parse_number(text, '次會議|次會|次', most=999):02d}"


def parse_volume(text: str) -> int:
    named = _VOLUME_NAMES.get(compact(text).rstrip("冊卷"))
    return parse_number(text, "冊|卷") if named is None else named


def session_readings(text: str) -> list[str]:
    """The session that the code and the name each mean: two items when they disagree."""
    bare = split_term(text)[1]
    readings = []
    code = _SESSION_CODE.match(bare)
    if code and (code.end() == len(bare) or bare[code.end()] in "第成-"):
        bare = bare[code.end() :].lstrip("-")
        # In "14 第十四次臨時大會" the bare number says nothing about the kind.
        kind = "EA" if code[6] and "臨時" in bare else "OA"
        readings.append(_session_code(code, kind))
    if re.fullmatch("(?:第?0?[01一]次)?成立(?:大?會|會議)", bare):
        readings.append(FOUNDING_SESSION)
    elif (name := _SESSION_NAME.fullmatch(bare)) and (number := read_numeral(name[1])) and number < 100:
        is_plain = not name[2] and readings == [f"{number:02d}AA"]
        readings.append(readings[0] if is_plain else f"{number:02d}{'EA' if name[2] == '臨時' else 'OA'}")
    elif bare or not readings:
        raise unreadable(text, _("a session such as 03OA, 02EA, 00IA or 第三次定期大會"))
    return list(dict.fromkeys(readings))


def split_term(text: str) -> tuple[str, str]:
    """The term, if any, and the rest of `第9屆第7次定期大會`."""
    found = _TERM.match(bare := compact(text))
    return (parse_term(found[1]), bare[found.end() :]) if found else ("", bare)


def joint_session(text: str) -> str:
    """The first session that `第3,4,5次臨時會` or `第一次定期會暨第三次臨時會` names. Empty if it names only one."""
    parts = _JOINING.split(re.sub("(?:聯席|合併)(?:會議?)?$", "", split_term(text)[1]))
    # A bare number takes its kind from the next part that states one.
    kind = next((found[0] for part in parts if (found := re.search("定期|臨時", part))), "")
    if re.fullmatch(f"第?{NUMBER}次?", parts[0]) and kind:
        parts[0] += kind
    elif parts[0].isdigit() and not parts[-1].endswith(("次", "會")):
        return ""  # Such as a date.
    try:
        sessions = [parse_session(part) for part in parts]
    except NotationError:
        return ""
    # `03OA-第四次定期大會` is a code and a name that disagree.
    is_code_and_name = len(parts) == 2 and parts[0].isascii() and parts[1].startswith("第") and "-" in text
    return sessions[0] if len(set(sessions)) > 1 and not is_code_and_name else ""


def parse_session(text: str) -> str:
    readings = session_readings(text)
    if len(readings) > 1:
        raise unreadable(text, _("a code and a name that agree"))
    return readings[0]


def _session_code(code: re.Match[str], kind: str) -> str:
    if code[2]:
        return f"{int(code[1]):02d}{code[2].upper().replace('0A', 'OA')}"
    if code[3]:
        return code[4] + ("OA" if code[3] == "1" else "EA")
    number = int(code[5] or code[6])
    return f"{number:02d}{kind}" if number else FOUNDING_SESSION


def term_name(code: str) -> str:
    return f"第{chinese_numeral(int(code))}屆"


def session_name(code: str) -> str:
    number, kind = int(code[:-2]), _SESSION_KINDS[code[-2:]]
    return kind if code == FOUNDING_SESSION else f"第{chinese_numeral(number)}次{kind}"


def sitting_name(code: str) -> str:
    return "預備會議" if code == PREPARATORY_SITTING else f"第{chinese_numeral(int(code))}次會議"


def session_order(code: str) -> str:
    """成立大會 first, then 定期, then 臨時, then a plain 大會."""
    return f"{list(_SESSION_KINDS).index(code[-2:]) + 1}{int(code[:-2]):03d}"
