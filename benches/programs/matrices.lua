local n = tonumber(arg[1])
local function matrix(seed)
  local rows = {}
  for i = 1, n do
    rows[i] = {}
    for j = 1, n do rows[i][j] = ((i - 1) * (j - 1) + seed) % 7 * 0.5 end
  end
  return rows
end
local a, b, trace = matrix(1), matrix(2), 0.0
for i = 1, n do
  for j = 1, n do
    local sum = 0.0
    for k = 1, n do sum = sum + a[i][k] * b[k][j] end
    if i == j then trace = trace + sum end
  end
end
print(math.floor(trace))
