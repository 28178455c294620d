"""From a case file to a report: `case` reads it, `investigate` runs it, `write` saves the
result.
"""
