from biomass_desktop.ui.page import Page


class WeighPage(Page):
    pass
