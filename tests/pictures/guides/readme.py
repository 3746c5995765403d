"""The README's picture: the totals of the Foresthill example."""

from tests.pictures.studio import Studio


def pictures(studio: Studio) -> None:
    window = studio.window(studio.foresthill(), "2008-04..2008-08")
    window.show_page("totals")
    studio.shoot("totals", window)
