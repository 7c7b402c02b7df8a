local n, seed, walls = tonumber(arg[1]), 1, {}
for y = 1, n do
  local row = {}
  for x = 1, n do seed = seed * 48271 % 2147483647; row[x] = seed % 5 == 0 end
  walls[y] = row
end
local moves, queue, distance, total = {{0, 1}, {1, 0}, {0, -1}, {-1, 0}}, {{5, 5}}, {[5 * n + 5] = 0}, 0
local first, last = 1, 1
while first <= last do
  local here = queue[first]
  queue[first], first = nil, first + 1
  local steps = distance[here[2] * n + here[1]] + 1
  for k = 1, #moves do
    local x, y = here[1] + moves[k][1], here[2] + moves[k][2]
    if x >= 0 and x < n and y >= 0 and y < n and not walls[y + 1][x + 1] and not distance[y * n + x] then
      distance[y * n + x] = steps
      total, last = total + steps, last + 1
      queue[last] = {x, y}
    end
  end
end
print(total)
