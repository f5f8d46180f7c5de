import pytest

import farm
from farm.groups import gap
from farm.sweep.job import actions_of, builtin_jobs
from tests.support import group_file


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('degree = "2-9"\nphase = "2-3"', "unknown key 'phase'; did you mean 'phases'"),
        ('degree = "9-2"', "degree: the range 9-2 is reversed"),
        ("degree = []", "degree: the range is empty"),
        ('degree = ""', "degree: '' is not a number"),
        ("degree = 2.5", "degree: '2.5' is not a number"),
        ('degree = "2-9999999"', "outside the limits 2-4095"),
        ('degree = 9\nsocles = "yes"', "socles: expected true or false"),
        ("degree = 9\nbudget = 0", "budget: '0' is not a whole number"),
        ("groups = [64.70]", "groups: expected text in quotes"),
        ("groups = []", "groups: the list is empty"),
        ('groups = ["9.1"]\nrank = 3', "'rank' has no effect without 'degree'"),
        ('rank = "3-5"', "needs 'degree' or 'groups'"),
        ("degree = 2-80", r"not valid TOML.*line 1"),
        ("degree = " + "[" * 5000, "not valid TOML"),
    ],
)
def test_a_bad_job_file_is_named(tmp_path, text, message):
    (path := tmp_path / "mine.toml").write_text(text)
    with pytest.raises(farm.InputError, match=f"mine.toml: .*{message}"):
        farm.load_job(path)


@pytest.mark.parametrize(
    ("overrides", "message"),
    [
        ({"groups": ["64.75"]}, "unknown group 64.75"),
        ({"groups": ["nothing.g"]}, "unknown group 'nothing.g'"),
        ({"groups": ["9.1"], "degree": "10-20"}, "9.1 is outside"),
        ({"degree": "200-300"}, "does not cover degree 257 at rank 2"),
        ({"degree": 14, "rank": 3}, "no group matches"),
        ({"group_names": ["M(11)", "Monster"]}, "named 'Monster'"),
        ({"groups": ["19.1"]}, "search space of .* is past the limit"),
        ({"groups": ["79.1"]}, "79.1: rank 79 is past the limit"),
    ],
)
def test_a_search_never_shrinks_quietly(tmp_path, monkeypatch, overrides, message):
    monkeypatch.setattr(gap, "available", lambda: False)
    with pytest.raises(farm.InputError, match=message):
        farm.run(farm.load_job(**overrides), tmp_path / "store")
    assert not (tmp_path / "store").exists()


def test_the_built_in_jobs_load():
    counts = {name: len(actions_of(farm.load_job(name))) for name in builtin_jobs()}
    assert counts == {"large-degree": 92, "rank-7": 28, "sweep-256": 564, "sweep-80": 575, "two-sided-80": 568}


def test_overrides_choose_groups():
    def chosen(*source, **overrides):
        return [action.id for action in actions_of(farm.load_job(*source, **overrides))]

    assert chosen(groups=["9.2", "6.1", "9.2"]) == ["6.1", "9.2"]
    assert chosen(degree="11-12", group_names=["m (1?)"]) == ["11.6", "12.1", "12.2"]
    assert chosen("large-degree", degree=2058) == ["2058.1", "2058.2"]


def test_a_changed_job_does_not_keep_its_name():
    assert [farm.load_job(degree=degree).name for degree in ("2-80", "2-79")] == ["sweep-80", "custom"]


def test_a_job_finds_group_files_beside_it(tmp_path):
    group_file(tmp_path / "c3.json", [[1, 2, 0]])
    (tmp_path / "job.toml").write_text('groups = ["c3.json"]', encoding="utf-16")
    assert [action.order for action in actions_of(farm.load_job(tmp_path / "job.toml"))] == [3]
