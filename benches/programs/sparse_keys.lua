local m, seed, hits = {}, 1, 0
for i = 1, tonumber(arg[1]) do
  seed = seed * 48271 % 2147483647
  local k = seed % 10007 * 13
  if m[k] then m[k] = m[k] + 1; hits = hits + 1 else m[k] = 1 end
end
print(hits)
