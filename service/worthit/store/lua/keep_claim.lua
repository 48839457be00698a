-- Sets how long a claim still holds, unless it is another solver's by now. 0 gives it up.
local claim_key, claim, keep_ms = KEYS[1], ARGV[1], ARGV[2]

if redis.call('GET', claim_key) == claim then redis.call('PEXPIRE', claim_key, keep_ms) end
return 1
