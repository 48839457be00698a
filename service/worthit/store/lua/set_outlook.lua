-- Stores an agent's own outlook. Returns 0 if the agent was erased or replaced since the claim.
local state, claim, outlook = KEYS[1], ARGV[1], ARGV[2]

if redis.call('HGET', state, 'solving') ~= claim then return 0 end
-- With a new version, a worker's next commit brings its copy the outlook.
redis.call('HSET', state, 'outlook', outlook, 'version', claim)
redis.call('HDEL', state, 'solving')
return 1
