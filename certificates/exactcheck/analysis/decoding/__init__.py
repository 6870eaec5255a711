"""From JSON to the typed values that the rules of analysis take. Shapes and limits are checked here."""
