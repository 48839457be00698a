-- Sets a key that a deletion needs, even on a full Redis: that refuses only a script's first write,
-- and only one that adds data.
local key, value, keep_s = KEYS[1], ARGV[1], ARGV[2]

redis.call('DEL', key)
redis.call('SET', key, value, 'EX', keep_s)
return 1
