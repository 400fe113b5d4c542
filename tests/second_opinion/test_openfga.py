"""OpenFGA, given the rules as a model, answers as the service does."""

from dataclasses import replace
from typing import NamedTuple

import pytest

from tests.second_opinion.answers import answers_in
from tests.second_opinion.openfga import MODEL, Case, disputed, find_command
from tests.second_opinion.trees import PEOPLE, Tree

# One worker builds the trees for all of these.
pytestmark = pytest.mark.xdist_group("second_opinion")
# The quick form builds only the first, so that is one in which a restriction matters.
SEEDS = (2, 0, 1, 3, 4, 5, 6, 7)


class Rule(NamedTuple):
    """The answers that it explains, its words in the model, and those words without it."""

    explains: tuple[str, str, bool]
    words: str
    without: str


SEEN, HIDDEN = ("item", "can_view", True), ("item", "can_view", False)
EDITED, REFUSED = ("item", "can_edit", True), ("item", "can_edit", False)
REFLECTED, WITHHELD = ("reflection", "can_view", True), ("reflection", "can_view", False)
RULES = {
    "viewall in a share": Rule(SEEN, "viewall from share or ", ""),
    "expiry": Rule(HIDDEN, "now < expires_at", "now < expires_at || true"),
    "restriction": Rule(HIDDEN, "viewall from parent but not restricted", "viewall from parent"),
    "a share holds until then": Rule(SEEN, "now < expires_at", "now < expires_at && false"),
    "viewall in a membership": Rule(
        SEEN, "viewall: [role#assignee]", "viewall: ([role#assignee] and adminws)"
    ),
    "viewown": Rule(HIDDEN, "(owner and viewown)", "owner"),
    "owning, to view": Rule(SEEN, " or (owner and viewown)", ""),
    "upload": Rule(REFUSED, "(owner and upload)", "owner"),
    "owning, to edit": Rule(REFUSED, "(owner and upload)", "upload"),
    "editfiles": Rule(EDITED, " or (editfiles but not owner)", ""),
    "editing needs viewing": Rule(REFUSED, "can_view and (admin", "(admin"),
    "adminws": Rule(SEEN, "in_sight: admin or ", "in_sight: "),
    "accessws": Rule(HIDDEN, "in_sight but not shut_out from workspace", "in_sight"),
    "guests": Rule(SEEN, "but not shut_out from workspace", "and accessws from workspace"),
    "a shared item is visible": Rule(SEEN, " or holder from share", ""),
    "groups": Rule(SEEN, "member: [user]", "member: [user] and none\n    define none: [user]"),
    "restriction stops ownership": Rule(
        HIDDEN, "viewown from parent but not restricted", "viewown from parent"
    ),
    "restriction stops editfiles": Rule(
        REFUSED, "editfiles from parent but not restricted", "editfiles from parent"
    ),
    "a mirror has its own roles": Rule(REFLECTED, "viewall from mirror", "adminws from mirror"),
    "a mirror hides what is below a restriction": Rule(WITHHELD, " or closed_off from parent", ""),
}


@pytest.fixture(scope="module")
def fga():
    return find_command()


@pytest.fixture(scope="module")
async def cases(fga, server, effort):
    people, made = {name: await server.user() for name in PEOPLE}, []
    for seed in SEEDS[: effort(quick=1, long=len(SEEDS))]:
        tree = Tree(seed, people)
        await tree.build()
        made.append(Case(seed, tree.facts, await answers_in(tree)))
    return made


def test_the_model_answers_as_the_service_does(fga, cases):
    for case in cases:
        ours = {question: case.answers[question] for question in disputed(fga, case)}
        assert ours == {}, f"seed {case.seed}"
    answers = [answer for case in cases for answer in case.answers.values()]
    print(f"{len(cases)} trees: {len(answers)} answers agree, {sum(answers)} of them yes")


@pytest.mark.parametrize("answer", [True, False])
def test_a_flipped_answer_is_caught(fga, cases, answer):
    some = dict([*cases[0].answers.items()][::13])
    question = next(question for question in some if some[question] is answer)
    assert disputed(fga, replace(cases[0], answers=some | {question: not answer})) == {question}


def test_the_trees_exercise_each_rule(fga, cases, effort):
    """Without it, the model disputes something that the service did."""
    first_seeds = {}
    for name in [*RULES][: effort(quick=3, long=len(RULES))]:
        rule = RULES[name]
        assert rule.words in MODEL, name
        model = MODEL.replace(rule.words, rule.without, 1)
        seeds = (case.seed for case in cases if disputed(fga, _explained(rule, case), model))
        first_seeds[name] = next(seeds, None)
    print(f"The first tree that needs each rule: {first_seeds}")
    assert [name for name, seed in first_seeds.items() if seed is None] == []


def _explained(rule, case):
    answers = {
        question: answer
        for question, answer in case.answers.items()
        if (question.object.partition(":")[0], question.relation, answer) == rule.explains
    }
    return replace(case, answers=answers)


@pytest.mark.parametrize(("ci", "outcome"), [("true", pytest.fail), ("", pytest.skip)])
def test_ci_fails_without_the_command(monkeypatch, ci, outcome):
    monkeypatch.setenv("CI", ci)
    monkeypatch.setattr("shutil.which", lambda *_, **__: None)
    with pytest.raises((pytest.fail.Exception, pytest.skip.Exception)) as stopped:
        find_command()
    assert stopped.type is outcome.Exception
