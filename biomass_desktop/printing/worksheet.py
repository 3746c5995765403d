"""What the plant's worksheets share: a title, a word on what they are, and what the reader must not miss."""

import datetime as dt
from collections.abc import Iterable, Sequence

from reportlab.platypus import Flowable

from biomass_desktop.printing.document import Running, facts, note, paragraph, render, title
from biomass_desktop.printing.forms.tables import Layout, remark
from biomass_desktop.records.definition import Definition
from biomass_desktop.records.period import Period


def worksheet(
    wording: Layout,
    definition: Definition,
    period: Period,
    cautions: Iterable[str],
    body: Sequence[Flowable],
    more_facts: Sequence[tuple[str, str]] = (),
) -> bytes:
    about = [("Records of", definition.title), ("Facility", definition.facility), ("Period", period.name)]
    about += [*more_facts, ("Printed", str(dt.date.today()))]
    story = [
        title(wording["title"]),
        note(wording["about"]),
        facts([(label, text) for label, text in about if text], label_share=0.18),
        *(paragraph(remark(text)) for text in cautions if text),
        *body,
    ]
    return render(story, Running(wording["title"], f"{definition.title} · {period.name}"))
