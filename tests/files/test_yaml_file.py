import json
import random

import pytest

from hullwise.errors import InputError
from hullwise.files import yaml_file
from hullwise.files.yaml_file import parse_yaml, read_yaml


def parsed(text):
    return parse_yaml(text.encode(), file="case.yaml").data


def refusal(text):
    with pytest.raises(InputError) as caught:
        parsed(text)
    (problem,) = caught.value.problems
    assert problem.line
    return problem.message


def test_scalars_follow_yaml_1_2():
    data = parsed("a: 1e-4\nb: NO\nc: 010\nd: 1:30\ne: '5'\nf: true\ng: 2020-01-02")
    assert list(data.values()) == [1e-4, "NO", 10, "1:30", "5", True, "2020-01-02"]


def test_own_keys_win_over_merged_ones():
    assert parsed("a: &a {x: 1, y: 2}\nb: {y: 3, <<: *a}")["b"] == {"x": 1, "y": 3}


def test_size_limit(tmp_path):
    path = tmp_path / "case.yaml"
    path.write_bytes(b"a: 1\n".ljust(yaml_file.MAX_BYTES, b"#"))
    assert read_yaml(path).data == {"a": 1}
    path.write_bytes(b"a: 1\n".ljust(yaml_file.MAX_BYTES + 1, b"#"))
    with pytest.raises(InputError, match="limit of 4 MB"):
        read_yaml(path)


def test_nesting_limit():
    def nested(depth):
        return "a: " + "[" * depth + "]" * depth

    assert parsed(nested(yaml_file.MAX_DEPTH))
    assert "40 levels" in refusal(nested(yaml_file.MAX_DEPTH + 1))
    assert "40 levels" in refusal(nested(5000))


def test_nesting_through_aliases_counts():
    chain = "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 60))
    assert "40 levels" in refusal("a0: &a0 1\n" + chain)


def test_aliases_that_multiply_are_refused():
    levels = "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 10}]\n" for n in range(1, 12))
    assert "1,000,000 values" in refusal("a0: &a0 x\n" + levels)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a: [" + "[1]," * 600_000 + "]", "line 1: over the limit of 1,000,000 values"),
        ("a:\n" * 500_001, "line 1: over the limit of 1,000,000 values"),
        ("".join(f"k{n}: 1\n" for n in range(9000)), "line 5001: this is over the limit of 5,000"),
    ],
    ids=["lists", "empty keys", "keys"],
)
def test_a_long_file_is_refused_before_it_is_all_read(text, said):
    with pytest.raises(InputError, match=said):
        parsed(text)


def test_alias_limit():
    assert "50,000 aliases" in refusal("a: &a 1\nb:\n" + "- *a\n" * (yaml_file.MAX_ALIASES + 1))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a: &a [*a]", "no anchor"),
        ("a: !!python/name:math.pi ''", "not supported"),
        ("a: 1\n---\nb: 2", "second document"),
        ("[1, 2]: 3", "plain text"),
        ("a: {<<: 5}", "merges sets of keys only"),
        ("- 1", "does not hold keys"),
        ("a:\n\tb: 1", "tab"),
        ("a:\xa01\nb: 2", "no-break space"),
    ],
)
def test_what_is_no_plain_data_is_refused(text, words):
    assert words in refusal(text)


@pytest.mark.parametrize(
    ("items", "doubted"),
    [("2,5, 7,5", "2,5"), ("500, 1,000", "1,000"), ("5,10,15", None), ("5, 10", None)],
)
def test_a_comma_that_may_stand_inside_a_number(items, doubted):
    warnings = parse_yaml(f"a: 1\ntimes: [{items}]".encode(), file="case.yaml").warnings
    assert [(w.line, w.message.split()[0]) for w in warnings] == [(2, doubted)] * bool(doubted)


def test_what_json_and_anchored_keys_mean():
    assert parsed('{"\\ud83d\\udea2": "\\ud83d\\udea2"}') == {"🚢": "🚢"}
    assert parsed("a: &x 1\n&x b: 2\nc: *x")["c"] == "b"


@pytest.mark.parametrize("path", ["C:\\Users\\me", "data\\survey", "\\UFFFFFFFF"])
def test_a_windows_path_in_double_quotes(path):
    assert "single quotes" in refusal(f'register: "{path}"')


@pytest.mark.parametrize("value", ["10:00", "what?", "C:\\x"])
def test_a_long_file_is_yaml_1_2_too(value):
    long = "# é" + "x" * 200_000 + "\n"
    assert parsed(f"{long}a: [{value}]") == {"a": [value]}
    assert "not valid YAML" in refusal(f"{long}a: [}}")


PIECES = [
    *"[]{},:-?#&*!|>'\"%@`\\ \t\n\r\x85\u2028\xa0\ufeff²a1",
    *(": ", "- ", "\n  ", "b: ", "1e999", ".nan", "&a ", "*a", "<<: ", "!!str ", "!!map ", "!%ff"),
    *("---\n", "...\n", "%YAML 1.3\n", "%YAML ².1", "%TAG ! x\n", "|9\n", ">-\n", "9" * 5000),
    *('"\\UFFFFFFFF"', '"\\U00110000"', '"\\ud800"', '"\\x'),
]


def test_any_text_is_plain_data_or_a_located_error():
    rng, outcomes = random.Random(0), set()
    for _ in range(1500):
        start = rng.choice(["", "k: ", "k: [", "k:\n  "])
        try:
            data = parsed(start + "".join(rng.choices(PIECES, k=rng.randint(1, 6))))
        except InputError as error:
            assert all(problem.file and problem.line for problem in error.problems)
            outcomes.add("refused")
        else:
            outcomes.add(json.dumps(data, ensure_ascii=False).encode()[:1])
    assert outcomes == {"refused", b"{"}
