"""Match the submissions with the people on a roster."""

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from faultlab.errors import FaultlabError
from faultlab.render.wording import count, listed
from faultlab.teaching.downloads.roster import Person, Roster
from faultlab.teaching.downloads.submissions import Download, Submission

_LASTING_IDS = ("Canvas", "Blackboard")  # Moodle numbers participants anew for each assignment.
_Pair = tuple[Submission, Person | None]


def enrol(roster: Roster, download: Download) -> Download:
    """The submissions under the roster's names, and an empty one for each absentee."""
    foreign = roster.platform not in (None, download.platform)
    pairs = list(_paired(roster, download, roster.platform in _LASTING_IDS and not foreign))
    if not (present := {person for _, person in pairs if person}):
        first = download.submissions[0]
        raise FaultlabError(
            f"nobody in {roster.path} has the name or id of a submission, such as"
            f" '{first.id or first.name}'; give this class's roster"
        )
    enrolled = []
    for each, person in pairs:
        if person:
            chief = person.ids[0] if person.ids and (foreign or not each.id) else each.id
            each = replace(each, name=person.name, id=chief, late=each.late or person.late)
        elif foreign:  # In that gradebook, the download's id may be someone else's.
            each = replace(each, id=None)
        enrolled.append(each)
    absent = [person for person in roster.people if person not in present]
    known = (
        (person.ids, each.id) for each, (_, person) in zip(enrolled, pairs, strict=True) if person
    )
    column = next((ids.index(own) for ids, own in known if own and own in ids), 0)
    enrolled += [
        Submission(p.name, roster.path, (), next(iter(p.ids[column:]), None), missing=True)
        for p in absent
    ]
    lines = [f"The roster has {count(len(roster.people), 'student')}."]
    if absent:
        lines[0] += f" Handed in nothing: {_named(absent, roster.people)}."
    if strangers := [each.name for each, person in pairs if not person]:
        lines.append(f"Not found on the roster, but graded: {listed(strangers, 20)}.")
    if absent and download.platform in ("Canvas", "Moodle") and _look_like_groups(pairs):
        lines.append("If these are groups' submissions, give the roster a column headed Group.")
    return Download(download.platform, enrolled, download.reading + lines)


def _paired(roster: Roster, download: Download, same_ids: bool) -> Iterator[_Pair]:
    """Each submission with its student. A group's comes once for each member."""
    groups = defaultdict[str, list[Person]](list)
    for person in roster.people:
        for key in _spellings(person.group):
            groups[key].append(person)
    names = {key for person in roster.people for key in _spellings(person.name)}
    keys = [_letters(each.name) for each in download.submissions]
    members = [[] if key in names else groups.get(key, []) for key in keys]
    alone = [number for number, group in enumerate(members) if not group]
    matches = _matches(roster.people, [download.submissions[n] for n in alone], same_ids)
    students = {alone[place]: person for place, person in matches.items()}
    taken = set(students.values())
    for number, each in enumerate(download.submissions):
        if not (free := [person for person in members[number] if person not in taken]):
            yield each, students.get(number)
        taken.update(free)
        # Canvas gives one member's id, which shows the column to take the others' from.
        column = next((p.ids.index(each.id) for p in free if each.id in p.ids), 0)
        for person in free:
            own = next(iter(person.ids[column * (download.platform == "Canvas") :]), None)
            notes = (f"Handed in by the group {person.group}.", *each.notes)
            yield replace(each, id=own, notes=notes), person


def _look_like_groups(pairs: Sequence[_Pair]) -> bool:
    """Whether most submissions have a name, and it is not their student's."""
    named = [(each, p) for each, p in pairs if each.name not in (each.id, "Participant")]
    others = sum(
        not person or not (person.group or _letters(each.name) in _spellings(person.name))
        for each, person in named
    )
    return 2 * others > len(pairs)


def _named(some: Sequence[Person], everyone: Sequence[Person]) -> str:
    """Names may hold commas, and namesakes need their ids."""
    shared = Counter(person.name for person in everyone)
    names = [f"{p.name} ({p.ids[0]})" if p.ids and shared[p.name] > 1 else p.name for p in some]
    return listed(names, 20, "; " if any("," in name for name in names) else ", ")


def _matches(
    people: list[Person], submissions: Sequence[Submission], same_ids: bool
) -> dict[int, Person]:
    """By id and name, then by either: ids of another kind may be alike by chance.

    If the roster and the download have the `same_ids`, a namesake with another id is someone else.
    """
    by_id, by_name = defaultdict(set), defaultdict(set)
    for person in people:
        for key in _person_ids(person):
            by_id[key].add(person)
        for key in _spellings(person.name):
            by_name[key].add(person)
    ids = [{person for key in _submission_ids(s) for person in by_id[key]} for s in submissions]
    names = [by_name[_letters(each.name)] for each in submissions]
    for number, each in enumerate(submissions):
        if same_ids and each.id:
            names[number] = {p for p in ids[number] if p.ids and _key(p.ids[0]) == _key(each.id)}
            ids[number] = names[number]
    both = list(map(set.intersection, ids, names))
    unnamed = [set() if name else own for own, name in zip(ids, names, strict=True)]
    matches: dict[int, Person] = {}
    free = set(people)
    for candidates in (both, unnamed, names):
        for number, found in enumerate(candidates):
            if number not in matches and len(left := found & free) == 1:
                matches[number] = left.pop()
                free.remove(matches[number])
    return matches


def _key(text: str) -> str:
    return text.casefold().lstrip("0")  # A spreadsheet drops an id's leading zeros.


def _person_ids(person: Person) -> set[str]:
    return {_key(part) for each in person.ids for part in (each, each.partition("@")[0])}


def _submission_ids(submission: Submission) -> set[str]:
    return {_key(each) for each in (submission.id or submission.name, submission.email) if each}


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name).casefold()))


def _spellings(name: str) -> set[str]:
    """Canvas runs the family name and the given names together, in that order."""
    words = name.replace(",", " ").split()
    return {_letters("".join(words[n:] + words[:n])) for n in range(len(words))}
