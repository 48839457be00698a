-- A wrk script: made-up ride offers to random agents, and a report on each that pays well.
-- `made_up_ride` in fleet.py draws the same market.
local ffi = require('ffi')
ffi.cdef('typedef struct { long s, us; } timeval; int gettimeofday(timeval *, void *);')

local OFFER = '{"agent_id":"driver-%d","task_id":"%s","duration_s":%.0f,"quote":%.2f,'
  .. '"distance":%.2f,"waited_s":%.0f%s}'
local WHERE = ',"place":%s,"destination":%s,"shift_ends_at":"%s"'
local REPORT = '{"agent_id":"driver-%d","task_id":"%s","reward":%.2f,"duration_s":%.0f}'
local IDLE = '{"agent_id":"driver-%d","place":%s,"shift_ends_at":"%s"%s}'
local MOVE = '{"to":%s,"duration_s":%d,"distance":%.1f}'
local HEADERS = {['Content-Type'] = 'application/json'}

local agents, batch, run, with_reports, rate, lag, places, idle_moves
local offers, due, first_due, last_due = 0, {}, 1, 0

-- One of the 20 by 15 places of city.py.
local function place()
  local spot = math.random(300) - 1
  if places == 'labels' then return string.format('"zone-%d"', spot) end
  return string.format('{"lat":%.5f,"lon":%.5f}',
    41.8 + 0.012 * (math.floor(spot / 20) + math.random() - 0.5),
    -87.8 + 0.016 * (spot % 20 + math.random() - 0.5))
end

local function shift_end()
  return os.date('!%Y-%m-%dT%H:%M:%SZ', os.time() + math.random(3600, 8 * 3600))
end

local function where()
  if places == 'none' then return '' end
  return WHERE:format(place(), place(), shift_end())
end

-- Each call comes from a new place, so it is news and has to be stored.
local function idle()
  local moves = {}
  for number = 1, idle_moves do
    local duration_s = math.random(120, 900)
    moves[number] = MOVE:format(place(), duration_s, duration_s / 120)
  end
  local listed = idle_moves > 0 and ',"moves":[' .. table.concat(moves, ',') .. ']' or ''
  return IDLE:format(math.random(agents) - 1, place(), shift_end(), listed)
end

local function offer()
  offers = offers + 1
  local agent, task = math.random(agents) - 1, string.format('%s-%026d', run, offers)
  local duration_s = 240 + 2160 * math.random() ^ 2
  local distance = duration_s / 3600 * (12 + 30 * math.random())
  local quote = 2.5 + 1.1 * distance + duration_s / 300
  if with_reports and quote / duration_s * 3600 > 48 then
    last_due = last_due + 1
    due[last_due] = REPORT:format(
      agent, task, quote * (1 + 0.3 * math.random()), duration_s * (0.9 + 0.3 * math.random()))
  end
  local waited_s = -120 * math.log(1 - math.random())
  return OFFER:format(agent, task, duration_s, quote, distance, waited_s, where())
end

local function report()
  local body = due[first_due]
  due[first_due], first_due = nil, first_due + 1
  return body
end

local clock, next_at = ffi.new('timeval'), nil
local function keep_to_the_rate()
  ffi.C.gettimeofday(clock, nil)
  local now = tonumber(clock.s) + tonumber(clock.us) / 1e6
  next_at = (next_at or now) + 1 / rate
  return math.max(0, (next_at - now) * 1000)
end

function init(args)
  agents, batch, run, rate = tonumber(args[1]), tonumber(args[2]), args[3], tonumber(args[5])
  with_reports, places, idle_moves = args[4] == 'reports', args[7], tonumber(args[8])
  -- A report waits until its offer has surely been answered.
  lag = 8 * tonumber(args[6]) * batch
  math.randomseed(tonumber(run, 16))
  if rate > 0 then delay = keep_to_the_rate end
end

local checked = false
function request()
  -- wrk asks once only to check the script, and does not send that request.
  if not checked then
    checked = true
    return wrk.format('GET', '/healthz')
  end
  local path, make = '/propose', offer
  if idle_moves then path, make = '/idle', idle end
  if last_due - first_due >= lag + batch then path, make = '/complete', report end
  if batch == 1 then return wrk.format('POST', path, HEADERS, make()) end
  local items = {}
  for number = 1, batch do items[number] = make() end
  return wrk.format('POST', path .. '/batch', HEADERS, '{"items":[' .. table.concat(items, ',') .. ']}')
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format(
    '{"requests":%d,"seconds":%f,"errors":%d,"p50_ms":%f,"p99_ms":%f,"slowest_ms":%f}',
    summary.requests, summary.duration / 1e6,
    errors.connect + errors.read + errors.write + errors.status + errors.timeout,
    latency:percentile(50) / 1000, latency:percentile(99) / 1000, latency.max / 1000))
end
