-- Removes all that a group has from its members, and any claim to write more. Its settings stay.
-- Returns how many things there were. It only deletes, so a full Redis allows it.
local group, outlook, pool_claim, outlook_claim = KEYS[1], KEYS[2], KEYS[3], KEYS[4]

local removed = redis.call('UNLINK', outlook, pool_claim, outlook_claim)
if redis.call('TYPE', group).ok ~= 'hash' then return removed end
removed = removed + redis.call('HDEL', group, 'experience')
if redis.call('HEXISTS', group, 'settings') == 0 then redis.call('UNLINK', group) end
return removed
