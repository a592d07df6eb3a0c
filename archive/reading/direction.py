"""Which way characters are meant to be read, told by the words that they form.

Short, tight columns look like lines, and the engine reads them across with every confidence.
"""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import median

from archive.access.page_text import Box, Line

# Common in official prose. Read in the wrong direction, a page has next to none of them.
_WORDS = """
政府 議員 議會 大會 會議 主席 提案 案由 決議 通過 審查 意見 辦理 辦法 理由 說明 建議 建請 請願 報告 質詢 答覆 委員
員會 本省 本縣 本市 本會 本案 臺灣 台灣 中華 民國 中央 地方 縣市 鄉鎮 市長 縣長 議長 省府 市府 縣府 機關 單位 人員
人民 民眾 居民 農民 國民 學校 學生 教育 建設 工程 道路 交通 水利 排水 衛生 醫院 警察 財政 經費 預算 決算 補助 年度
計畫 計劃 土地 農業 工業 經濟 社會 文化 環境 安全 管理 規定 條例 法令 問題 情形 研究 調查 改善 設置 設立 增加 提高
加強 興建 發展 實施 執行 處理 解決 應予 予以 以利 以便 以免 有關 關於 對於 由於 因為 所以 但是 如果 可以 應該 必須
希望 我們 他們 這個 沒有 目前 現在 今年 已經 以上 以下 其他 一般 第一 第二 第三 各位 先生 代表 選舉 自治 行政 組織
公司 公所 公園 事業 工作 生活 生產 時間 地區 社區 使用 利用 需要 重要 全部 儘速 迅速 從速 同意 修正 送請 查照 連署
出席
"""
_PAIRS = frozenset(_WORDS.split())


def word_count(texts: Iterable[str]) -> int:
    return sum(first + second in _PAIRS for text in texts for first, second in pairwise(text))


def columns_read_across(lines: Sequence[Line]) -> list[Box]:
    """The columns that the page really has, if its horizontal lines make more words downwards. Otherwise none."""
    across = [line for line in lines if not line.vertical and len(line.text) > 1]
    down = word_count(column.text for column in _columns(across))
    if down < 3 or down <= 2 * word_count(line.text for line in across):
        return []
    return [column.box for column in _columns(lines)]


def _columns(lines: Sequence[Line]) -> list[Line]:
    cells = [(box, text) for line in lines for text, box in zip(line.text, line.boxes, strict=True) if text != " "]
    if not cells:
        return []
    size = median(max(box[2:]) for box, _text in cells)
    columns: list[list[tuple[Box, str]]] = []
    for box, text in sorted(cells, key=lambda cell: cell[0][1]):
        above = [
            (offset, number)
            for number, column in enumerate(columns)
            if box[1] - column[-1][0][1] - column[-1][0][3] < 0.7 * size
            and (offset := abs(_centre(box) - _centre(column[-1][0]))) < 0.5 * size
        ]
        if above:
            columns[min(above)[1]].append((box, text))
        else:
            columns.append([(box, text)])
    return [Line("".join(text for _box, text in column), _straight(column, size), True) for column in columns]


def _centre(box: Box) -> float:
    return box[0] + box[2] / 2


def _straight(column: list[tuple[Box, str]], size: float) -> tuple[Box, ...]:
    """Where the engine places a character along a line is only roughly right, so the column's middle is the median."""
    left = round(median(_centre(box) for box, _text in column) - size / 2)
    return tuple((left, box[1], round(size), box[3]) for box, _text in column)


def from_the_right(line: Line) -> Line:
    """Above vertical text, a horizontal heading used to run from right to left."""
    if not line.vertical and word_count([line.text[::-1]]) > word_count([line.text]):
        return Line(line.text[::-1], line.boxes[::-1])
    return line
