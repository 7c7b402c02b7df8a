-- Lua has no big integers, so this keeps seven digits in each item of a list.
local limbs, total, base, floor = {1}, 0, 10000000, math.floor
for i = 2, tonumber(arg[1]) do
  local carry = 0
  for k = 1, #limbs do local p = limbs[k] * i + carry; limbs[k] = p % base; carry = floor(p / base) end
  if carry > 0 then limbs[#limbs + 1] = carry end
end
for _, limb in ipairs(limbs) do while limb > 0 do total = total + limb % 10; limb = floor(limb / 10) end end
print(total)
