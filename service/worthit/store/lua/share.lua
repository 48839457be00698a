-- Stores a group's pool or outlook. Returns 0 if the claim has been withdrawn, or has run out.
local claim_key, hash = KEYS[1], KEYS[2]
local claim, keep_s = ARGV[1], ARGV[2] -- '0' sets no expiry. Fields and values follow.

if redis.call('GET', claim_key) ~= claim then return 0 end
redis.call('HSET', hash, unpack(ARGV, 3))
if keep_s ~= '0' then redis.call('EXPIRE', hash, keep_s) end
return 1
