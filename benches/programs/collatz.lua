local known, longest, floor = {1}, 0, math.floor
local function length(n)
  if known[n] then return known[n] end
  local steps = 1 + length(n % 2 == 0 and floor(n / 2) or 3 * n + 1)
  known[n] = steps
  return steps
end
for _ = 1, 3 do
  known = {1}
  for n = 1, tonumber(arg[1]) do longest = math.max(longest, length(n)) end
end
print(longest)
