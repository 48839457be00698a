-- Adds pages to the tasks of an agent that is being imported. The keys are the staged ones.
-- Returns 0 if the steps before this one are gone: another import took over, or they expired.
local ticket, step, keep_ms = ARGV[1], tonumber(ARGV[2]), ARGV[3]
local function after(steps) return string.format('%s %d', ticket, steps) end

local progress = redis.call('HGET', tasks, TICKET)
if progress == after(step + 1) then return 1 end -- a repeat of this very call
if step > 0 and progress ~= after(step) then return 0 end
if step == 0 then
  redis.call('SET', history, '') -- a full Redis refuses only a first write that adds data
  redis.call('UNLINK', tasks, history)
end
redis.call('HSET', tasks, TICKET, after(step + 1))
put_pages(4)
redis.call('PEXPIRE', tasks, keep_ms)
redis.call('PEXPIRE', history, keep_ms)
return 1
