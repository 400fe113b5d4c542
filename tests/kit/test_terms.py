import random

from annotate_ws.kit.terms import OVERLONG, terms_of, words_in


def test_a_name_is_split_at_punctuation_and_where_the_script_changes():
    words = words_in("Annual_Réport-2026.pdf हिन्दी Q3年度")
    assert [word.text for word in words] == [
        "annual",
        "report",
        "2026",
        "pdf",
        "हिन्दी",
        "q3",
        "年度",
    ]


def test_every_substring_of_unspaced_text_is_found_by_keys_and_needle():
    chance = random.Random(1)
    for _ in range(200):
        text = "".join(chance.choices("東京都がカ한국ไที่", k=8))
        terms, start = terms_of({"name": text}), chance.randrange(8)
        [word] = words_in(text[start : chance.randint(start + 1, 8)])
        assert word.needle in terms
        assert all(f" {key}" in terms.partition("\n")[0] for key in word.keys)


def test_too_many_keys_give_way_to_one_and_no_word_is_lost():
    numbers = [str(number) for number in range(100_000, 120_000)]
    keys, rest = terms_of({"description": " ".join(numbers)}).split("\n")
    assert (keys.split(), rest.split()) == ([OVERLONG], numbers)
