-- Ends jobs. Returns those that were not over yet.
runEvenIfFull()
local ended = {}
for _, id in ipairs(request.ids) do
  if finish(id, request.state, request.fields) then table.insert(ended, id) end
end
if not ended[1] then return '[]' end
for name, amount in pairs(request.metrics or {}) do
  call('HINCRBYFLOAT', key('metrics'), name, amount)
end
return cjson.encode(ended)
