"""The signed, chained log and its store. It knows no chemistry and no roles."""
