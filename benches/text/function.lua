do local function grow(limit, by)
  local size = NUMBER
  while size < limit and by ~= 0 do size = size + by * 3 end
  if size % 2 == 1 then return 2 else return 1 end
end total = total + grow(0, 1) end
