"""The errors that a user can cause. Each message says what happened and what to do next."""


class SpectrasealError(Exception):
    """Base of every expected failure. The command line prints it and exits with 2."""


class InputError(SpectrasealError):
    """A file or a value cannot be used. The message names the file, the place and the cause."""


class RefusedError(SpectrasealError):
    """The input is well formed, but a rule of the lab or a limit of the method forbids the step."""


class WrongPassphraseError(RefusedError):
    """A key file does not open with the passphrase that was given."""


class StoreError(SpectrasealError):
    """The lab's store cannot be opened, read or written, or holds damaged records."""


class SetupError(SpectrasealError):
    """Something that this step needs is not installed."""
