-- One agent at one moment: {state, the labels of its pages, its loose tasks' entries}, then the
-- records of as many loose tasks as fit a short reply. All come oldest first.
local MOST_BYTES = 1048576

local entries, records, bytes = redis.call('ZRANGEBYSCORE', history, 0, '+inf'), {}, 0
for place, entry in ipairs(entries) do
  if bytes > MOST_BYTES then break end
  records[place] = redis.call('HGET', tasks, id_in(entry)) or ''
  bytes = bytes + #records[place]
end
local labels = redis.call('ZREVRANGEBYSCORE', history, '(0', '-inf')
return {redis.call('HGETALL', state), labels, entries, records}
