"""Error rates of the statement that is signed: detected, inconclusive or not detected."""
