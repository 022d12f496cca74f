"""What can be wrong. Each code is declared once, with its effect, headline and remedy.

`notes` has the limitations of a result, and `checks` what the checks of a sequence can find. A caution is
declared on the function that finds it, in `casework/cautions/finders/`.
"""
