-- What the next step of packing works on, or nil if there is nothing to do:
-- {ticket, where the sweep goes on, the last page to shed, loose tasks, pages}.
local new_ticket, now, budget = ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3])
local MOST_LOOSE, MOST_LOOSE_BYTES, MOST_PAGES, SWEEP_STEP = 256, 262144, 32, 64

local stored = redis.call('HMGET', tasks, TICKET, WEIGHT, SWEPT)
local excess, swept = (tonumber(stored[2]) or 0) - budget, tonumber(stored[3]) or 0
local waiting = redis.call('ZCOUNT', history, 0, '+inf')
if waiting < PACK_AT and excess <= 0 or redis.call('EXISTS', tasks) == 0 then return false end
-- Whoever writes first uses the ticket up, so pages cannot change between this and pack.lua.
if not stored[1] then redis.call('HSET', tasks, TICKET, new_ticket) end

local pages, is_taken = {}, {}
local function take(number)
  if is_taken[number] then return end
  is_taken[number] = true
  pages[#pages + 1] = {number, redis.call('HGET', tasks, page_field(number)) or ''}
end

local function labels_after(number)
  local below = string.format('(%d', -number)
  return redis.call('ZREVRANGEBYSCORE', history, below, '-inf', 'LIMIT', 0, SWEEP_STEP)
end

-- Each is {entry, record, the page before it, whether it belongs within that page}.
local loose, bytes = {}, 0
local count = math.max(math.min(waiting - LEFT_LOOSE, MOST_LOOSE), 0)
count = count - count % (PACK_AT - LEFT_LOOSE) -- whole pages deflate best
local entries = redis.call('ZRANGEBYSCORE', history, 0, '+inf', 'WITHSCORES', 'LIMIT', 0, count)
for i = 1, #entries, 2 do
  if bytes > MOST_LOOSE_BYTES or #pages >= MOST_PAGES then break end
  local record, serial = redis.call('HGET', tasks, id_in(entries[i])) or '', entries[i + 1]
  local label = redis.call('ZRANGEBYSCORE', history, '-' .. serial, '(0', 'LIMIT', 0, 1)[1]
  local number, last = read_label(label or '0 0 0 0')
  local is_within = tonumber(serial) <= last
  if is_within then take(number) end
  loose[#loose + 1], bytes = {entries[i], record, number, is_within}, bytes + #record
end

-- Over its budget, an agent sheds its oldest pages. One that was shed weighs nothing.
local shed_through, most = 0, #pages + MOST_PAGES
while excess > 0 and #pages < most do
  local labels = labels_after(shed_through)
  if #labels == 0 then break end
  for _, label in ipairs(labels) do
    if excess <= 0 or #pages >= most then break end
    local number, _, _, weight = read_label(label)
    if weight > 0 then take(number) end
    shed_through, excess = number, excess - weight
  end
end

-- The sweep for expired tasks goes round, because a long task outlives later ones.
local labels = labels_after(swept)
swept = #labels == SWEEP_STEP and read_label(labels[#labels]) or 0
for _, label in ipairs(labels) do
  local number, _, due = read_label(label)
  if due < now and #pages >= most then
    swept = number - 1
    break
  end
  if due < now then take(number) end
end
return {stored[1] or new_ticket, swept, shed_through, loose, pages}
