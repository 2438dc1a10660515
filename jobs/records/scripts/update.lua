-- Changes an unfinished job; a finished one never changes. Returns whether it was unfinished.
runEvenIfFull()
local id = request.id
if not isOpen(stateOf(id)) then return 'false' end
setFields(key('job', id), request.fields)
setFields(key('job-parts', id), request.parts)
for name, amount in pairs(request.add or {}) do
  call('HINCRBY', key('job', id), name, amount)
end
pin(id, request.assets or {})
if request.state then setState(id, request.state) end
if request.event then call('PUBLISH', channels.progress, request.event) end
return 'true'
