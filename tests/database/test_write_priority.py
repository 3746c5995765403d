import threading

from biomass_desktop.database import write_priority
from biomass_desktop.project import hurrying
from biomass_desktop.records.deliveries import Load


def test_another_threads_queries_wait_until_a_save_has_ended(project, monkeypatch):
    monkeypatch.setattr(write_priority, "_LONGEST_PAUSE", 60)
    monkeypatch.setattr(write_priority, "_share_ends", 0)
    before, seen = project.find(Load).count(), []

    def count():
        with project.again() as own:
            seen.append(own.find(Load).count())

    with hurrying():
        (reader := threading.Thread(target=count)).start()
        reader.join(0.1)
        project.add(Load, {"date": "2025-06-10", "source": "Ridge", "green_tons": 5})
    reader.join()
    assert seen == [before + 1]
