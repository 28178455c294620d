"""The page of `show --html`: each row of a paper as printed, beside the row as read."""
