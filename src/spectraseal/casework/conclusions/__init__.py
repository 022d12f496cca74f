"""The analyst's conclusions, and the scheme that says what each needs."""
