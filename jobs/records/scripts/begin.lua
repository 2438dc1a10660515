-- A worker takes up one part of a job. Returns how often that part has been tried, or 0 if the job is over.
runEvenIfFull()
local hash = key('job', request.id)
if not isOpen(stateOf(request.id)) then return '0' end
call('HSETNX', hash, 'startedAt', now)
local tries = call('HINCRBY', hash, 'tries:' .. request.part, 1)
local attempts = tonumber(call('HGET', hash, 'attempts')) or 0
call('HSET', hash, 'attempts', math.max(attempts, math.min(tries, request.maxAttempts)))
setState(request.id, 'running')
return tostring(tries)
