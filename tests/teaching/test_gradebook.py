"""Rosters in, gradebooks out. The columns are those that each platform's importer requires."""

from pathlib import Path

import pytest

from faultlab import FaultlabError
from faultlab.teaching.downloads.enrolment import enrol
from faultlab.teaching.downloads.roster import read_roster
from faultlab.teaching.downloads.submissions import Download, Submission
from faultlab.teaching.gradebook import cautions, gradebook
from faultlab.teaching.results import Grades, StudentGrade

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,Lab 3 (77),Lab 30 (78)
,,,,,Manual Posting,
    Points Possible,,,,,10,10
"Ä, Student",11,0901,a@example.org,1,,
"B, Student",12,0902,b@example.org,1,,
"Student, Test",99,,f00,1,,
"""
MOODLE = """\
Identifier,Full name,Email address,Status,Grade,Last modified (submission),Last modified (grade)
Participant 11,Student Ä,a@example.org,Submitted for grading - 2 hours late,,-,-
Participant 12,Student B,b@example.org,No submission,,-,-
"""
BLACKBOARD = """\
Last Name\tFirst Name\tUsername\tStudent ID\tLast Access\t"Lab 3 [Total Pts: 10 Score] |77"
"Ä"\t"Student"\t"a"\t"901"\t""\t""
"B"\t"Student"\t"b"\t"902"\t""\t""
"""


@pytest.fixture
def roster(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "roster.csv").write_text(text, encoding)
        return read_roster(tmp_path / "roster.csv")

    return read


def enrolled(roster, platform, *people):
    handed_in = [Submission(name, Path(name), (), id) for name, id in people]
    return enrol(roster, Download(platform, handed_in, []))


def graded(download):
    students = tuple(
        StudentGrade(
            s.name, s.path, True, 2.5 * (not s.missing), 10, 0, (), (), s.id, missing=s.missing
        )
        for s in download.submissions
    )
    return Grades("tax", "tests", "", {}, students, (), download.platform)


def table(sheet):
    return [",".join(str(cell or "") for cell in row) for row in (sheet.columns, *sheet.rows)]


@pytest.mark.parametrize(
    ("platform", "student"), [("Canvas", ("astudent", "11")), ("Gradescope", ("Sam", "901"))]
)
def test_a_canvas_export_gives_a_canvas_import(roster, platform, student):
    export = roster(CANVAS)
    download = enrolled(export, platform, student)
    assert download.reading == ["The roster has 2 students. Handed in nothing: B, Student."]
    assert table(gradebook(graded(download), export, "lab 3")) == [
        "Student,ID,SIS User ID,SIS Login ID,Section,Lab 3 (77)",
        "Ä, Student,11,,,,2.5",
        "B, Student,12,,,,0",
    ]
    assert table(gradebook(graded(download), None, None))[0].endswith(",tax")


def test_a_moodle_worksheet_gives_lateness_and_goes_back_by_participant(roster):
    download = enrolled(roster(MOODLE), "Moodle", ("Participant", "11"))
    assert [each.late for each in download.submissions] == [True, False]
    header, first, second = table(gradebook(graded(download), None, None))
    assert {"Identifier", "Grade", "Last modified (grade)"} <= set(header.split(","))
    assert first.startswith("Participant 11,Student Ä,2.5,")
    assert second.startswith("Participant 12,Student B,0,")


@pytest.mark.parametrize(
    ("text", "assignment", "phrase"),
    [
        (CANVAS, "Lab 3", None),
        (BLACKBOARD, "Lab 3", None),
        (MOODLE, None, None),
        (CANVAS, "Lab3", "If you mean 'Lab 3 (77)'"),
        (CANVAS.replace(",10,10", ",12.50,10"), "Lab 3", "worth 12.5 on Canvas"),
        (BLACKBOARD.replace("10", "up to 20"), "Lab 3", "worth 20 on Blackboard"),
        (
            MOODLE.replace("Grade,", "Grade,Maximum Grade,").replace(",,", ',,"100,00",'),
            None,
            "worth 100 on Moodle, but these scores are out of 10.",
        ),
    ],
)
def test_an_import_that_would_surprise_gets_a_caution(roster, text, assignment, phrase):
    export = roster(text)
    grades = graded(enrolled(export, None, ("Student B", None)))
    said = list(cautions(grades, export, assignment))
    assert [phrase in line for line in said] == [True] * bool(phrase)


def test_an_id_of_another_platform_never_reaches_the_gradebook(roster):
    export = roster(BLACKBOARD, "utf-16")
    download = enrolled(export, "Moodle", ("Student Ä", "902"), ("Student C", "13"))
    assert download.reading[1] == "Not found on the roster, but graded: Student C."
    assert table(gradebook(graded(download), export, "Lab 3")) == [
        "Username,Lab 3 [Total Pts: 10 Score] |77",
        "a,2.5",
        "b,0",
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Student A\nStudent B\n",
        "Name\nStudent A\nStudent B\n",
        "Class list\n\nSURNAME;First name;E-mail\nA;Student;a@example.org\nB;Student;\n",
        "7,Student A\n8,Student B\n",
        "name,email\nStudent A,a@example.org\nStudent B,b@example.org\n",
        "id,name\n1.0,Student\xa0A\n2.0,Student B\n",
    ],
)
def test_any_list_of_names_is_a_roster(roster, text):
    download = enrolled(roster(text), None, ("student-a", None))
    assert [(s.name, s.missing) for s in download.submissions] == [
        ("Student A", False),
        ("Student B", True),
    ]


def test_namesakes_are_told_apart_by_id(roster):
    download = enrolled(roster("name,id\nStudent A,1\nStudent A,2\n"), "Moodle", ("Student A", "2"))
    assert [(s.id, s.missing) for s in download.submissions] == [("2", False), ("1", True)]


@pytest.mark.parametrize(
    ("text", "phrase"),
    [
        ("a,b,c,d,e\n1,2,3,4,5\n", "is no roster"),
        ("name,id\n", "lists nobody"),
        (CANVAS, "this class's roster"),
    ],
)
def test_a_useless_roster_is_refused(roster, text, phrase):
    with pytest.raises(FaultlabError, match=phrase):
        enrolled(roster(text), None, ("someone", None))


def test_a_student_with_only_a_name_is_not_taken_for_a_remark(roster):
    text = "name,id,email\nStudent A,1,\nStudent B Jr.,,\n2 students\nExported 2026-03-02,,\n"
    assert [person.name for person in roster(text).people] == ["Student A", "Student B Jr."]


def test_a_classroom_roster_names_students_as_the_teacher_does(roster):
    text = 'identifier,github_username,github_id,name\n"A, Student",Octo,1,Cat\n"B, Student",,,\n'
    download = enrolled(roster(text), "GitHub Classroom", ("octo", "octo"))
    assert [(s.name, s.missing) for s in download.submissions] == [
        ("A, Student", False),
        ("B, Student", True),
    ]


def test_absentees_can_be_told_apart(roster):
    text = 'name,id\n"A, Student",1\n"A, Student",2\n"B, Student",3\n'
    [line] = enrolled(roster(text), "Canvas", ("astudent", "1")).reading
    assert line.endswith("Handed in nothing: A, Student (2); B, Student.")


@pytest.mark.parametrize(
    ("before", "after"),
    [(("EX", "EX"), ["EX", "EX"]), (("9", "7.50"), ["2.5", "7.50"]), (("", "N/A"), ["2.5", "0"])],
)
def test_an_excuse_and_an_absentees_grade_stand(roster, before, after):
    export = roster("Student,ID,Section,Lab (7)\nA,11,1,{}\nB,12,1,{}\n".format(*before))
    sheet = gradebook(graded(enrolled(export, "Canvas", ("a", "11"))), export, "Lab")
    assert [row[-1] for row in sheet.rows] == after


def test_a_namesake_who_left_the_course_hides_no_absentee(roster):
    download = enrolled(roster(CANVAS), "Canvas", ("astudent", "11"), ("bstudent", "902"))
    assert [(s.id, s.missing) for s in download.submissions] == [
        ("11", False),
        ("902", False),
        ("12", True),
    ]


def test_each_member_of_a_canvas_group_gets_its_grade(roster):
    export = roster(
        "name,canvas_user_id,user_id,login_id,sections,group_name,canvas_group_id,group_id\n"
        '"A, Student",11,901,a,1,Team 1,5,\n"B, Student",12,902,b,1,Team 1,5,\n'
        '"C, Student",13,903,c,1,Team 2,6,\n"D, Student",14,904,d,1,,,\n'
    )
    download = enrolled(export, "Canvas", ("team1", "12"), ("dstudent", "14"))
    assert download.reading == ["The roster has 4 students. Handed in nothing: C, Student."]
    assert table(gradebook(graded(download), export, "Lab"))[2:] == [
        *("A, Student,11,,,,2.5", "B, Student,12,,,,2.5"),
        *("D, Student,14,,,,2.5", "C, Student,13,,,,0"),
    ]
    assert len({each.path for each in download.submissions[:2]}) == 1


def test_a_moodle_groups_number_is_no_participants(roster):
    export = roster(
        "Identifier,Full name,Status,Group,Grade,Last modified (grade)\n"
        "Participant 7,Student A,,Red,,-\nParticipant 8,Student B,,Blue team,,-\n"
        "Participant 9,Student C,,Blue team,,-\n"
    )
    rows = table(gradebook(graded(enrolled(export, "Moodle", ("Blue team", "7"))), export, None))
    assert [row.split(",")[:3:2] for row in rows[1:]] == [
        *(["Participant 8", "2.5"], ["Participant 9", "2.5"], ["Participant 7", "0"])
    ]


def test_groups_without_their_column_are_pointed_out_and_lab_groups_change_nothing(roster):
    assert "headed Group" in enrolled(roster(CANVAS), "Canvas", ("team1", "11")).reading[-1]
    labs = roster("name,id,group\nStudent A,1,Monday\nStudent B,2,Monday\n")
    download = enrolled(labs, "Canvas", ("astudent", "1"))
    assert [each.missing for each in download.submissions] == [False, True]
