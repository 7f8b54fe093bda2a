from streamlit.testing.v1 import AppTest

from mosa_core.lessons.course import LESSONS
from tests.runs.helpers import PATIENCE
from tests.ui.visits import APP, button, shown, words


def learn(lesson):
    page = AppTest.from_file(APP, default_timeout=PATIENCE).switch_page("pages/learn.py")
    page.session_state["routed"] = True
    page.query_params["lesson"] = lesson
    return shown(page)


def test_the_answer_is_hidden_until_asked_for_and_then_sets_the_sliders():
    page, lesson = learn("6"), LESSONS[5]
    assert lesson.question in words(page)
    assert lesson.answer not in words(page)
    button(page, "Show the answer").click()
    assert lesson.answer in words(shown(page))
    assert "At a toll of 20 EUR" in words(page)
    button(page, "Hide the answer").click()
    assert "At a toll of 10 EUR" in words(shown(page))


def test_an_answered_lesson_leads_to_the_next():
    page = learn("1")
    for label in ("Show the answer", "Next: Noise"):
        button(page, label).click()
        shown(page)
    assert page.title[0].value == LESSONS[1].title


def test_an_unknown_lesson_leads_to_the_first():
    assert learn("99").title[0].value == LESSONS[0].title


def test_the_glossary_explains_the_algorithms_and_the_curves():
    text = words(learn("glossary"))
    assert "**SA-IPI.**" in text
    assert "Regret" in text
