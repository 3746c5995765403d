from biomass_desktop.cli import main

main()
