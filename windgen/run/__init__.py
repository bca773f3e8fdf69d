"""Plans a case, makes a realisation, runs campaigns, and says what happened."""
