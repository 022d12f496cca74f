"""How a benchmark ends: it names what it missed, and its exit code says whether it missed anything."""


def outcome(claims):
    """1 unless every claim holds. `claims` gives, for each one in words, whether it held."""
    missed = [claim for claim, holds in claims.items() if not holds]
    for claim in missed:
        print(f"MISSED: {claim}")
    print(f"{len(claims) - len(missed)} of {len(claims)} claims hold.")
    return int(bool(missed) or not claims)
