"""`worthit simulate` and `worthit figures`, as a user runs them."""

import json
import re
from importlib.resources import files

import pytest
from matplotlib.image import imread

from worthit.learners.registry import LEARNERS
from worthit_tools.cli import main
from worthit_tools.simulator import workers
from worthit_tools.simulator.scenarios import SCENARIO_NAMES


@pytest.fixture
def worthit(monkeypatch, capsys, tmp_path):
    """Runs the command in an empty folder, and returns its exit status or message, and output."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr("sys.argv", ["worthit", *line.split()])
        with pytest.raises(SystemExit) as ending:
            main()
        return ending.value.code, capsys.readouterr().out

    return run


def regrets(output):
    return {name: result["regret"] for name, result in json.loads(output)["policies"].items()}


def test_json_is_one_object_with_a_result_for_each_policy(worthit):
    policies = [name for name in LEARNERS if name != "fixed"] + ["fixed:threshold_per_hour=0.17"]
    flags = " ".join(f"--policy {policy}" for policy in policies)
    status, output = worthit(f"simulate --scenario finite {flags} --horizon 200 --runs 2 --json")
    summary = json.loads(output)
    assert (status, list(summary["policies"])) == (0, policies)
    assert summary["best_threshold_per_hour"] == pytest.approx(0.173313, abs=1e-6)
    for result in summary["policies"].values():
        assert {"regret", "regret_se", "offers", "offers_per_second"} <= result.keys()
        assert 100 < result["offers"] < 400


def test_runs_use_consecutive_seeds(worthit):
    def regret(flags):
        line = f"simulate --policy bandit --horizon 300 --json {flags}"
        return regrets(worthit(line)[1])["bandit"]

    first, second = regret("--seed 7 --runs 1"), regret("--seed 8 --runs 1")
    assert first != second
    assert regret("--seed 7 --runs 2") == pytest.approx((first + second) / 2)


def test_results_do_not_depend_on_the_number_of_cores(worthit, monkeypatch):
    line = "simulate --policy bandit --policy oracle_finite_horizon --horizon 300 --runs 3 --json"
    alone = regrets(worthit(line)[1])
    monkeypatch.setattr(workers, "FEWEST_OFFERS_TO_SHARE", 0)
    monkeypatch.setattr(workers, "_usable_cores", lambda: 2)
    assert regrets(worthit(line)[1]) == alone


def test_a_horizon_too_short_for_any_offer_gives_a_result_and_a_report(worthit, tmp_path):
    status, output = worthit("simulate --horizon 1e-6 --runs 1 --policy bandit --report r.html")
    assert status == 0
    assert re.search(r"bandit +0\.00", output)
    assert (tmp_path / "r.html").exists()


def test_the_report_is_one_page_that_escapes_what_the_user_wrote(worthit, tmp_path):
    shift = (files("worthit_tools.simulator.scenarios") / "builtin/shift.toml").read_text()
    (tmp_path / "own.toml").write_text(shift.replace("Halfway", "<script>"))
    status, _ = worthit("simulate --scenario own.toml --horizon 200 --runs 2 --report r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert status == 0
    assert "&lt;script&gt;" in page
    assert re.findall(r'(?:src|href)="(.{10})', page) == ["data:image"] * 4


def test_the_scenario_in_the_docs_runs(worthit, tmp_path, pytestconfig):
    page = (pytestconfig.rootpath / "docs/simulator.md").read_text(encoding="utf-8")
    (tmp_path / "city.toml").write_text(re.search(r"```toml.*?\n(.*?)```", page, re.DOTALL)[1])
    flags = "--policy known_reward --policy accept_all --horizon 50 --runs 2 --json"
    found = regrets(worthit(f"simulate --scenario city.toml {flags}")[1])
    assert found["known_reward"] < found["accept_all"]


def test_help_names_every_scenario(worthit):
    output = worthit("simulate --help")[1]
    assert [name for name in SCENARIO_NAMES if name not in output] == []


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--scenario afine", "no scenario 'afine'; give a TOML file or one of affine"),
        ("--policy best", "no policy 'best'; choose from"),
        ("--policy fixed", "threshold_per_hour: Field required"),
        ("--policy bandit:bins", "FIELD=VALUE"),
        ("--policy bandit:bins=0", "bins: Input should be greater than or equal to 1"),
        ("--policy bandit:max_duration_s=60", "longer than max_duration_s"),
        ("--policy oracle:bins=3", "oracle has no fields"),
        ("--policy finite", "needs a few fixed durations"),
        ("--policy oracle_finite_horizon --scenario shift", "a market that does not shift"),
        ("--horizon 0", "--horizon must be above 0"),
        ("--horizon nan", "--horizon must be above 0"),
        ("--horizon 1e9", "at most 5,000,000 hours"),
        ("--report nowhere/r.html", "there is no folder nowhere"),
        ("--url localhost --runs 1 --policy bandit", "--url must start with http://"),
    ],
)
def test_a_mistake_is_one_message(worthit, flags, message):
    status, output = worthit(f"simulate --runs 2 {flags}")
    assert message in status
    assert output == ""


def test_figures_draws_the_papers_six(worthit, tmp_path):
    status, output = worthit("figures --horizon 300 --runs 2 --out drawn")
    assert status == 0
    assert [line.removeprefix("drawn/")[0] for line in output.splitlines()] == list("123456")
    for line in output.splitlines():
        assert imread(tmp_path / line).std() > 0.05
