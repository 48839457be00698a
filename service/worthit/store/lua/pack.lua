-- Puts pages in place of the loose tasks that they now hold. Returns 1 if there is more to pack.
local budget, ticket, swept = tonumber(ARGV[1]), ARGV[2], ARGV[3]
local first_loose = 5 -- each is its entry and its record, as they were read
local first_page = first_loose + ARGV[4]

if redis.call('HGET', tasks, TICKET) ~= ticket then return 0 end
redis.call('HSET', tasks, SWEPT, swept) -- refused by a full Redis, before anything is lost
redis.call('HDEL', tasks, TICKET)
local weight = put_pages(first_page)

for i = first_loose, first_page - 1, 2 do
  local id = id_in(ARGV[i])
  local record = redis.call('HGET', tasks, id)
  -- One that was reported meanwhile stays loose.
  if not record or record == ARGV[i + 1] then
    redis.call('HDEL', tasks, id)
    redis.call('ZREM', history, ARGV[i])
  end
end
return (weight > budget or redis.call('ZCOUNT', history, 0, '+inf') >= PACK_AT) and 1 or 0
