from menulab.cli import main

main()
