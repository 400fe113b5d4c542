-- Sends the requests in a file in turn, and checks every reply. See load.py for the arguments.
local requests, sent, threads = {}, 0, {}
local status_wanted, marker, min_length, run_id
wrong = 0

function setup(thread) table.insert(threads, thread) end

function init(args)
  for text in io.open(args[1]):read("*a"):gmatch("%Z+") do table.insert(requests, text) end
  status_wanted, marker, min_length, run_id = tonumber(args[2]), args[3], tonumber(args[4]), args[5]
end

function request()
  sent = sent + 1
  local text = requests[sent % #requests + 1]
  if not text:find("@@", 1, true) then return text end
  return (text:gsub("@@@@@@@@@@@@", string.format("%s%08d", run_id, sent)))
end

function response(status, _, body)
  if status ~= status_wanted or #body < min_length or not body:find(marker, 1, true) then
    wrong = wrong + 1
  end
end

function done(summary, latency)
  local errors = summary.errors
  local failed = threads[1]:get("wrong") + errors.connect + errors.read + errors.write + errors.timeout
  print(summary.requests, summary.duration, latency:percentile(99), failed)
end
