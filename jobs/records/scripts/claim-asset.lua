-- Grants the right to delete an expired asset. It leaves a mark, so that a job which saw the file just before is refused.
runEvenIfFull()
local usedAt = call('ZSCORE', key('assets'), request.hash)
if not usedAt or tonumber(usedAt) > now - request.keepMs then return 'false' end
if call('EXISTS', key('asset-users', request.hash)) == 1 then
  call('ZADD', key('assets'), now, request.hash)
  return 'false'
end
call('ZREM', key('assets'), request.hash)
call('SET', key('asset-gone', request.hash), 'deleting', 'EX', 60)
return 'true'
