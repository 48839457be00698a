-- Writing pages. This stands after pages.lua, before each script that needs it.
local FULL_BUCKET_BYTES = 500

local function index(id, number)
  local mark, names = buckets_of(id)
  for depth, name in ipairs(names) do
    local bucket = redis.call('HGET', tasks, name) or ''
    if #bucket + 8 <= FULL_BUCKET_BYTES or depth == #names then
      return redis.call('HSET', tasks, name, bucket .. mark .. struct.pack('>I4', number))
    end
  end
end

local function unindex(id, number)
  local mark, names = buckets_of(id)
  for _, name in ipairs(names) do
    local bucket = redis.call('HGET', tasks, name) or ''
    local at = string.find(bucket, mark .. struct.pack('>I4', number), 1, true)
    if at and #bucket == 8 then return redis.call('HDEL', tasks, name) end
    if at then
      local rest = string.sub(bucket, 1, at - 1) .. string.sub(bucket, at + 8)
      return redis.call('HSET', tasks, name, rest)
    end
  end
end

-- From ARGV[at] on, each page is its number, its label ('' to drop it), its bytes, how many ids came
-- and went, and those ids. Returns the weight of all pages.
local function put_pages(at)
  local gained = 0
  while at <= #ARGV do
    local number, label, page = ARGV[at], ARGV[at + 1], ARGV[at + 2]
    local first_gone = at + 5 + ARGV[at + 3]
    local next_page = first_gone + ARGV[at + 4]
    local old = redis.call('ZRANGEBYSCORE', history, '-' .. number, '-' .. number)[1]
    if old then
      gained = gained - select(4, read_label(old))
      redis.call('ZREM', history, old)
    end
    if label == '' then
      redis.call('HDEL', tasks, PAGE .. number)
    else
      gained = gained + select(4, read_label(label))
      redis.call('HSET', tasks, PAGE .. number, page)
      redis.call('ZADD', history, '-' .. number, label)
    end
    for i = at + 5, first_gone - 1 do index(ARGV[i], number) end
    for i = first_gone, next_page - 1 do unindex(ARGV[i], number) end
    at = next_page
  end
  return redis.call('HINCRBY', tasks, WEIGHT, string.format('%d', gained))
end
