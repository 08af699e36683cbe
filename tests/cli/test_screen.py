"""Each command's report fits one screen, and --verbose prints the rest."""

import re
import shutil

import pytest
from promises.released import RELEASES

SLOW = pytest.mark.slow


@pytest.mark.parametrize(
    ("command", "answer", "detail"),
    [
        ("run tax --cases 50 --replicates 5", "of 10 found", "Median case:"),
        pytest.param("run satellite --cases 5", "of 38 found", "Median case:", marks=SLOW),
        ("replay interceptor --case 1 --faults 1", "The variant passes.", '"lcm"'),
        ("report nagel-e1", "Faults: 7 of 7 found", "Design states"),
        ("report bahr-itax", "differ in difficulty", "Difficulty and skill"),
        ("report compare.sqlite", "2 methods on 7 faults", "A12"),
        ("report graph.sqlite", "Reliability: ", "Reliability by level"),
        ("report mutate.sqlite", "Mutation score", "The pool:"),
        ("fit musa-sys1 --steps 0 --models geometric,pareto", "Best model", "Parameters"),
        ("demonstrate --acceptable .01 --unacceptable .05 --log times.txt", "reject", "Reject at"),
        ("list scanner", "scanner: 29 faults", "scanner/29"),
    ],
)
def test_the_answer_comes_first_and_the_detail_on_request(cli, tmp_path, command, answer, detail):
    shutil.copytree(RELEASES[0] / "files", tmp_path, dirs_exist_ok=True)
    short = cli(*command.split()).out
    lines = short.splitlines()
    assert len(lines) <= 30
    assert max(map(len, lines)) <= 80
    assert answer in "\n".join(lines[:20])
    assert "--verbose" in short
    assert detail not in short
    whole = cli(*command.split(), "--verbose").out
    assert detail in whole
    assert not re.search("--verbose (shows|adds)", whole)
