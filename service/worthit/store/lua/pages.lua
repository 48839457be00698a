-- How an agent's tasks are laid out. This stands before each script that reads or writes them.
--
--             In the hash `tasks`              In the sorted set `history`
-- Loose task  Its record, under its id         '<anything> <id>', scored by its serial
-- Page        Its bytes, under PAGE .. number  Its label, scored by minus its number
--
-- The newest records are the tail of events in the hash `state`. One there is newer than a loose
-- one of the same task, and that is newer than one in a page. Format 1 had no pages.
local state, tasks, history = KEYS[1], KEYS[2], KEYS[3]

-- No task id starts with this byte, which UTF-8 never uses.
local PAGE, BUCKET, WEIGHT, TICKET, SWEPT = '\255p', '\255b', '\255weight', '\255ticket', '\255swept'
local PACK_AT, LEFT_LOOSE = 34, 2

local function id_in(entry) return string.match(entry, ' (.*)') or '' end

-- Its number, its last serial, when its first task expires, and the bytes that shedding would free.
local function read_label(label)
  local number, last, due, weight = string.match(label, '^(%d+) (%d+) (%d+) (%d+)')
  return tonumber(number), tonumber(last), tonumber(due), tonumber(weight)
end

local function event_field(place) return string.format('event:%d', place) end
local function page_field(number) return string.format('%s%d', PAGE, number) end

-- The index from ids to pages. An entry is four bytes of the id's digest and the page's number. It
-- lies in the first bucket that had room, of those named by the digest's first one to four digits.
-- So the index grows without ever being rebuilt.
local function buckets_of(id)
  local digest = redis.sha1hex(id)
  local name = BUCKET .. digest
  return struct.pack('>I4', tonumber(string.sub(digest, -8), 16)),
    {string.sub(name, 1, 3), string.sub(name, 1, 4), string.sub(name, 1, 5), string.sub(name, 1, 6)}
end

-- Returns the task's loose record. If there is none, notes each page that may hold it in `pages`.
local function find(id, pages)
  local mark, names = buckets_of(id)
  local found = redis.call('HMGET', tasks, id, unpack(names))
  if found[1] then return found[1] end
  for depth = 2, #found do
    local bucket = found[depth]
    local at = bucket and string.find(bucket, mark, 1, true)
    while at do
      if at % 8 == 1 then pages[struct.unpack('>I4', bucket, at + 4)] = true end
      at = string.find(bucket, mark, at + 1, true)
    end
  end
end
