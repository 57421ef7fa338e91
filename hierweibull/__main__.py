from hierweibull.cli import main

main()
