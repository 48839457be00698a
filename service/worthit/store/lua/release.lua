-- Gives up a claim, unless it is another solver's by now.
local claim_key, claim = KEYS[1], ARGV[1]

if redis.call('GET', claim_key) == claim then redis.call('DEL', claim_key) end
return 1
