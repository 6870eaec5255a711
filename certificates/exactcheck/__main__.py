from exactcheck.command import main

raise SystemExit(main())
