local abs = math.abs
local function move(self, dx, dy) self.x = self.x + dx; self.y = self.y + dy end
local function reach(self) return abs(self.x) + abs(self.y) end
local function spread(self) return self.radius + abs(self.x) end
local function counter()
  local count = 0
  return {add = function(n) count = count + n end, total = function() return count end}
end
local shapes = {
  {x = 0, y = 0, move = move, measure = reach},
  {radius = 2, x = 0, y = 0, measure = spread, move = move},
}
local tally = counter()
for i = 1, tonumber(arg[1]) do
  local shape = shapes[i % 2 + 1]
  shape:move(i % 3 - 1, i % 5 - 2)
  tally.add(shape:measure())
end
print(tally.total())
