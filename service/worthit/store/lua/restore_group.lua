-- Puts a whole group in place. Returns 0 if one exists and may not be overwritten, or else 1.
local group = KEYS[1]
local overwrite, format, settings, experience = ARGV[1] == '1', ARGV[2], ARGV[3], ARGV[4]

if not overwrite and redis.call('EXISTS', group) == 1 then return 0 end
redis.call('SET', group, '') -- refused by a full Redis, before anything is lost
redis.call('UNLINK', group)
redis.call('HSET', group, 'format', format, 'settings', settings, 'experience', experience)
return 1
