from decimal import Decimal
from itertools import product

from hypothesis import given
from hypothesis import strategies as st

from biomass_desktop.accounting.methods.carbon import Fate, abatement
from biomass_desktop.records.assumptions import FATES
from tests.accounting.methods.viewing import exactly, rows, view
from tests.projects import load

SHARE = st.decimals(0, 1, places=4)
GWP = st.decimals(1, 400, places=1)


def conserving(carbon, stabilised, as_methane, n2o):
    gas = carbon * (1 - stabilised)
    return Fate(gas * (1 - as_methane) * 44 / 12, gas * as_methane * 16 / 12, n2o / 100, carbon * stabilised)


@given(SHARE, st.tuples(SHARE, SHARE, SHARE), st.tuples(SHARE, SHARE, SHARE), GWP, GWP)
def test_modified_stock_equals_biogenic_for_any_two_fates_that_conserve_carbon(carbon, one, other, gwp_ch4, gwp_n2o):
    abated = abatement(conserving(carbon, *one), conserving(carbon, *other), gwp_ch4, gwp_n2o)
    assert abated["modified_stock"] == exactly(abated["biogenic"])


def test_the_identity_fails_if_carbon_is_lost():
    whole = conserving(Decimal("0.5"), Decimal(0), Decimal(0), Decimal(0))
    abated = abatement(whole, whole._replace(co2=Decimal(1)), Decimal(21), Decimal(310))
    assert abated["biogenic"] > 0 == abated["modified_stock"]


def test_our_own_fates_conserve_carbon(project):
    load(project, source="Flat", dry_tons=10)
    for baseline, fate in product(("as recorded", *FATES), FATES):
        result = view(project, "carbon", baseline=baseline, project=fate, pile_stable_pct=3, carbon_pct=48)
        assert result["modified_stock"] == exactly(result["biogenic"])


def test_each_fates_gases(project):
    load(project, source="Flat", dry_tons=10)
    result = view(project, "carbon")
    fates = rows(result, "Tons from one dry ton")
    assert fates["Field decay"] == [
        exactly(x) for x in (0.4625 * 44 / 12, 0.05, 0, 0, 1.05, 1.05 + 0.4625 * 44 / 12, 1.05)
    ]
    assert fates["Pile burn"][4] == exactly(0.005 * 0.95 * 21 + 0.00015 * 310)
    assert fates["Landfill"][1:4] == [exactly(0.5 * 0.5 * 0.4 * 0.5 * 16 / 12 * 0.25), 0, Decimal("0.25")]
    assert fates["Pyrolysis"][6] == exactly(-0.3 * 0.75 * 0.8 * 44 / 12)
    assert result["simplified"] == exactly(5 * 1.05 + 5 * 0.14625)


def test_more_carbon_than_the_wood_holds_gives_no_result(project):
    load(project)
    result = view(project, "carbon", project="pyrolysis", char_yield_pct=60, char_carbon_pct=100, char_stable_pct=100)
    assert result.values["biogenic"] is None
    assert "than the wood holds" in result.missing[0]
