-- Puts a whole agent in place. Returns 0 if one exists and may not be overwritten, or else 1.
local state, tasks, history = KEYS[1], KEYS[2], KEYS[3]
local overwrite, version = ARGV[1] == '1', ARGV[2]
local format, summary, snapshot = ARGV[3], ARGV[4], ARGV[5]
local keep_tasks_ms, keep_agent_ms = ARGV[6], ARGV[7]
local first_task = 8 -- each is its id, record, serial and history entry

-- A repeat of this very call only makes a write for WAIT to cover.
if redis.pcall('HGET', state, 'version') == version then
  redis.call('HSET', state, 'version', version)
  return 1
end
if not overwrite and redis.call('EXISTS', state) == 1 then return 0 end

-- A full Redis refuses only a script's first write, and only one that adds data.
redis.call('SET', history, '')
redis.call('UNLINK', state, tasks, history)
redis.call('HSET', state, 'version', version, 'summary', summary, 'format', format,
  'tail', '0', 'snapshot', snapshot)
for i = first_task, #ARGV, 4 do
  redis.call('HSET', tasks, ARGV[i], ARGV[i + 1])
  redis.call('ZADD', history, ARGV[i + 2], ARGV[i + 3])
end
redis.call('PEXPIRE', tasks, keep_tasks_ms)
redis.call('PEXPIRE', history, keep_tasks_ms)
if keep_agent_ms ~= '0' then redis.call('PEXPIRE', state, keep_agent_ms) end
return 1
