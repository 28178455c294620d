"""Is each big-M large enough, and not too large?"""
