"""The trusted core: exact arithmetic on the tree. It shares no code with `smt` or `milp`."""
