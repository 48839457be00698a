-- Removes all of one agent, and what an import of it has left.
local history = KEYS[3]

-- WAIT covers only this connection's writes, so even a repeat must make one. A full Redis may
-- refuse it, and must still let go of the agent.
redis.pcall('SET', history, '')
return redis.call('UNLINK', unpack(KEYS))
