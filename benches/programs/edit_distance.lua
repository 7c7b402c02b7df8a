local min, byte = math.min, string.byte
local function letters(count, seed)
  local text = ""
  for _ = 1, count do seed = seed * 48271 % 2147483647; text = text .. string.char(97 + seed % 4) end
  return text
end
local function distance(a, b)
  local table = {{}}
  for j = 0, #b do table[1][j + 1] = j end
  for i = 1, #a do
    table[i + 1] = {i}
    for j = 1, #b do
      local cost = byte(a, i) == byte(b, j) and 0 or 1
      table[i + 1][j + 1] = min(min(table[i][j + 1], table[i + 1][j]) + 1, table[i][j] + cost)
    end
  end
  return table[#a + 1][#b + 1]
end
local n = tonumber(arg[1])
print(distance(letters(n, 1), letters(n, 2)))
