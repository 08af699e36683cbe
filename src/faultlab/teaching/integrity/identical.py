"""Submissions and logs that are the same as another student's."""

import ast
import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

from faultlab.corpus.statements import walk
from faultlab.render.wording import listed
from faultlab.teaching.downloads.submissions import Submission
from faultlab.teaching.results import Flag
from faultlab.teaching.staging.copies import is_stand_in
from faultlab.teaching.staging.sources import test_names
from faultlab.teaching.staging.stage import Staged
from faultlab.teaching.staging.syntax import is_remark, new_tree

_STARTER = "test_a_first_example"


def digest(parts: Iterable[str | bytes]) -> str:
    found = hashlib.sha256()
    for part in parts:
        data = part.encode(errors="replace") if isinstance(part, str) else part
        found.update(b"%d:%b" % (len(data), data))
    return found.hexdigest()[:16]


def fingerprints(staged: Staged) -> list[str]:
    """One for the tests with their helpers and tables, unless they are the handout's alone."""
    if {name for path in staged.tests for name in test_names(staged.texts[path])} <= {_STARTER}:
        return []
    code = " ".join(staged.texts[path] for path in staged.used)
    tables = [data for name, data in staged.data.items() if name.rpartition("/")[2] in code]
    own = (staged.texts[path] for path in staged.used if not is_stand_in(staged.texts[path]))
    texts = sorted(filter(None, map(_substance, own)))
    return [digest([*texts, *sorted(tables)])]


def _substance(text: str) -> str:
    """Without remarks, imports, and what is left where the student started the tests."""
    if not (tree := new_tree(text)):
        return text
    for node in reversed(list(walk([tree]))):  # Inner blocks are emptied first.
        if isinstance(body := getattr(node, "body", None), list):
            body[:] = [each for each in body if not _is_idle(each)]
    try:
        return ast.dump(tree) if tree.body else ""
    except RecursionError:
        return text


def _is_idle(node: ast.stmt) -> bool:
    is_empty = isinstance(node, ast.If) and not (node.body or node.orelse)
    return is_empty or is_remark(node) or isinstance(node, ast.Pass | ast.Import | ast.ImportFrom)


def identical(
    submissions: Sequence[Submission], prints: Mapping[str, Sequence[str]], says: str
) -> dict[str, list[Flag]]:
    """A flag for each student who shares a fingerprint with someone outside their group."""
    holders = defaultdict(list)
    for submission in submissions:
        for each in prints.get(submission.name, ()):
            holders[each].append(submission)
    flags = {}
    for one in submissions:
        sharing = (other for each in prints.get(one.name, ()) for other in holders[each])
        if others := list(dict.fromkeys(o.name for o in sharing if o.path != one.path)):
            flags[one.name] = [Flag("identical", says.format(listed(others, 5)))]
    return flags
