#!lua flags=allow-oom
-- Every change of a job after its creation. A script is atomic, so a job's record and its place in RQ's
-- queue and registry never disagree, whichever process dies; and it runs while Redis is full, so accepted
-- jobs still end. All times are Redis's own. layout.py names the same keys.

local queue, taken, leases = KEYS[1], KEYS[2], KEYS[3]
local given, new_result, new_log = cjson.decode(ARGV[2]), ARGV[3], ARGV[4]
local RUNNING, EXPIRING, METRICS = 'robustmip:running', 'robustmip:expiring', 'robustmip:metrics'
local SWEEPS, DEQUEUED, DELETED = 'robustmip:sweeps', 'robustmip:dequeued', 'robustmip:deleted'
local OWNERS = 'robustmip:owners'
local MAX_LOG_BYTES = 8 * 2 ^ 20

-- A script that fails halfway is not undone. So it first asks whether it may run every command that it has.
local function denied(more)
  local own, rq = 'robustmip:job:0', given.rq_job_prefix .. '0'
  local commands = {
    {'TIME'}, {'HGETALL', own}, {'HGET', rq, 'f'}, {'HSET', own, 'f', 'v'}, {'HSET', rq, 'f', 'v'}, {'HDEL', own, 'f'},
    {'HINCRBY', METRICS, 'f', '1'}, {'HINCRBYFLOAT', METRICS, 'f', '1'}, {'APPEND', own, ''}, {'STRLEN', own},
    {'SET', own, ''}, {'GETRANGE', own, '0', '0'}, {'DEL', SWEEPS, DEQUEUED, DELETED, rq}, {'EXISTS', rq},
    {'UNLINK', own, 'robustmip:idempotency:0'}, {'ZADD', 'robustmip:jobs:0', '0', 'm'}, {'ZREM', EXPIRING, 'm'},
    {'ZSCORE', leases, 'm'}, {'ZRANGE', EXPIRING, '0', '0'}, {'SADD', RUNNING, 'm'}, {'SREM', RUNNING, 'm'},
    {'SMEMBERS', RUNNING}, {'LPUSH', queue, 'm'}, {'RPUSH', queue, 'm'}, {'LREM', taken, '0', 'm'},
    {'LPOS', taken, 'm'}, {'LRANGE', taken, '0', '0'}, {'LLEN', queue}, {'ZCARD', 'robustmip:jobs:0'},
  }
  local names = {}
  for _, list in ipairs({commands, more}) do
    for _, command in ipairs(list) do
      if not redis.acl_check_cmd(unpack(command)) then table.insert(names, command[1]) end
    end
  end
  return names
end

if ARGV[1] == 'rights' then return denied(given.commands) end
local missing = denied({})
if #missing > 0 then return redis.error_reply('NOPERM the Redis user may not ' .. table.concat(missing, ', ')) end

local clock = redis.call('TIME')
local timestamp = string.format('%d.%06d', clock[1], clock[2])
local now = tonumber(timestamp)

local function load(id)
  local key = 'robustmip:job:' .. id
  local stored = redis.call('HGETALL', key)
  if #stored == 0 then return nil end
  local job = {id = id, key = key, rq_key = given.rq_job_prefix .. id}
  for i = 1, #stored, 2 do job[stored[i]] = stored[i + 1] end
  return job
end

local function index(job, status) return 'robustmip:jobs:' .. job.owner .. ':' .. status end
local function id_at(position) return string.match(position, '[^-]*$') end
local function lease(job) return job.id .. ':' .. (job.execution or '') end

-- A lease's end is kept twice. Earlier releases read it from RQ's registry, from which `rq info` removes it
-- once it has lapsed. That command would also fail the job, if RQ's own record said that it had started.
local function extend_lease(job)
  redis.call('ZADD', leases, now + given.seconds, lease(job))
  redis.call('HSET', job.key, 'lease_end', now + given.seconds)
end

-- Only a courtesy: whoever waits for a job also looks now and then.
local function announce(job) redis.pcall('PUBLISH', 'robustmip:changes', job.id) end
local function note(job, text) redis.call('APPEND', job.key .. ':log', text .. '\n') end

local function observe(histogram, seconds)
  local bucket = '+Inf'
  for i = #given.buckets, 1, -1 do
    if seconds <= given.buckets[i] then bucket = given.buckets[i] end
  end
  redis.call('HINCRBY', METRICS, histogram .. ':' .. bucket, 1)
  redis.call('HINCRBYFLOAT', METRICS, histogram .. ':sum', string.format('%.6f', seconds))
end

-- Takes the job out of its present status: off the queue, or away from its worker.
local function leave(job)
  redis.call('ZREM', index(job, job.status), job.position)
  if job.status == 'queued' then
    if redis.call('LREM', taken, 0, job.id) == 0 then redis.call('LREM', queue, 1, job.id) end
    redis.call('HDEL', DEQUEUED, job.id)
  elseif job.status == 'running' then
    redis.call('HSET', job.key, 'spent', (job.spent or 0) + math.max(0, (job.last_heard or now) - job.since))
    redis.call('ZREM', leases, lease(job))
    redis.call('SREM', RUNNING, job.id)
    redis.call('HDEL', job.key, 'execution', 'lease_end')
    observe('solving', now - job.since)
  end
end

local function move(job, status)
  leave(job)
  job.status = status
  redis.call('HSET', job.key, 'status', status, 'since', timestamp)
  redis.call('ZADD', index(job, status), 0, job.position)
  announce(job)
end

-- A result is compact JSON that begins with its status and stopped_by.
local function stamp_result(job, stopped_by)
  local key = job.key .. ':result'
  if stopped_by and job.started_at then redis.call('SET', key, job.empty_result, 'NX') end
  local wanted = '"stopped_by":' .. (stopped_by and '"' .. stopped_by .. '"' or 'null')
  local head = redis.call('GETRANGE', key, 0, 99)
  local from, to = string.find(head, '"stopped_by":[^,]*')
  if from and string.sub(head, from, to) ~= wanted then
    redis.call('SET', key, string.sub(head, 1, from - 1) .. wanted .. redis.call('GETRANGE', key, to, -1))
  end
end

local function finish(job, status, stopped_by, code, detail)
  if job.cancelling then status, stopped_by, code = 'cancelled', 'cancelled', nil end
  stamp_result(job, stopped_by)
  move(job, status)
  redis.call('HSET', job.key, 'finished_at', timestamp)
  redis.call('HDEL', job.key, 'empty_result', 'cancelling')
  if code then redis.call('HSET', job.key, 'error', cjson.encode({code = code, detail = detail})) end
  note(job, code and 'Job failed: ' .. detail or 'Job ' .. status .. '.')
  redis.call('DEL', job.rq_key)
  redis.call('ZADD', EXPIRING, now + job.retention, job.id)
  redis.call('HINCRBY', METRICS, 'ended:' .. status, 1)
end

local function requeue(job, reason)
  if job.cancelling then return finish(job) end
  move(job, 'queued')
  note(job, 'Back on the queue: ' .. reason .. '.')
  redis.call('HSET', job.rq_key, 'status', 'queued')
  redis.call('LPUSH', queue, job.id)
  redis.call('HINCRBY', METRICS, 'requeued', 1)
end

local function crash(job, reason)
  local crashes = redis.call('HINCRBY', job.key, 'crashes', 1)
  if crashes < tonumber(job.max_attempts) then return requeue(job, reason) end
  local detail = 'Gave up after %d failed attempts (ROBUSTMIP_MAX_ATTEMPTS). In the last one, %s.'
  finish(job, 'failed', nil, 'too_many_attempts', string.format(detail, crashes, reason))
end

local function erase(job)
  leave(job)
  redis.call('ZREM', index(job, 'all'), job.position)
  redis.call('ZREM', EXPIRING, job.id)
  redis.call('UNLINK', job.key, job.key .. ':request', job.key .. ':result', job.key .. ':log', job.rq_key)
  -- What `rq info` leaves of a job whose lease lapsed under an earlier release.
  if redis.call('ZREM', given.rq_failed, job.id) == 1 then redis.call('DEL', given.rq_result_prefix .. job.id) end
  if job.idempotency then redis.call('DEL', job.idempotency) end
  announce(job)
end

-- The job, if the caller still holds it; with what the caller brought saved.
local function held_and_saved()
  local job = load(given.id)
  if not job or job.execution ~= given.execution then return nil end
  if new_log ~= '' and redis.call('STRLEN', job.key .. ':log') < MAX_LOG_BYTES then
    if redis.call('APPEND', job.key .. ':log', new_log) >= MAX_LOG_BYTES then
      note(job, 'The log is full: further lines from the solver are left out.')
    end
  end
  if new_result ~= '' then redis.call('SET', job.key .. ':result', new_result) end
  if given.progress then
    redis.call('HSET', job.key, 'progress', given.progress)
    announce(job)
  end
  return job
end

local transitions = {}

function transitions.start()
  local job = load(given.id)
  -- An id that is no longer in `taken` was put back by a sweep, for whichever worker comes next.
  if not redis.call('LPOS', taken, given.id) then return nil end
  if not job or job.status ~= 'queued' then
    redis.call('LREM', taken, 0, given.id)
    return nil
  end
  if tonumber(job.format) > given.format then
    redis.call('LREM', taken, 0, job.id)
    redis.call('RPUSH', queue, job.id)
    return 'newer'
  end
  observe('waiting', now - job.since)
  move(job, 'running')
  job.execution = given.execution
  local attempt = redis.call('HINCRBY', job.key, 'attempts', 1)
  redis.call('HSET', job.key, 'execution', job.execution, 'started_at', job.started_at or timestamp)
  redis.call('HSET', job.key, 'lease_seconds', given.seconds)
  redis.call('HSET', job.rq_key, 'worker_name', given.worker)
  extend_lease(job)
  redis.call('SADD', RUNNING, job.id)
  note(job, 'Attempt ' .. attempt .. ' started.')
  return {job.kind, attempt, tostring(job.time_limit - (job.spent or 0)), job.request_size}
end

function transitions.renew()
  local job = held_and_saved()
  if not job then return 'lost' end
  -- Most calls only ask for news, and write nothing.
  if tonumber(redis.call('ZSCORE', leases, lease(job)) or 0) < now + 0.9 * given.seconds then extend_lease(job) end
  return job.cancelling and 'cancelling' or 'held'
end

function transitions.release()
  local job = held_and_saved()
  if not job then return 'lost' end
  if given.ending == 'crashed' then
    crash(job, given.detail)
  elseif given.ending == 'returned' then
    requeue(job, given.detail)
  else
    finish(job, given.ending, given.stopped_by, given.code, given.detail)
  end
  return job.status
end

function transitions.cancel()
  local job = load(given.id)
  if not job or job.finished_at then return nil end
  job.cancelling = true
  if job.status == 'queued' or given.force then return finish(job) end
  redis.call('HSET', job.key, 'cancelling', 1)
end

function transitions.erase()
  local job = load(given.id)
  if not job then return nil end
  erase(job)
  redis.call('SET', DELETED, timestamp)
end

-- Redis refuses this script whenever it would refuse a write.
function transitions.ping() end

-- While Redis is stalled or away, or its machine sleeps, leases lapse through no fault of their workers, and
-- a sweep that was sent before may run ahead of the renewals. So a gap between sweeps starts a time of grace.
local function in_grace(anything_is_held)
  if not anything_is_held then
    redis.call('DEL', SWEEPS)
    return true
  end
  local gap = now - tonumber(redis.call('HGET', SWEEPS, 'last') or 0)
  if math.abs(gap) > given.seconds / 2 then redis.call('HSET', SWEEPS, 'grace_until', now + given.seconds / 2) end
  -- Most sweeps write nothing.
  if math.abs(gap) > given.seconds / 10 then redis.call('HSET', SWEEPS, 'last', timestamp) end
  return now < tonumber(redis.call('HGET', SWEEPS, 'grace_until') or 0)
end

local function is_abandoned(job, grace)
  if given.dead_worker then return redis.call('HGET', job.rq_key, 'worker_name') == given.dead_worker end
  local expiry = tonumber(redis.call('ZSCORE', leases, lease(job)) or job.lease_end or 0)
  job.last_heard = expiry - (job.lease_seconds or given.seconds)
  return not grace and expiry < now
end

-- An id is in `taken` between a worker's dequeue and its start. One that stays there has lost its worker.
local function put_back_stranded(ids, grace)
  if #ids == 0 then redis.call('DEL', DEQUEUED) end
  for i = #ids, 1, -1 do
    local seen = tonumber(redis.call('HGET', DEQUEUED, ids[i]))
    if not seen or seen > now then
      redis.call('HSET', DEQUEUED, ids[i], timestamp)
    elseif not grace and now - seen > given.seconds / 3 then
      redis.call('LREM', taken, 0, ids[i])
      redis.call('HDEL', DEQUEUED, ids[i])
      if redis.call('EXISTS', given.rq_job_prefix .. ids[i]) == 1 then redis.call('LPUSH', queue, ids[i]) end
    end
  end
end

-- Returns the id and new status of each job that it took from a silent worker, or from `dead_worker`.
function transitions.sweep()
  local recovered, running, dequeued = {}, redis.call('SMEMBERS', RUNNING), redis.call('LRANGE', taken, 0, -1)
  local grace = in_grace(#running + #dequeued > 0)
  for _, id in ipairs(running) do
    local job = load(id)
    if not job then
      redis.call('SREM', RUNNING, id)
    elseif is_abandoned(job, grace) then
      crash(job, 'its worker died or stopped answering')
      table.insert(recovered, {id, job.status})
    end
  end
  put_back_stranded(dequeued, grace)
  for _, id in ipairs(redis.call('ZRANGE', EXPIRING, '-inf', now, 'BYSCORE', 'LIMIT', 0, 500)) do
    local job = load(id)
    if job then erase(job) else redis.call('ZREM', EXPIRING, id) end
  end
  return recovered
end

-- The positions of the queued jobs that are on neither of RQ's lists, oldest first.
local function missing_from_queue()
  local indexes, queued = {}, 0
  for _, owner in ipairs(redis.call('SMEMBERS', OWNERS)) do
    table.insert(indexes, index({owner = owner}, 'queued'))
    queued = queued + redis.call('ZCARD', indexes[#indexes])
  end
  -- Nearly every call ends here, and so costs the same however long the queue is.
  if queued <= redis.call('LLEN', queue) + redis.call('LLEN', taken) then return {} end
  local listed, positions = {}, {}
  for _, list in ipairs({queue, taken}) do
    for _, id in ipairs(redis.call('LRANGE', list, 0, -1)) do listed[id] = true end
  end
  for _, key in ipairs(indexes) do
    for _, position in ipairs(redis.call('ZRANGE', key, 0, -1)) do
      local id = id_at(position)
      if not listed[id] and redis.call('HGET', 'robustmip:job:' .. id, 'status') == 'queued' then
        table.insert(positions, position)
      elseif not listed[id] then
        redis.call('ZREM', key, position)
      end
    end
  end
  table.sort(positions)
  return positions
end

-- Puts back what `rq empty` took, at the front and in order, with RQ's record of each. Returns how many.
function transitions.refill()
  for _, owner in ipairs(given.owners) do redis.call('SADD', OWNERS, owner) end
  local positions = missing_from_queue()
  for i = #positions, 1, -1 do
    local id = id_at(positions[i])
    redis.call('HSET', given.rq_job_prefix .. id, unpack(given.rq_fields))
    redis.call('LPUSH', queue, id)
  end
  return #positions
end

return transitions[ARGV[1]]()
