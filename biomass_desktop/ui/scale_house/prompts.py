"""What the weighing form tells the clerk to do next."""

from biomass_desktop.ui.scale_house.cases import OUTBOUND, PARTLY, REJECTED
from biomass_desktop.ui.scale_house.weigh_fields import WeighFields

_OF_A_FIELD = {
    "rejected": "Type why the load is rejected, then press Enter.",
    "deduction_lb": "Type the pounds to deduct, then press Enter.",
    "deduction_reason": "Type what the deduction is for, then press Enter.",
    "material": "Type what the truck takes away, then press Enter.",
    "destination": "Type where it goes, then press Enter.",
    "driver": "Type the driver's name, then press Enter.",
    "trailer": "Type the trailer, then press Enter. Tab goes to the driver.",
}


def prompt(form: WeighFields) -> str:
    typed, at, wanted = form.typed(), form.focused(), form.weight_wanted
    first, second = form.weights
    if not form.truck.name:
        return "Type the truck, then Enter."
    if form.trailers_pulled and not form.trailer.name:
        return f"Which trailer? {form.truck.name} has pulled {' and '.join(form.trailers_pulled[:4])}."
    if at in _OF_A_FIELD:
        return _OF_A_FIELD[at]
    whole = bool(typed[second]) or REJECTED in form.cases
    if at == "source":
        return (
            f"Type the source. Enter then {'saves the ticket' if whole else 'weighs the truck in'}."
            if typed[wanted]
            else "Type the source, then press Enter."
        )
    if at in (first, second) and typed[at].endswith("+"):
        return (
            "Move the truck on, then press Enter to read the next part."
            if form.scale.is_set_up
            else "Type the next part."
        )
    if not typed[wanted]:
        read = "Press Enter to read the scale, or type" if form.scale.is_set_up else "Type"
        weight = "weight out" if wanted == "tare_lb" and PARTLY in form.cases else _word(wanted)
        return f"{read} the {weight}.{_other_way(form)}"
    if not whole and at == first:
        return f"Enter goes on to the {_word(second)}."
    if not whole:
        return f"Type the {_word(second)}, or leave it blank to weigh the truck in. Then press Enter.{_other_way(form)}"
    return "Enter saves the ticket." if typed["source"] or OUTBOUND in form.cases else "Enter goes on to the source."


def _word(weight: str) -> str:
    return weight.removesuffix("_lb")


def _other_way(form: WeighFields) -> str:
    stored = form.stored
    if form.waiting:
        return " F7 uses the stored tare." if stored and stored.usable and OUTBOUND not in form.cases else ""
    if stored and stored.warning and not stored.expired:
        return f" It must be weighed empty again: {stored.warning}."
    return " If it is still empty, F4 weighs it in." if OUTBOUND in form.cases and stored and stored.usable else ""
