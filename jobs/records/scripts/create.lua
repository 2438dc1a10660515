-- Creates the records of one job or one batch, all or none.
local jobs, batch, once = request.jobs, request.batch, request.idempotency

if once then
  local id, fingerprint = unpack(call('HMGET', key('idempotency', once.key), 'id', 'fingerprint'))
  local format = id and call('HGET', key(batch and 'batch' or 'job', id), 'format')
  if format then
    -- Another format has other fingerprints, so across an upgrade the key alone decides.
    local isSame = fingerprint == once.fingerprint or format ~= jobs[1].fields.format
    return cjson.encode({ result = isSame and 'repeated' or 'key-reused', id = id })
  end
end
-- A producer's job is in the queue already, and cannot be turned away.
if not request.maxQueued then runEvenIfFull() end
if request.replaces and call('HGET', key('job', jobs[1].id), 'folder') == cjson.encode(request.replaces) then
  local id = jobs[1].id
  finish(id, 'cancelled')
  call('ZREM', key('jobs', stateOf(id)), id)
  call('ZREM', key('finished-jobs'), id)
  call('SREM', key('webhooks-due'), 'job:' .. id)
  call('DEL', key('job', id), key('job-frames', id), key('job-parts', id))
end
-- A client sends a command again if the connection broke before the answer.
if call('EXISTS', key('job', jobs[1].id)) == 1 then return cjson.encode({ result = 'created' }) end

if request.maxQueued then
  local waiting = call('ZCARD', key('jobs', 'queued'))
  for _, job in ipairs(jobs) do
    local rival = job.fields.owner and call('HGET', key('owners'), job.fields.owner)
    if not job.fields.error and not (rival and stateOf(rival) == 'queued') then waiting = waiting + 1 end
    for _, hash in ipairs(job.assets) do
      if call('EXISTS', key('asset-gone', hash)) == 1 then return cjson.encode({ result = 'asset-gone', id = hash }) end
    end
  end
  for _, hash in ipairs(request.batchAssets or {}) do
    if call('EXISTS', key('asset-gone', hash)) == 1 then return cjson.encode({ result = 'asset-gone', id = hash }) end
  end
  if waiting > request.maxQueued then return cjson.encode({ result = 'full' }) end
end

if batch then
  setFields(key('batch', batch.id), batch.fields)
  call('HSET', key('batch', batch.id), 'createdAt', now, 'total', #jobs, 'open', #jobs)
  pin(batch.id, request.batchAssets)
end

local superseded = {}

local function claimOwner(id, owner, createdAt)
  local rival = call('HGET', key('owners'), owner)
  -- A job that was added straight to the queue may get its record after a newer job has.
  if rival and createdAt and tonumber(call('HGET', key('job', rival), 'createdAt')) > tonumber(createdAt) then
    finish(id, 'superseded', { supersededBy = rival })
    return
  end
  if rival and finish(rival, 'superseded', { supersededBy = id }) then table.insert(superseded, rival) end
  call('HSET', key('owners'), owner, id)
end

for _, job in ipairs(jobs) do
  local order = call('INCR', key('order'))
  call('HSET', key('job', job.id), 'order', order, 'createdAt', now)
  setFields(key('job', job.id), job.fields)
  call('ZADD', key('jobs'), order, job.id)
  if batch then call('RPUSH', key('batch-jobs', batch.id), job.id) end
  setState(job.id, 'queued')
  pin(job.id, job.assets)
  if job.fields.error then
    finish(job.id, 'failed')
  elseif job.fields.owner then
    claimOwner(job.id, job.fields.owner, job.fields.createdAt)
  end
end

if once then
  call('HSET', key('idempotency', once.key), 'id', batch and batch.id or jobs[1].id, 'fingerprint', once.fingerprint)
  call('EXPIRE', key('idempotency', once.key), once.seconds)
end
return cjson.encode({ result = 'created', superseded = superseded[1] and superseded or nil })
