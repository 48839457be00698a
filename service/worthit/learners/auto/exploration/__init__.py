"""Is a task worth taking only to find out what it pays?"""
