-- A wrk script that sends one kind of request without a pause, and counts the answers by status.
-- In the path and the body, AGENT stands for an agent's number.
local requests, threads = {}, {}
statuses = {}

function setup(thread) threads[#threads + 1] = thread end

-- They are made ahead, or the time that this takes would count as waiting.
function init(args)
  local method, path, body = args[1], args[2], io.open(args[3]):read('*a')
  local headers = {['Content-Type'] = 'application/json'}
  for agent = 0, tonumber(args[4]) - 1 do
    local function filled(text) return (text:gsub('AGENT', agent)) end
    requests[agent + 1] = wrk.format(method, filled(path), headers, filled(body))
  end
end

function request() return requests[math.random(#requests)] end

function response(status) statuses[status] = (statuses[status] or 0) + 1 end

function done(summary, latency)
  local counts = {}
  for status, count in pairs(threads[1]:get('statuses')) do
    counts[#counts + 1] = string.format('"%d":%d', status, count)
  end
  local errors = summary.errors
  print(string.format('{"statuses":{%s},"broken":%d,"slowest_s":%f}', table.concat(counts, ','),
    errors.connect + errors.read + errors.write + errors.timeout, latency.max / 1e6))
end
