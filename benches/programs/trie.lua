local root, seed, letters, sub = {children = {}, count = 0}, 1, "abcdefghijkl", string.sub
local function nodes(node)
  local total = 1
  for _, child in pairs(node.children) do total = total + nodes(child) end
  return total
end
for _ = 1, tonumber(arg[1]) do
  local node = root
  for _ = 1, 6 do
    seed = seed * 48271 % 2147483647
    local c = sub(letters, seed % 12 + 1, seed % 12 + 1)
    if not node.children[c] then node.children[c] = {children = {}, count = 0} end
    node = node.children[c]
  end
  node.count = node.count + 1
end
print(nodes(root))
