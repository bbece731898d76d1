"""What every template does without being asked."""

import pytest
from jinja2 import UndefinedError

from describer.rendering.templating import environment


def filled(source, **values):
    return environment().from_string(source).render(values)


def test_a_value_is_escaped_with_no_filter():
    page = filled('<p title="{{ text }}">{{ text }}</p>', text='<b>"&')
    assert page == '<p title="&lt;b&gt;&#34;&amp;">&lt;b&gt;&#34;&amp;</p>'


def test_control_characters_are_made_visible_with_no_filter():
    assert filled("{{ text }}\n", text="a\x1b\0\u202e") == "a␛␀\ufffd\n"


def test_a_template_cannot_turn_escaping_off_with_safe():
    assert filled("{{ text | safe }}", text="<b>") == "&lt;b&gt;"


def test_a_value_that_was_not_passed_is_an_error():
    with pytest.raises(UndefinedError):
        filled("{{ text }}")
