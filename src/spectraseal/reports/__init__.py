"""Documents for people: plots, the court report and the witness's papers, as PDF."""
