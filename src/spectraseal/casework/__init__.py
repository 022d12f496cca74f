"""Record kinds, the rules, the Lab API, verification and replay."""
