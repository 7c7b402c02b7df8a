local n, found, columns, rising, falling = tonumber(arg[1]), 0, {}, {}, {}
for i = 1, 2 * n do columns[i] = false; rising[i] = false; falling[i] = false end
local function place(row)
  if row == n then found = found + 1; return end
  for c = 1, n do
    if not (columns[c] or rising[row + c] or falling[row - c + n + 1]) then
      columns[c] = true; rising[row + c] = true; falling[row - c + n + 1] = true
      place(row + 1)
      columns[c] = false; rising[row + c] = false; falling[row - c + n + 1] = false
    end
  end
end
for _ = 1, 6 do place(0) end
print(found)
