"""Who may sign what, in which state.

The rules are pure functions over records: no file, database, clock or network. The same functions guard
an append and judge the log in `verify`, so a validly signed record that breaks a rule is caught.

A rule may be loosened in a later release, but tightened only for a new schema version of its kind, since
records that passed when they were signed must pass for ever.
"""
