-- A page of an agent's tasks, newest first: {format, task records}. Nil if there is no agent.
local state, tasks, history = KEYS[1], KEYS[2], KEYS[3]
local highest_serial, count = ARGV[1], ARGV[2]

if redis.call('EXISTS', state) == 0 then return false end
local records = {}
local entries = redis.call('ZREVRANGEBYSCORE', history, highest_serial, '-inf', 'LIMIT', 0, count)
for place, entry in ipairs(entries) do
  records[place] = redis.call('HGET', tasks, string.match(entry, ' (.*)') or '')
end
return {redis.call('HGET', state, 'format'), records}
