"""What an instance and a solution are: records, terms, ranks and the rules."""
