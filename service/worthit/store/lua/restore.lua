-- Puts a whole agent in place, with the tasks that stage.lua has gathered. Returns 1 if it did, 0 if
-- the agent exists and may not be overwritten, and -1 if the staged tasks are gone.
local staged_tasks, staged_history = KEYS[4], KEYS[5]
local overwrite, version, steps = ARGV[1] == '1', ARGV[2], ARGV[3]
local format, summary, snapshot = ARGV[4], ARGV[5], ARGV[6]
local keep_tasks_ms, keep_agent_ms = ARGV[7], ARGV[8]

-- A repeat of this very call only makes a write for WAIT to cover.
if redis.pcall('HGET', state, 'version') == version then
  redis.call('HSET', state, 'version', version)
  return 1
end
local is_staged = redis.call('HGET', staged_tasks, TICKET) == version .. ' ' .. steps
if not overwrite and redis.call('EXISTS', state) == 1 then
  if is_staged then redis.call('UNLINK', staged_tasks, staged_history) end
  return 0
end
if steps ~= '0' and not is_staged then return -1 end

-- A full Redis refuses only a script's first write, and only one that adds data.
redis.call('SET', history, '')
redis.call('UNLINK', state, tasks, history)
redis.call('HSET', state, 'version', version, 'summary', summary, 'format', format,
  'tail', '0', 'snapshot', snapshot)
if is_staged then
  redis.call('RENAME', staged_tasks, tasks)
  redis.call('RENAME', staged_history, history)
  redis.call('HDEL', tasks, TICKET)
  redis.call('PEXPIRE', tasks, keep_tasks_ms)
  redis.call('PEXPIRE', history, keep_tasks_ms)
end
if keep_agent_ms ~= '0' then redis.call('PEXPIRE', state, keep_agent_ms) end
return 1
