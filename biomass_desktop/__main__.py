"""Where the program starts."""

import sys
from pathlib import Path

from biomass_desktop.files import SUFFIX
from biomass_desktop.ui import launch


def main() -> None:
    words = sys.argv[1:]
    is_a_project = len(words) == 1 and words[0].endswith(SUFFIX) and not words[0].startswith("-")
    # A double click does not wait for the commands to be loaded.
    if (is_a_project or not words) and launch.has_display():
        launch.show_window(Path(words[0]) if words else None)
    else:
        from biomass_desktop import cli

        cli.main()


if __name__ == "__main__":
    main()
