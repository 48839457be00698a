-- Writes a worker's changes to one agent, if all that the worker assumed still holds.
-- Returns 1 if it did hold, 2 if packing is due as well, 0 if it is another worker's turn, or else
-- {state, loose records, pages} with the tasks that were named. The worker knows those of the tail.
local seen_version = ARGV[1] -- '' for an agent that does not exist
local new_version = ARGV[2] -- '' to check only
local worker, manner, summary = ARGV[3], ARGV[4], ARGV[5]
local wants_turn, awaits_replicas = string.find(manner, 't'), string.find(manner, 'r')
local keep_tasks_ms, keep_agent_ms = ARGV[6], ARGV[7] -- '0' sets no expiry
-- Then come task ids, first those assumed to be new, and then the records of the new events.
local new_ids, known_ids, events = string.match(ARGV[8], '(%d+) (%d+) (%d+)')
local first_id = 9
local first_known_id = first_id + new_ids
local first_event = first_known_id + known_ids
-- A snapshot may follow, to take the tail's place. After it comes the id and serial of each task in
-- the tail, with the place of its latest event.
local format, snapshot = ARGV[first_event + events], ARGV[first_event + events + 1]
local first_to_file = first_event + events + 2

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

local function extend_tail()
  local fields = {'version', new_version, 'summary', summary, 'tail', ''}
  for i = 0, events - 1 do
    fields[7 + 2 * i], fields[8 + 2 * i] = event_field(tail + i), ARGV[first_event + i]
  end
  fields[6] = string.format('%d', tail + events)
  redis.call('HSET', state, unpack(fields))
end

-- Returns how many tasks are loose. An error undoes nothing, so whatever can fail comes before the
-- first write. That write is an HSET, which a full Redis refuses.
local function fold_tail()
  local loose, filed, entries, folded = 0, {}, {}, {}
  if version ~= '' then
    redis.call('HLEN', tasks)
    loose = redis.call('ZCOUNT', history, 0, '+inf')
  end
  for i = first_to_file, #ARGV, 3 do
    local id, place, at = ARGV[i], tonumber(ARGV[i + 2]), #filed + 1
    local record = ARGV[first_event + place - tail]
    if place < tail then record = redis.call('HGET', state, event_field(place)) or '' end
    filed[at], filed[at + 1] = id, record
    entries[at], entries[at + 1] = ARGV[i + 1], ' ' .. id
  end
  for place = 0, tail - 1 do folded[place + 1] = event_field(place) end

  redis.call('HSET', state, 'version', new_version, 'summary', summary, 'tail', '0',
    'format', format, 'snapshot', snapshot)
  if version == '' then redis.call('UNLINK', tasks, history) end -- left by a forgotten agent
  if tail > 0 then redis.call('HDEL', state, unpack(folded)) end
  if #filed == 0 then return loose end
  redis.call('HSET', tasks, unpack(filed))
  return loose + redis.call('ZADD', history, unpack(entries))
end

local loose = 0
if snapshot then loose = fold_tail() else extend_tail() end
end_turn()

local ends_with_agent = keep_tasks_ms == keep_agent_ms
if keep_tasks_ms ~= '0'
  and (ends_with_agent or redis.call('PTTL', tasks) < tonumber(keep_tasks_ms)) then
  redis.call('PEXPIRE', tasks, keep_tasks_ms)
  redis.call('PEXPIRE', history, keep_tasks_ms)
end
if keep_agent_ms ~= '0' then
  redis.call('PEXPIRE', state, keep_agent_ms)
elseif keep_tasks_ms ~= '0' or snapshot then
  redis.call('PERSIST', state)
end
return loose >= PACK_AT and 2 or 1
