"""From JSON to the typed values that the core's rules take. Shapes and limits are checked here."""
