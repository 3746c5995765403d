"""Air pollutants by the method of Placer County's 2008 report (Table 4 and Appendix A)."""

from biomass_desktop.accounting.methods.inputs import Inputs
from biomass_desktop.accounting.methods.view import Chart, Column, ResultTable, View, plotted, words
from biomass_desktop.accounting.methods.worksheet import Worksheet, published
from biomass_desktop.records.assumptions import Air
from biomass_desktop.records.units import KG_PER_LB

POLLUTANTS = ("PM10", "NOx", "CO", "NMOC")


def view(inputs: Inputs) -> View:
    sheet, factors = Worksheet(inputs, Air), published("air")
    sheet.take("loads", "BM_T_W", "BM_T_D", "BM_OB_W", "VM")
    sheet.factor("grams", "Grams in a pound", KG_PER_LB * 1000)
    sheet.factor("road", "Road dust, g/mile", factors["unpaved_g_per_mile"])
    for key, dust in factors["dust_lb_per_green_ton"].items():
        sheet.factor(key, f"Dust if {key}", dust)
    sheet.work("dust", "Grinding dust", "lb/green ton", "unsprayed - (unsprayed - sprayed) * sprayed_pct / 100", 4)
    for gas in POLLUTANTS:
        _pollutant(sheet, gas)

    def row(part: str) -> list[str]:
        return [f"{gas}{part}" for gas in POLLUTANTS]

    pounds = {
        "Open burning": "_pile",
        "Boiler": "_boiler",
        "Transport": "_transport",
        "Grinding": "_grinding",
        "Biomass to energy, in all": "_project",
    }
    emitted = ResultTable(
        "Emissions, lb",
        [words("Source"), *(Column(gas, 0) for gas in POLLUTANTS)],
        [[name, *(sheet[key] for key in row(part))] for name, part in pounds.items()],
        [0, -1],
    )
    reduced = ResultTable(
        "Reduction",
        [words("Measure"), *(Column(gas, 1) for gas in POLLUTANTS)],
        [[name, *(sheet[key] for key in row(part))] for name, part in (("Tons", ""), ("% of open burning", "_pct"))],
    )
    ways = {"Open burning": "_pile", "Biomass to energy": "_project"}
    tons = plotted({name: [sheet.amount(key) / 2000 for key in row(part)] for name, part in ways.items()})
    return sheet.view(
        POLLUTANTS,
        [emitted, reduced],
        [Chart("bars", "Open burning against biomass to energy", "tons", tons, POLLUTANTS)],
        [
            "Only the share that would have been burned in piles has a baseline. A negative reduction is an increase.",
            "The chip van's factors are used for every vehicle. The pollutants of displaced grid power, and"
            " of machines other than the grinder, are not counted.",
            "PM10 is particulate matter under 10 microns; NMOC is organic compounds other than methane.",
            sheet.estimates(),
        ],
    )


def _pollutant(sheet: Worksheet, gas: str) -> None:
    factors, field, is_dust = published("air"), gas.lower(), gas == "PM10"
    sheet.default(f"boiler_{field}", factors["boilers"][sheet.choice("boiler")][gas])
    sheet.factor("van", f"Chip van {gas}, g/mile", factors["van_g_per_mile"][gas])
    sheet.factor("engine", f"Grinder engine {gas}", factors["engines"][sheet.choice("engine_tier")][gas])
    transport = "(VM * van + loads * unpaved_miles * road) / grams" if is_dust else "VM * van / grams"
    grinding = "BM_T_W * (engine + dust)" if is_dust else "BM_T_W * engine"
    sheet.work(f"{gas}_pile", f"{gas} from piles", "lb", f"BM_OB_W * pile_{field}", 0)
    sheet.work(f"{gas}_boiler", f"{gas} from the boiler", "lb", f"BM_T_D * boiler_{field}", 0)
    sheet.work(f"{gas}_transport", f"{gas} from transport", "lb", transport, 0)
    sheet.work(f"{gas}_grinding", f"{gas} from grinding", "lb", grinding, 0)
    sheet.work(f"{gas}_project", f"{gas} from the project", "lb", f"{gas}_boiler + {gas}_transport + {gas}_grinding", 0)
    sheet.work(gas, f"{gas} reduced", "tons", f"({gas}_pile - {gas}_project) / 2000", 1)
    sheet.work(f"{gas}_pct", f"{gas} reduced, as a share", "%", f"(1 - {gas}_project / {gas}_pile) * 100", 1)
