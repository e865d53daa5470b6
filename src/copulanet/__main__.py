from copulanet.cli import main

raise SystemExit(main())
