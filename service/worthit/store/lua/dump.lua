-- All of one agent at one moment: {state, task records}.
local state, tasks = KEYS[1], KEYS[2]

return {redis.call('HGETALL', state), redis.call('HVALS', tasks)}
