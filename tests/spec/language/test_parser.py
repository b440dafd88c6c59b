import random

import pytest

from modelc.spec.diagnostics import Position, SpecError
from modelc.spec.language.parser import parse
from modelc.spec.language.syntax import names_in, show
from modelc.spec.text.document import Text


def tree(text):
    return parse(Text(text, Position("a.yaml", 1, 1, len(text))))


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("a+b*c", "a + b * c"),
        ("(a+b)*c", "(a + b) * c"),
        ("a-(b-c)", "a - (b - c)"),
        ("(-2)**2", "(-2) ^ 2"),
        ("2^3^2", "2 ^ (3 ^ 2)"),
        ("not a<b<=c or d and e", "not a < b <= c or d and e"),
        ("a if b else (c if d else e)", "a if b else c if d else e"),
        ("gamma(mean=2 weeks,shape=k)", "gamma(mean=2 weeks, shape=k)"),
        ("0.3 per week", "0.3 / 1 week"),
        ("age=='0-25'", "age == '0-25'"),
        ("date>=2024-3-1", "date >= 2024-03-01"),
        ("k1·2·10^3", "k1 * 2 * 10 ^ 3"),
        ("a × b − c ≤ 1", "a * b - c <= 1"),
        ("I / 100 000 + 1'234.5", "I / 100000 + 1234.5"),
        ("(1,000,000 - 1,234.5) / 2.000.000", "(1000000 - 1234.5) / 2000000"),
        ("gamma(100,200.5) + min((100,200.5), a)", "gamma(100, 200.5) + min(100200.5, a)"),
        ("0.5 day⁻¹ + (2 days)^2", "0.5 * 1 day ^ (-1) + (2 days) ^ 2"),
        ("1.5 × 10⁻³ + 2¹²", "1.5 * 10 ^ (-3) + 2 ^ 12"),
    ],
)
def test_a_tree_is_shown_as_text_that_parses_to_itself(text, shown):
    assert show(tree(text)) == shown == show(tree(shown))


def test_any_word_is_a_name():
    found = names_in(tree("lambda + in * β / état - health.S"))
    assert [(name.text, name.at.column) for name in found] == [
        ("lambda", 1),
        ("in", 10),
        ("β", 15),
        ("état", 19),
        ("health.S", 26),
    ]


@pytest.mark.parametrize(
    ("text", "code", "marked", "hint"),
    [
        ("2 * 0,5", "E108", "0,5", "0.5"),
        ("2 * 0·5", "E108", "0·5", "0.5"),
        ("0·10", "E108", "0·10", "0.10"),
        ("10,000", "E108", "10,000", "10000"),
        ("gamma(mean=2,5)", "E108", "2,5", "2.5"),
        ("1.234,5", "E108", "1.234,5", "`1234.5`"),
        ("min(I, 10,000)", "E108", "10,000", "`10000`"),
        ("max(0,05 * I, 1)", "E108", "0,05", "`0.05`"),
        ("2 ans", "E301", "ans", "week, month, year"),
        ("10 00", "E301", "00", "`*`"),
        ("a b", "E301", "b", "`*`"),
        ("2 (a + b)", "E301", "(", "`*`"),
        ("a = b", "E301", "=", "`==`"),
        ("a && b", "E301", "&&", "`and`"),
        ("1 + (a", "E301", "(", "`)`"),
        ("a if b", "E301", "if", "else"),
        ("30%", "E301", "%", "0.3"),
        ("01/03/2024", "E301", "01/03/2024", "2024-03-01"),
        ("2023-02-29", "E301", "2023-02-29", "2024-03-01"),
        ("1e999999999", "E305", "1e999999999", "1e308"),
        ("__import__('os').system('ls')", "E301", ".", "operators"),
        ("[x for x in y]", "E301", "[", "round"),
    ],
)
def test_a_mistake_is_marked_with_a_hint(text, code, marked, hint):
    with pytest.raises(SpecError) as caught:
        tree(text)
    (found,) = caught.value.diagnostics
    assert (found.code, text[found.at.column - 1 :][: found.at.length]) == (code, marked)
    assert hint in found.hint


@pytest.mark.parametrize("text", ["(" * 500 + "1" + ")" * 500, "-" * 500 + "1", "1+" * 9000 + "1"])
def test_length_and_depth_are_limited(text):
    with pytest.raises(SpecError, match="E107"):
        tree(text)


PIECES = [*"()+-*/^%,.<='", "a", "f(", "1", "2.5", " if ", " else ", " not ", " per ", " days"]


def test_any_text_gives_a_tree_or_a_diagnostic():
    chance = random.Random(1)
    for _ in range(5000):
        check_any("".join(chance.choices(PIECES, k=chance.randrange(9))))


def check_any(text):
    try:
        shown = show(tree(text))
    except SpecError as error:
        assert error.diagnostics[0].hint
    else:
        assert show(tree(shown)) == shown
