"""All that engine 1 did differently from today's engine, kept so that its records replay.

Each module offers a call of today's engine under the same signature, and passes in the old behaviour.
Nothing outside this folder tests the engine's number.
"""
