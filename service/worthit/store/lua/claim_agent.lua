-- Marks an agent as being solved for, and returns its state. That is empty if there is no agent.
local state, claim = KEYS[1], ARGV[1]

if redis.call('EXISTS', state) == 1 then redis.call('HSET', state, 'solving', claim) end
return redis.call('HGETALL', state)
