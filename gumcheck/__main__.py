from gumcheck.cli import main

main()
