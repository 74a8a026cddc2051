from vsense.cli.main import main

raise SystemExit(main())
