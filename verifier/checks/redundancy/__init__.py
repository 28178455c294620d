"""Is each constraint needed?"""
