from hazard.cli.main import main

main()
