"""Operations that join several subjects, and what a command shows or checks before it signs.

This package is internal. `spectraseal.api` lists the names that programs may rely on.
"""
