import itertools
import json

import pytest

from mosa_core.lessons.course import LESSONS

every_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.tab)


@every_lesson
def test_the_start_and_the_answer_lie_on_the_sliders(lesson):
    assert set(lesson.proof) <= set(lesson.start)
    for slider in lesson.sliders:
        assert slider.start in slider.stops
        assert lesson.proof.get(slider.name, slider.start) in slider.stops
        assert len({*map(slider.words, slider.stops)}) == len(slider.stops)


@every_lesson
def test_every_extreme_has_a_picture_with_its_labels_in_view(lesson):
    for ends in itertools.product(*((each.stops[0], each.stops[-1]) for each in lesson.sliders)):
        scene = lesson.draw(**dict(zip(lesson.start, ends, strict=True)))
        assert "nan" not in scene.sentence
        for panel in json.loads(scene.dashboard.to_json())["panels"]:
            layout = panel["figure"]["layout"]
            for note, letter in itertools.product(layout["annotations"], "xy"):
                low, high = layout[f"{letter}axis"]["range"]
                assert low <= note[letter] <= high


@every_lesson
def test_every_slider_moves_the_picture(lesson):
    first = lesson.draw(**lesson.start).dashboard.to_json()
    for slider in lesson.sliders:
        assert (
            lesson.draw(**lesson.start | {slider.name: slider.stops[-1]}).dashboard.to_json()
            != first
        )
