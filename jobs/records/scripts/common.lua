-- Precedes every script. Each takes one JSON request and answers in JSON. The keys are those of ../scripts.ts.
local request = cjson.decode(ARGV[1])
local channels = cjson.decode(ARGV[2])
local call = redis.call
local clock = call('TIME')
local now = string.format('%d', clock[1] * 1000 + math.floor(clock[2] / 1000))

local function key(...)
  return 'firstlight:' .. table.concat({ ... }, ':')
end

-- A full Redis refuses a script only at its first write, and never refuses a deletion. Scripts that carry accepted jobs
-- to their end begin with this, because ending jobs is what frees memory.
local function runEvenIfFull()
  call('DEL', key('probe'))
end

local function isOpen(state)
  return state == 'queued' or state == 'running'
end

local function stateOf(id)
  return call('HGET', key('job', id), 'state')
end

local function publish(channel, event)
  call('PUBLISH', channels[channel], cjson.encode(event))
end

local function setFields(hash, fields)
  for name, value in pairs(fields or {}) do
    call('HSET', hash, name, value)
  end
end

-- The only place where a state changes, so the lists by state and a batch's counts cannot drift.
local function setState(id, state)
  local old, order, batch = unpack(call('HMGET', key('job', id), 'state', 'order', 'batch'))
  if old == state then return end
  if old then call('ZREM', key('jobs', old), id) end
  call('ZADD', key('jobs', state), order, id)
  call('HSET', key('job', id), 'state', state)
  if batch then
    if old then call('HINCRBY', key('batch', batch), old, -1) end
    call('HINCRBY', key('batch', batch), state, 1)
  end
  if old then publish('changes', { type = 'state', id = id, state = state }) end
end

local function pin(id, hashes)
  for _, hash in ipairs(hashes) do
    call('SADD', key('asset-users', hash), id)
    call('SADD', key('job-assets', id), hash)
  end
end

local function unpinAll(id)
  for _, hash in ipairs(call('SMEMBERS', key('job-assets', id))) do
    call('SREM', key('asset-users', hash), id)
    call('ZADD', key('assets'), now, hash)
  end
  call('DEL', key('job-assets', id))
end

local function countTowardsBatch(batch)
  local hash = key('batch', batch)
  if call('HINCRBY', hash, 'open', -1) > 0 then return end
  call('HSET', hash, 'finishedAt', now)
  unpinAll(batch)
  call('ZADD', key('finished-batches'), now, batch)
  if call('HEXISTS', hash, 'webhook') == 1 then call('SADD', key('webhooks-due'), 'batch:' .. batch) end
  publish('changes', { type = 'batch', id = batch })
end

-- Gives a job its one final state. Returns false if it already has one.
local function finish(id, state, fields)
  local hash = key('job', id)
  if not isOpen(stateOf(id)) then return false end
  setFields(hash, fields)
  call('HSET', hash, 'finishedAt', now)
  call('HDEL', hash, 'document', 'downloads')
  setState(id, state)
  unpinAll(id)
  call('HINCRBY', key('metrics'), 'finished:' .. state, 1)
  local owner, batch, webhook = unpack(call('HMGET', hash, 'owner', 'batch', 'webhook'))
  if owner and call('HGET', key('owners'), owner) == id then call('HDEL', key('owners'), owner) end
  if webhook then call('SADD', key('webhooks-due'), 'job:' .. id) end
  -- A batch's jobs expire with the batch, so that its archive is whole.
  if batch then countTowardsBatch(batch) else call('ZADD', key('finished-jobs'), now, id) end
  return true
end
