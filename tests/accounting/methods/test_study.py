"""The 2008 report's Tables 4 and 5, from its daily rows."""

from decimal import Decimal

from biomass_desktop.records.deliveries import Load
from biomass_desktop.records.fleet import Hours
from tests.accounting.methods.viewing import QUARTER, exactly, printed, rows, view
from tests.projects import load

GASES = ("PM10", "NOx", "CO", "NMOC")
TABLE_4 = {
    "_pile": ("106,335", "28,356", "1,063,350", "106,335"),
    "_boiler": ("1,338", "8,921", "12,744", "299"),
    "_transport": ("32", "1,335", "3,140", "39"),
    "_grinding": ("1,632", "829", "874", "26"),
    "_project": ("3,002", "11,084", "16,759", "365"),
    "": ("51.7", "8.6", "523.3", "53.0"),
    "_pct": ("97.2", "60.9", "98.4", "99.7"),
}
TABLE_5 = {
    "CH4_PILE": "18",
    "GHG_PILE": "372",
    "GHG_GRID": "2,003",
    "CH4_BOILER": "0.4",
    "GHG_BOILER": "9",
    "V_FF": "6,623",
    "GHG_CHIPPING": "73",
    "VM": "35,640",
    "V_TRANS": "7,920",
    "GHG_TRANSPORT": "87",
    "GHG_NET": "2,205",
    "GHG_NET_PER_DRY_TON": "0.526",
}


def bridged(result):
    return result["GHG_NET"] + sum(value for key, value in result.values.items() if key.startswith("bridge_"))


def test_table_5(foresthill):
    result = view(foresthill, "study-2008", "2008")
    assert {key: result[key] for key in TABLE_5} == {key: printed(text) for key, text in TABLE_5.items()}


def test_the_bridge_reaches_the_protocols_net_term_by_term(foresthill):
    result = view(foresthill, "study-2008", "2008")
    assert result["bridge_pile_CO2"] == exactly(Decimal("4191.7") * Decimal("1.73") * Decimal("0.95"))
    assert result["bridge_boiler_CO2"] == exactly(Decimal("4191.7") * Decimal("-1.8"))
    assert round(bridged(result), 2) == Decimal("1656.71")
    assert round(result.charts[0].spans()[-2][1], 1) == 1656.7


def test_the_bridge_closes_with_decay_landfill_heat_and_changing_factors(mixed):
    result = view(mixed, "study-2008", QUARTER, gwp_ch4=25, diesel_lb_per_gallon=20)
    assert all(result[f"bridge_{key}"] > 0 for key in ("decay", "landfill", "heat"))
    assert bridged(result) == exactly(mixed.report(QUARTER)["GHG_NET"])


def test_gasoline_keeps_its_own_factor(project):
    for machine in ("Grinder", "Loader"):
        project.add(Hours, {"date": "2025-06-10", "machine": machine, "gallons": 100})
    assert view(project, "study-2008")["GHG_CHIPPING"] == exactly((2200 + 1937) / 2000)


def test_table_4(foresthill):
    result = view(foresthill, "air", "2008")
    for part, published in TABLE_4.items():
        assert [result[gas + part] for gas in GASES] == [printed(text) for text in published], part


def test_only_the_burned_share_has_a_pile_baseline(project):
    load(project, source="Flat", green_tons=20, dry_tons=10)
    air = view(project, "air")
    assert (air["CO_pile"], air["CO_boiler"]) == (10 * 150, Decimal("30.41"))
    assert view(project, "study-2008")["CH4_PILE"] == exactly(10 * 5 / 2000)


def test_each_boiler_tier_spray_and_road(project):
    load(project, green_tons=20, dry_tons=10)
    chosen = view(project, "air", boiler="rocklin", engine_tier="III", sprayed_pct=100, unpaved_miles=10)
    assert [chosen[f"{gas}_boiler"] for gas in GASES] == [Decimal(x) for x in ("2.05", "14.77", "0.02", "0.64")]
    assert chosen["NOx_grinding"] == exactly(20 * 0.0715)
    assert chosen["PM10_grinding"] == exactly(20 * (0.0027 + 0.105))
    assert chosen["PM10_transport"] == exactly((80 * 0.4 + 10 * 2.1) / 453.59237)
    other = view(project, "air", boiler="Loyalton", engine_tier="I", sprayed_pct=0, boiler_nox=1)
    assert (other["CO_boiler"], other["NOx_boiler"]) == (Decimal("93.59"), 10)
    assert other["PM10_grinding"] == exactly(20 * (0.0037 + 0.35))


def test_a_figure_shows_its_working(project):
    project.add(Load, {"date": "2025-06-10", "source": "Ridge", "green_tons": 1200, "loads": 50})
    figure = view(project, "air").figures["CO_pile"]
    assert (figure.equation, figure.worked) == ("Green tons kept from open burning × Pile CO", "1,200 × 150")
    assert rows(view(project, "air"), "Emissions")["Open burning"][2] == 180_000
