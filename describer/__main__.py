from describer.cli.main import main

main()
