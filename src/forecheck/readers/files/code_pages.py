"""Guessing the code page of text that is not Unicode.

A file of forecasts has a few names at most. On so little, charset-normalizer takes Russian and
Chinese for Korean, so each page is judged by whether it gives the usual letters of its script.
"""

import re

from forecheck.readers.messages import Notes, quote
from forecheck.readers.options import flags, hint

_WORDS = {  # in lower case, in capitals, or with a capital first
    "cp1252": "[A-ZÀ-ÖØ-ÞŒŠ]?[a-zß-öø-ÿœš]+|[A-ZÀ-ÖØ-ÞŒŠ]+|[°£€§µ–’“”²³\xa0]",
    "cp1250": "[A-ZÁČĎĚÉÍŁŇÓŘŚŠŤÚŹŻŽ]?[a-záąäćčďéęěíłńňóöőřśşšţťúůüűýźżžăâî]+",
    "cp1251": "[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁІЇЄ]+",
    "cp1253": "[Α-ΩΆΈΉΊΌΎΏ]?[α-ρσ-ωάέήίόύώϊϋ]*[α-ωάέήίόύώ]|[Α-Ω]+",
}
_COMMON = {  # the two-byte codes of the characters in everyday use
    "cp949": (0xB0A1, 0xC8FE),
    "gbk": (0xB0A1, 0xD7FE),
    "cp932": (0x829F, 0x9872),
    "big5": (0xA440, 0xC67E),
}
_SURE = 5  # Hangul lies within the codes of Chinese, so fewer characters can be either.


def guess_code_page(raw: bytes, notes: Notes) -> str:
    """A wrong guess can garble a name but never a number, so we guess and say so."""
    cells = [c for c in dict.fromkeys(re.findall(rb"[^,;\t\r\n\"]+", raw)) if not c.isascii()][:200]
    fits = {page: _fit(cells, page) for page in (*_WORDS, *_COMMON)}
    best = max(fits, key=lambda page: fits[page])
    if not cells or (best == "cp1252" and fits[best] == 1):
        text = "Text that is not UTF-8 was read as cp1252; if names look wrong, set"
        notes.add(f"{text} {hint('encoding')}.", "code_page_guessed")
        return "cp1252"
    others = sorted((p for p in fits if p != best and fits[p] > 0), key=lambda p: -fits[p])[:3]
    shown = {page: quote(cells[0].decode(page, "replace")) for page in (best, *others)}
    choices = "".join(f" {flags({'encoding': page})} gives {shown[page]}." for page in others)
    notes.warn(
        f"the text is not UTF-8, and its code page is a guess: one name reads {shown[best]}. If "
        f"that is right, set {hint('encoding', best)}.{choices}",
        "code_page_doubtful",
    )
    return best


def _fit(cells: list[bytes], page: str) -> float:
    """From 0 to 1; below 0 if the page cannot read them."""
    try:
        text = " ".join(cell.decode(page) for cell in cells)
    except UnicodeDecodeError:
        return -1
    if page in _COMMON:
        low, high = _COMMON[page]
        codes = [sign.encode(page, "replace") for sign in text if not sign.isascii()]
        usual = [
            low <= int.from_bytes(c) <= high and (page != "gbk" or c[-1] > 0xA0) for c in codes
        ]
        share = sum(usual) / max(len(codes), 1)
        return share * (
            0.99 if page == "cp949" and len(codes) >= _SURE else 0.98 - (page == "cp949") / 100
        )
    words = [word for word in re.split(r"[\0-@\[-`{-\x7f]+", text) if not word.isascii()]
    latin = page in ("cp1252", "cp1250")
    usual = [
        bool(
            re.fullmatch(_WORDS[page], word)
            or (latin and re.fullmatch("[a-zA-Z]*[°’–\xa0][a-zA-Z]*", word))
        )
        and not (latin and re.search(r"[^\0-\x7f]{3}|^[^\0-\x7f]{2}$", word))
        and (latin or _reads_well(word))
        for word in words
    ]
    return sum(usual) / max(len(words), 1)


def _reads_well(word: str) -> bool:
    """Cyrillic and Greek share their codes. Greek marks its stress, and both need vowels."""
    if re.search("[α-ω]", word):
        return len(word) < 4 or len(re.findall("[άέήίόύώΆΈΉΊΌΎΏ]", word)) == 1
    if word.isupper() and len(word) < 5:
        return True
    return not re.search(r"^[ьъы]|[аеиоуыэюя][ьъ]|ъ[^еюя]|[^аеёиоуыэюяіїє]{5}", word.lower())
