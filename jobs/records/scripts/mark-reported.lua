-- Notes on a producer's finished job that BullMQ is about to be told how it ended.
runEvenIfFull()
if stateOf(request.id) then call('HSET', key('job', request.id), 'reportedAtStalls', request.stalls) end
return 'true'
