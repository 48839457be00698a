-- Writes a worker's changes to one agent, if all that the worker assumed still holds.
-- Returns 1 if it did hold, 2 if packing is due as well, 0 if it is another worker's turn, or else
-- {state, loose records, pages} with the tasks that were named.
local seen_version = ARGV[1] -- '' for an agent that does not exist
local new_version = ARGV[2] -- '' to check only
local worker, wants_turn, awaits_replicas = ARGV[3], ARGV[4] == '1', ARGV[5] == '1'
local format, summary, snapshot = ARGV[6], ARGV[7], ARGV[8] -- snapshot is '' to extend the tail
local keep_tasks_ms, keep_agent_ms = ARGV[9], ARGV[10] -- '0' sets no expiry
-- Then come task ids, first those assumed to be new. Then each event: task id, record and serial.
local first_id = 13
local first_known_id = first_id + ARGV[11]
local first_event = first_known_id + ARGV[12]

local TURN_MS = 100

local stored = redis.call('HMGET', state, 'version', 'tail', 'turn_of', 'turn_ends')
local version, tail, turn_of = stored[1] or '', tonumber(stored[2]) or 0, stored[3]

local function clock_ms()
  local time = redis.call('TIME')
  return time[1] * 1000 + math.floor(time[2] / 1000)
end

-- WAIT covers only this connection's writes, so an answer that changes nothing must make one.
local function confirm()
  if awaits_replicas and version ~= '' then redis.call('HSET', state, 'version', version) end
  return 1
end

-- This very commit was made before, and its reply was lost.
if version == new_version and version ~= '' then return confirm() end

-- A worker that keeps losing the race for a busy agent takes a turn, so that it cannot starve.
-- A turn that ends far ahead was given by a master whose clock ran fast.
local turn_left_ms = turn_of and turn_of ~= worker and (tonumber(stored[4]) or 0) - clock_ms()
local others_turn = turn_left_ms and turn_left_ms > 0 and turn_left_ms <= TURN_MS
if others_turn and (new_version ~= '' or wants_turn) then return 0 end

local records, numbers = {}, {}
local function look_up(first, last)
  if version == '' then return end
  for i = first, last do records[#records + 1] = find(ARGV[i], numbers) end
end
look_up(first_id, first_known_id - 1)
if version ~= seen_version or #records > 0 or next(numbers) then
  look_up(first_known_id, first_event - 1)
  local pages = {}
  for number in pairs(numbers) do
    pages[#pages + 1] = redis.call('HGET', tasks, page_field(number)) or ''
  end
  if wants_turn and version ~= '' then
    redis.call('HSET', state, 'turn_of', worker, 'turn_ends', clock_ms() + TURN_MS)
  end
  local copy_is_good = version == seen_version and new_version == ''
  return {not copy_is_good and redis.call('HGETALL', state), records, pages}
end

local function end_turn()
  if turn_of and not others_turn then redis.call('HDEL', state, 'turn_of', 'turn_ends') end
end
if new_version == '' then
  end_turn()
  return confirm()
end

-- An error undoes nothing, so whatever can fail comes before the first write. That write is an
-- HSET, which a full Redis refuses.
local loose = 0
if version ~= '' then
  if first_id == first_known_id then redis.call('HLEN', tasks) end
  loose = redis.call('ZCOUNT', history, 0, '+inf')
end
local fields = {'version', new_version, 'summary', summary, 'format', format, 'tail', '0'}
if snapshot ~= '' then
  fields[9], fields[10] = 'snapshot', snapshot
else
  for i = first_event, #ARGV, 3 do
    fields[#fields + 1] = string.format('event:%d', tail)
    fields[#fields + 1] = ARGV[i + 1]
    tail = tail + 1
  end
  fields[8] = string.format('%d', tail)
end
redis.call('HSET', state, unpack(fields))
end_turn()
if version == '' then redis.call('UNLINK', tasks, history) end -- left by a forgotten agent

for i = first_event, #ARGV, 3 do
  redis.call('HSET', tasks, ARGV[i], ARGV[i + 1])
  loose = loose + redis.call('ZADD', history, ARGV[i + 2], ' ' .. ARGV[i])
end

local ends_with_agent = keep_tasks_ms == keep_agent_ms
if keep_tasks_ms ~= '0'
  and (ends_with_agent or redis.call('PTTL', tasks) < tonumber(keep_tasks_ms)) then
  redis.call('PEXPIRE', tasks, keep_tasks_ms)
  redis.call('PEXPIRE', history, keep_tasks_ms)
end
if keep_agent_ms ~= '0' then
  redis.call('PEXPIRE', state, keep_agent_ms)
elseif keep_tasks_ms ~= '0' or snapshot ~= '' then
  redis.call('PERSIST', state)
end

if snapshot ~= '' and tail > 0 then
  local folded = {}
  for place = 0, tail - 1 do folded[place + 1] = string.format('event:%d', place) end
  redis.call('HDEL', state, unpack(folded))
end
return loose >= PACK_AT and 2 or 1
