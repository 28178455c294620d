"""Other data for a script that was run, made from the arguments that its builder really got.

`tables` finds the tables in the arguments, and `axes` the labels that they share. A `variant` keeps
some of the labels and changes some numbers. `search` draws variants, has the user's code build
them, and shrinks one that fails. `display` shows it as the user's tables.
"""
