"""The protocol's quantities and equations (section 5). Symbols are written as BM_{T,W}."""

from typing import NamedTuple


class Quantity(NamedTuple):
    key: str
    symbol: str
    name: str
    unit: str
    equation: str = ""  # empty for a sum over records
    reference: str = ""
    places: int = 2


_CO2E = "tons CO2e"

# Sums over a month's sources, machines or vehicles.
SUMS = (
    Quantity("loads", "", "Loads", "loads", places=0),
    Quantity("BM_T_W", "BM_{T,W}", "Green tons delivered", "green tons", reference="Section 5.1.1"),
    Quantity("BM_T_D", "BM_{T,D}", "Dry tons delivered", "BDT", reference="Eq. 1"),
    Quantity("BM_EST_D", "", "Dry tons that are estimated", "BDT"),
    Quantity("BM_OB_D", "BM_{OB,D}", "Dry tons kept from open burning", "BDT", reference="Eq. 9"),
    Quantity("BM_DD_D", "BM_{DD,D}", "Dry tons kept from field decay", "BDT", reference="Eq. 10"),
    Quantity("BM_LF_D", "BM_{LF,D}", "Dry tons kept from landfill", "BDT", reference="Eq. 11"),
    Quantity("BM_OB_W", "BM_{OB,W}", "Green tons kept from open burning", "green tons"),
    Quantity("BM_DD_W", "BM_{DD,W}", "Green tons kept from field decay", "green tons"),
    Quantity("BM_LF_W", "BM_{LF,W}", "Green tons kept from landfill", "green tons"),
    Quantity("ineligible_loads", "", "Loads that are not eligible", "loads", places=0),
    Quantity("BM_INELIGIBLE_W", "", "Green tons that are not eligible", "green tons"),
    Quantity("VM", "VM", "Vehicle miles", "miles", reference="Section 5.1.4", places=1),
    Quantity("VM_EST", "", "Haul miles that are estimated", "miles", places=1),
    Quantity("V_TRANS", "V_{TRANS}", "Vehicle fuel", "gallons", reference="Eq. 6", places=1),
    Quantity("GHG_TRANS", "GHG_{TRANS}", "Transport emissions", _CO2E, reference="Eq. 6"),
    Quantity("T_FF", "T_{FF}", "Machine hours", "hours", reference="Section 5.1.4", places=1),
    Quantity("V_FF", "V_{FF}", "Machine fuel", "gallons", reference="Eq. 7", places=1),
    Quantity("GHG_PROC", "GHG_{PROC}", "Processing emissions", _CO2E, reference="Eq. 7"),
)

# Worked out for each month, in this order, from the sums and that month's factors.
MONTHLY = (
    Quantity("Q_BM", "Q_{BM}", "Heat content", "MMBtu", "BM_T_D * HHV * 0.002", "Eq. 2"),
    Quantity("E_BM", "E_{BM}", "Electricity produced", "kWh", "Q_BM * f", "Eq. 3", 0),
    Quantity("E_BM_HEAT", "E_{BM,HEAT}", "Useful heat produced", "MMBtu", "Q_BM * f_HEAT / 100", "Eq. 3"),
    Quantity("E_BM_FUEL", "E_{BM,FUEL}", "Fuel produced", "MMBtu", "Q_BM * f_FUEL / 100", "Eq. 3"),
    Quantity(
        "GHG_E",
        "GHG_{E}",
        "Emissions displaced by the energy",
        _CO2E,
        "(E_BM / 1000 * EF_E + E_BM_HEAT * EF_HEAT + E_BM_FUEL * EF_FUEL) / 2000",
        "Eq. 4",
    ),
    Quantity("GHG_AUX", "GHG_{AUX}", "Transport and processing", _CO2E, "GHG_TRANS + GHG_PROC", "Eq. 5"),
    Quantity(
        "GHG_BCOM",
        "GHG_{BCOM}",
        "Combustion at the plant",
        _CO2E,
        "BM_T_D * (EF_CO2_BM + EF_CH4_BM * GWP_CH4 + EF_N2O_BM * GWP_N2O)",
        "Section 5.1.5",
    ),
    Quantity("GHG_PROJ", "GHG_{PROJ}", "Project emissions", _CO2E, "GHG_AUX - GHG_E + GHG_BCOM", "Eq. 8"),
    Quantity(
        "GHG_OB",
        "GHG_{OB}",
        "Open burning avoided",
        _CO2E,
        "BM_OB_D * ((EF_OB_CO2 + EF_OB_CH4 * GWP_CH4) * BF / 100 + EF_OB_N2O * GWP_N2O)",
        "Eq. 13",
    ),
    Quantity(
        "GHG_DD",
        "GHG_{DD}",
        "Field decay avoided",
        _CO2E,
        "BM_DD_D * (EF_DD_CH4 * GWP_CH4 + EF_DD_N2O * GWP_N2O)",
        "Eq. 14",
    ),
    Quantity("GHG_LF", "GHG_{LF}", "Landfill methane avoided", _CO2E, "BM_LF_D * EF_LF_CH4 * GWP_CH4", "Eq. 15"),
    Quantity("GHG_BASE", "GHG_{BASE}", "Baseline emissions", _CO2E, "GHG_OB + GHG_DD + GHG_LF", "Eq. 12"),
    Quantity("GHG_NET", "GHG_{NET}", "Net reduction", _CO2E, "GHG_BASE - GHG_PROJ", "Section 5.3"),
)

# Worked out from a whole period's totals. One with no divisor has no value.
RATIOS = (
    Quantity("GHG_NET_TONNES", "", "Net reduction, metric", "tonnes CO2e", "GHG_NET * 0.90718474"),
    Quantity("M", "M", "Moisture", "%", "(1 - BM_T_D / BM_T_W) * 100", "Eq. 1"),
    Quantity("HHV_BM", "HHV_{BM}", "Heating value", "Btu/dry lb", "Q_BM / BM_T_D / 0.002", "Eq. 2", 0),
    Quantity("MPG", "MPG", "Vehicle fuel economy", "miles/gallon", "VM / V_TRANS", "Eq. 6"),
    Quantity("R_FF", "R_{FF}", "Machine fuel rate", "gallons/hour", "V_FF / T_FF", "Eq. 7"),
    Quantity("X_OB", "X_{OB}", "Open-burn share, wet", "%", "BM_OB_W / BM_T_W * 100"),
    Quantity("X_DD", "X_{DD}", "Field-decay share, wet", "%", "BM_DD_W / BM_T_W * 100"),
    Quantity("X_LF", "X_{LF}", "Landfill share, wet", "%", "BM_LF_W / BM_T_W * 100"),
    Quantity("X_OB_D", "X_{OB,D}", "Open-burn share, dry", "%", "BM_OB_D / BM_T_D * 100", "Eq. 9"),
    Quantity("X_DD_D", "X_{DD,D}", "Field-decay share, dry", "%", "BM_DD_D / BM_T_D * 100", "Eq. 10"),
    Quantity("X_LF_D", "X_{LF,D}", "Landfill share, dry", "%", "BM_LF_D / BM_T_D * 100", "Eq. 11"),
    Quantity("X_EST_TONS", "", "Share of dry tons estimated", "%", "BM_EST_D / BM_T_D * 100", places=1),
    Quantity("X_EST_MILES", "", "Share of miles estimated", "%", "VM_EST / VM * 100", places=1),
)

QUANTITIES = {quantity.key: quantity for quantity in (*SUMS, *MONTHLY, *RATIOS)}
