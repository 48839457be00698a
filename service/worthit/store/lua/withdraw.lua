-- Removes all that a group has from its members, and any claim to write more. Its settings stay.
-- Returns how many things there were. It only deletes, so a full Redis allows it.
local group = KEYS[1] -- Its outlook, its impact and the claims follow.

local removed = redis.call('UNLINK', unpack(KEYS, 2))
if redis.call('TYPE', group).ok ~= 'hash' then return removed end
removed = removed + redis.call('HDEL', group, 'experience')
if redis.call('HEXISTS', group, 'settings') == 0 then redis.call('UNLINK', group) end
return removed
