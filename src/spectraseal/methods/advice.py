"""What to tell someone who chooses a method."""

from spectraseal.methods.settings import Settings


def welch_alone(settings: Settings) -> str | None:
    """A warning for a method in which no other test checks the t-test."""
    if settings.deciding.test != "welch" or settings.agreeing:
        return None
    return (
        "This method rests on welch alone, which can miss a difference between compounds. On NIST's 144 drug "
        "standards, three injections against three, it associated 101 of 20,592 pairs of different compounds "
        "with a noise model. Require a second test to agree (--supporting minmax --agree), or use "
        "--method tolerance."
    )
