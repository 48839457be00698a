"""What would the agent earn meanwhile, and what is it worth to end up there?

Start at `opportunity`. One steady market is priced by the threshold of `market` and `pace`, places
and hours by `outlook`, and several slots by `slots`.
"""
