-- Puts off an asset's expiry, unless its file is being deleted right now.
if call('GET', key('asset-gone', request.hash)) == 'deleting' then return 'false' end
call('DEL', key('asset-gone', request.hash))
call('ZADD', key('assets'), now, request.hash)
return 'true'
