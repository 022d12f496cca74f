"""Earlier releases, each kept whole, so that a record is recomputed and judged by the code that made it."""
