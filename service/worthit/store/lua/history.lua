-- An agent's tasks from a serial down, or nil if there is no agent: {format, lowest, loose records,
-- pages}, with the whole tail after the loose records.
-- Below the serial `lowest` some may be left out. It is 0 if none is.
local highest, count = ARGV[1], tonumber(ARGV[2])
local MOST_LOOSE_BYTES, MOST_PAGES, TASKS_PER_PAGE = 1048576, 64, 16

if redis.call('EXISTS', state) == 0 then return false end
local lowest, records, bytes = 0, {}, 0
local entries = redis.call('ZREVRANGEBYSCORE', history, highest, 0, 'WITHSCORES', 'LIMIT', 0, count)
for i = 1, #entries, 2 do
  local record = redis.call('HGET', tasks, id_in(entries[i]))
  if record then records[#records + 1], bytes = record, bytes + #record end
  if i == 2 * count - 1 or bytes > MOST_LOOSE_BYTES then
    lowest = tonumber(entries[i + 1])
    break
  end
end
for place = 0, (tonumber(redis.call('HGET', state, 'tail')) or 0) - 1 do
  records[#records + 1] = redis.call('HGET', state, event_field(place)) or nil
end

local pages, most = {}, math.min(math.ceil(count / TASKS_PER_PAGE) + 1, MOST_PAGES)
local labels = redis.call('ZRANGEBYSCORE', history, '-' .. highest, '(0', 'LIMIT', 0, most + 1)
for place = 1, math.min(#labels, most) do
  pages[place] = redis.call('HGET', tasks, page_field(read_label(labels[place]))) or ''
end
if #labels > most then lowest = math.max(lowest, (read_label(labels[most]))) end
return {redis.call('HGET', state, 'format'), lowest, records, pages}
