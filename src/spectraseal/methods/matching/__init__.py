"""How rare a spectrum is: match probabilities, and the tables that they rest on."""
