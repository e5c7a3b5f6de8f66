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
