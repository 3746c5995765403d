"""The developer's first page, for a project with two months to sign."""

from tests.pictures.studio import Studio


def pictures(studio: Studio) -> None:
    window = studio.window(studio.example())
    window.show_page("to-do")
    studio.shoot("developer-to-do", window)
