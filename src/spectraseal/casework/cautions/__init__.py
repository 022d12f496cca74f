"""What a reader of signed records should know, though no rule was broken."""
