"""Guesses the Windows code page of text that is not UTF-8.

General detectors need running text. A table has only a few names, so their letters are compared
with the alphabet of each language.
"""

import re

# Beyond ASCII, the letters of each language that a code page serves. The likeliest comes first.
_LATIN = {
    "cp1252": "àâæçéèêëîïôœùûüÿ äöüßé áéíñóúüªº ãõáàâçéêíóôúªº àèéìíòóùúïç æøåäöé áðéíóúýæö šžäöõü",
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž",
    "cp1254": "çğıİöşüâî",
    "cp1257": "āčēģīķļņšūž ąčęėįšųūž",
}
# The letters that make up most of a text in each other alphabet.
_FREQUENT = {
    "cp1251": "оеаинтсрвлкмуі",
    "cp1253": "αάοόιίεέτσςνηήρπ",
    "cp1255": "יוהלארתבמםשנ",
    "cp1256": "اليمونرتبةه",
}
_HIGH_WORD = re.compile(rb"(?<![A-Za-z])[A-Za-z]*+[\x80-\xff][A-Za-z\x80-\xff]*")
_SIGNS = "\u00a0‘’“”„«»–—…°€×·µ²"  # they stand beside or inside words, in any language
_SAMPLE = 2_000  # different words


def guess_code_page(data: bytes) -> str:
    """Raises `ValueError` if none fits."""
    found = (match[0] for match in _HIGH_WORD.finditer(data))
    words = list(dict.fromkeys(found))[:_SAMPLE]
    # Accents seldom come four in a row, and a word of another script has nothing else.
    foreign = sum(bool(re.search(rb"[\xa1-\xff]{4}|^[\xc0-\xff]{3}$", word)) for word in words)
    if 4 * foreign <= len(words):
        for page, languages in _LATIN.items():
            if _decodes(data, page) and _spelt(words, page, languages.split()):
                return page
    own = sum(not re.search(rb"[A-Za-z]", word) for word in words)
    shares = {page: _share(words, page) for page in _FREQUENT if _decodes(data, page)}
    if 2 * own > len(words) and max(shares.values(), default=0) > 0.6:
        return max(shares, key=shares.__getitem__)
    if not re.search(rb"[\x80-\xff]{4}", data.replace(b"\xa0", b" ")) and _decodes(data, "cp1252"):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(data).best()
    if best is None:
        raise ValueError("not text")
    return best.encoding


def _decodes(data: bytes, page: str) -> bool:
    return "\ufffd" not in data.decode(page, "replace")


def _parts(words: list[bytes], page: str) -> list[str]:
    parts = (part for word in words for part in re.split(f"[{_SIGNS}]", word.decode(page)))
    return [part for part in parts if not part.isascii()]


def _spelt(words: list[bytes], page: str, languages: list[str]) -> bool:
    """Whether the accents fit: any one language per word in cp1252, or else one throughout."""
    parts = (re.sub(r"[¹³½¼¾™®©§±£]$", "", part) for part in _parts(words, page))  # as in `m³`
    accents = [{each for each in part if not each.isascii()} for part in parts]
    alphabets = [{*each, *each.upper()} for each in languages]
    if page == "cp1252":
        return all(any(each <= alphabet for alphabet in alphabets) for each in accents)
    return any(all(each <= alphabet for each in accents) for alphabet in alphabets)


def _share(words: list[bytes], page: str) -> float:
    """The share of the alphabet's frequent letters, counting only words with plausible capitals."""
    parts = _parts(words, page)
    cased = (each for each in parts if each[1:] in (each[1:].lower(), each.upper()[1:]))
    frequent = sum(letter in _FREQUENT[page] for each in cased for letter in each.lower())
    return frequent / max(1, sum(map(len, parts)))
