-- A wrk script that cycles through the requests in a file, and checks every reply.
-- Its arguments, from `run_load` in load.py, are the file, an id for this run, and then three for
-- each kind of request: the status, first bytes and minimum length that its replies must have.
local requests, kinds, sent, threads = {}, {}, 0, {}
local run_id
wrong = 0

function setup(thread) table.insert(threads, thread) end

function init(args)
  run_id = args[2]
  for at = 3, #args, 3 do
    local status, min_length = tonumber(args[at]), tonumber(args[at + 2])
    local start = args[at + 1]
    table.insert(kinds, {status = status, start = start, min_length = min_length, pending = 0})
  end
  for kind, text in io.open(args[1]):read("*a"):gmatch("(%d+) (%Z+)") do
    table.insert(requests, {kind = kinds[tonumber(kind)], text = text})
  end
end

function request()
  sent = sent + 1
  local chosen = requests[sent % #requests + 1]
  chosen.kind.pending = chosen.kind.pending + 1
  if not chosen.text:find("@@", 1, true) then return chosen.text end
  return (chosen.text:gsub("@@@@@@@@@@@@", string.format("%s%08d", run_id, sent)))
end

-- wrk does not say which request a reply answers, so a reply must match a kind that has a request
-- pending. The kinds are in order of longest reply, so a long reply is not counted as a short one.
function response(status, _, body)
  for _, kind in ipairs(kinds) do
    if kind.pending > 0 and status == kind.status and #body >= kind.min_length
        and body:sub(1, #kind.start) == kind.start then
      kind.pending = kind.pending - 1
      return
    end
  end
  wrong = wrong + 1
end

function done(summary, latency)
  local errors = summary.errors
  local failed = threads[1]:get("wrong") + errors.connect + errors.read + errors.write + errors.timeout
  print(summary.requests, summary.duration, latency:percentile(99), failed)
end
