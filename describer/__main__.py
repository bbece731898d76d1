from describer.app.cli import main

main()
