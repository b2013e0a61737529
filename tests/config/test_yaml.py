import pytest

from evoframe import EvoframeError
from evoframe.config.loading import load_config
from evoframe.config.yaml_reader import parse_value, read_yaml
from tests.io.forms import ANY_FILE, saved

ONEMAX = "problem:\n  name: onemax\n  size: 8\n"


def resolved(folder, content):
    return load_config(saved(folder, content, "run.yaml")).plain()


@pytest.mark.parametrize("form", ANY_FILE)
def test_a_config_means_the_same_however_it_is_saved(tmp_path, form):
    text = ONEMAX + "mutation: {name: flip, rate: 0.25}\nseed: 3\n"
    keys = resolved(tmp_path, ANY_FILE[form](text))
    assert (keys["problem"]["size"], keys["mutation"]["rate"], keys["seed"]) == (8, 0.25, 3)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1e-3", 0.001),
        ("1e5", 100000.0),
        ("-.5E+1", -5.0),
        ("010", 10),
        ("09", 9),
        ("1_000_000", 1000000),
        ("1:30", "1:30"),
        ("2024-01-02", "2024-01-02"),
        ("[no, yes, off, none, NO]", ["no", "yes", "off", "none", "NO"]),
        ("[True, FALSE, ~, null]", [True, False, None, None]),
        ("['1e5', !!str 7]", ["1e5", "7"]),
        ("{no: 1, 010: 2}", {"no": 1, "010": 2}),
        ("[&a {x: 1, y: 2}, {<<: *a, y: 3}]", [{"x": 1, "y": 2}, {"x": 1, "y": 3}]),
    ],
)
def test_values(text, value):
    assert repr(parse_value(text)) == repr(value)


@pytest.mark.parametrize("word", ["none", "None", "no", "off", "OFF", "false", "null", "~"])
def test_words_that_switch_off(tmp_path, word):
    keys = resolved(
        tmp_path, ONEMAX + f"crossover: {word}\nrestart: {word}\nstop: {{seconds: 1, target: {word}}}"
    )
    assert (keys["crossover"], keys["restart"], keys["stop"]) == ("none", "none", {"seconds": 1})


@pytest.mark.parametrize(("word", "value"), [("yes", True), ("On", True), ("no", False), ("none", False)])
def test_switches(tmp_path, word, value):
    assert resolved(tmp_path, ONEMAX + f"cache: {word}")["cache"] is value


def test_whole_numbers_may_have_an_exponent_or_a_leading_zero(tmp_path):
    keys = resolved(tmp_path, ONEMAX + "population: 010\nstop: {evaluations: 1e5}")
    assert (keys["population"], repr(keys["stop"]["evaluations"])) == (10, "100000")


def test_a_choice_called_no_stays_text(tmp_path):
    genome = "{name: mixed, variables: {Country: [no, se, off, none]}}"
    keys = resolved(tmp_path, f"problem: {{name: custom, objective: 'builtins:len', genome: {genome}}}")
    assert keys["problem"]["genome"]["variables"] == {"Country": ["no", "se", "off", "none"]}


def test_names_match_in_any_case_and_with_either_dash(tmp_path):
    loose = "Problem: {NAME: Spin-Glass, Size: 3, model: EA}\nLocal-Search: Kernighan-LIN\nSTOP: {Seconds: 1}"
    strict = (
        "problem: {name: spin_glass, size: 3, model: ea}\nlocal_search: kernighan_lin\nstop: {seconds: 1}"
    )
    assert resolved(tmp_path, loose) == resolved(tmp_path, strict)


def test_no_break_spaces_from_a_web_page(tmp_path):
    assert resolved(tmp_path, ONEMAX.replace(" ", "\xa0"))["problem"]["size"] == 8


def test_paths_start_from_the_config_and_may_have_spaces_and_accents(tmp_path):
    folder = tmp_path / "mes données"
    folder.mkdir()
    graph = saved(folder, "1 2 1", "graphe été.txt")
    assert resolved(folder, "problem: {name: maxcut, file: graphe été.txt}")["problem"]["file"] == str(graph)


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("seed: 1\n\nseed: 2", 3, "'seed' is repeated from line 1"),
        ("stop: {seconds: 1,\n  seconds: 2}", 2, "'seconds' is repeated from line 1"),
        ("stop:\n\tseconds: 1", 2, "indented with a tab"),
        ("seed: 1\nstop: {seconds: 1", 2, "not valid YAML"),
        ("seed: 1\n---\nseed: 2", 3, "a second YAML document"),
        ("seed: *nowhere", 1, "refers to no finished"),
        ("a: &a [*a]", 1, "refers to no finished"),
        ("[1]: 2", 1, "a key must be a word"),
        ("- onemax", 1, "expected lines of 'key: value'"),
        ("seed: 1\nfile: caf\xe9".encode("cp1252"), 2, "save the file as UTF-8"),
        ("seed: 1\nfile: \x07", 2, "a character that YAML forbids"),
    ],
)
def test_malformed_yaml_is_refused_with_its_line(tmp_path, text, line, cause):
    with pytest.raises(EvoframeError, match=f"run.yaml:{line}: .*{cause}"):
        read_yaml(saved(tmp_path, text, "run.yaml"))


def test_a_tag_constructs_nothing(tmp_path):
    trace = tmp_path / "trace"
    with pytest.raises(EvoframeError, match=":4: tags are not supported"):
        resolved(tmp_path, ONEMAX + f"seed: !!python/object/apply:os.mkdir ['{trace}']")
    assert not trace.exists()
