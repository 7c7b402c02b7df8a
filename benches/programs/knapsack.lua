local function best(weights, prices, room)
  local table = {}
  for i = 0, #weights do
    local row = {}
    for w = 0, room do row[w] = 0 end
    table[i] = row
  end
  for i = 1, #weights do
    for w = 0, room do
      table[i][w] = table[i - 1][w]
      if weights[i] <= w then
        local with = table[i - 1][w - weights[i]] + prices[i]
        if with > table[i][w] then table[i][w] = with end
      end
    end
  end
  return table[#weights][room]
end
local weights, prices = {}, {}
for i = 0, tonumber(arg[1]) - 1 do weights[i + 1], prices[i + 1] = i * 37 % 101 + 1, i * 91 % 211 end
print(best(weights, prices, 8000))
