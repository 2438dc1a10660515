-- Records a finished frame. Returns how many there are.
runEvenIfFull()
local id = request.id
if isOpen(stateOf(id)) and call('HSETNX', key('job-frames', id), request.frame, request.outputs) == 1 then
  -- Only crashes with no frame between them count against the limit.
  call('HSET', key('job', id), 'tries:' .. request.part, 1)
end
return tostring(call('HLEN', key('job-frames', id)))
