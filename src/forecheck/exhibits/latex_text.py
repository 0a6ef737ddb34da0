"""Any text as LaTeX that pdflatex prints as it reads, and how wide it will be."""

import re
import unicodedata


def _commands(listing: str) -> dict[str, str]:
    return {entry[0]: entry[1:] for entry in listing.split()}


_GREEK = _commands(
    "αalpha βbeta γgamma δdelta εvarepsilon ϵepsilon ζzeta ηeta θtheta ϑvartheta ιiota κkappa "
    "λlambda μmu µmu νnu ξxi πpi ρrho σsigma τtau υupsilon φvarphi ϕphi χchi ψpsi ωomega "
    "ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega"
)
_OPERATORS = _commands(
    "≤leq ≥geq ≠neq ≈approx ±pm ×times ·cdot ∞infty ∈in →rightarrow ←leftarrow ↑uparrow "
    "↓downarrow ∑Sigma ∆Delta ∼sim ≡equiv ∗ast †dagger ‡ddagger •bullet ℓell ∂partial √surd ✓surd"
)
_MATH = {sign: f"\\{name}" for sign, name in (_GREEK | _OPERATORS).items()} | {
    "−": "-",
    "′": "'",
    "<": "<",
    ">": ">",
    "|": "|",
}
_TEXT = {sign: f"\\{sign}" for sign in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    '"': r"\textquotedbl{}",
    # After the \\ that ends a row, these would be read as its options.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
    "–": "--{}",
    "—": "---{}",
    "‘": "`{}",
    "’": "'{}",
    "“": "``{}",
    "”": "''{}",
    "…": r"\ldots{}",
    "\u00a0": "~",
}
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0305": "bar"}
# What LaTeX's own UTF-8 support prints in the T1 encoding.
_NATIVE = (set(map(chr, range(0xC0, 0x17F))) | set("§°£€¥©®«»¿¡½¼¾‰")) - set("ĦħĸĿŀŉŦŧ")
_WIDTHS = {
    "il.,:;'!|[]": 0.28,
    "fj- ": 0.34,
    "rstI()": 0.4,
    "0123456789acegoz*/$?–": 0.5,
    "bdhknpquvxy": 0.56,
    "mM%": 0.92,
    "W—…→←‰": 1.2,
}
LONGEST_WORD = 12.0  # ems; a longer one may break anywhere


def escape(text: object) -> str:
    """A letter that pdflatex has no shape for is printed as its code, as [U+4E2D]."""
    plain = re.sub(r"[^\S\u00a0]+", " ", unicodedata.normalize("NFC", str(text))).strip()
    words = []
    for word in plain.split(" "):
        signs = [_sign(*found) for found in re.findall("(.)([\u0302-\u0305]?)", word)]
        long = text_width(word) > LONGEST_WORD
        words.append((r"\allowbreak{}" if long else "").join(_without_ligatures(signs)))
    return " ".join(words)


def text_width(text: str) -> float:
    """In ems of Latin Modern, a little on the wide side."""
    return sum(map(_width, text))


def _without_ligatures(signs: list[str]) -> list[str]:
    """Two hyphens, as in an option's name, must not become a dash."""
    return [
        sign + "{}" if sign in ("-", ",", "'") and following.startswith(sign) else sign
        for sign, following in zip(signs, [*signs[1:], ""], strict=False)
    ]


def _sign(sign: str, accent: str = "") -> str:
    if accent and (sign in _GREEK or (sign.isascii() and sign.isalpha())):
        return f"$\\{_ACCENTS[accent]}{{{_MATH.get(sign, sign)}}}$"
    if sign in _MATH:
        return f"${_MATH[sign]}$"
    if sign in _TEXT:
        return _TEXT[sign]
    if " " <= sign <= "~" or sign in _NATIVE:
        return sign
    kind, plain = unicodedata.decomposition(sign), unicodedata.normalize("NFKD", sign)
    if kind.startswith(("<sub>", "<super>")) and (plain in _MATH or plain.isascii()):
        return f"${'_' if kind.startswith('<sub>') else '^'}{{{_MATH.get(plain, plain)}}}$"
    if plain[0].isascii() and plain[0].isalnum():
        if plain[1:] in _ACCENTS:
            return _sign(plain[0], plain[1:])
        return "".join(_sign(part) for part in plain if not unicodedata.combining(part))
    return f"{{[}}U+{ord(sign):04X}{{]}}"


def _width(sign: str) -> float:
    for signs, width in _WIDTHS.items():
        if sign in signs:
            return width
    return 5.0 if _sign(sign).startswith("{[}U+") else 0.79
