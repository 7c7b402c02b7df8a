local function add(node, key)
  if not node then return {key = key, left = false, right = false, occurrences = 1} end
  if key < node.key then node.left = add(node.left, key)
  elseif key > node.key then node.right = add(node.right, key)
  else node.occurrences = node.occurrences + 1 end
  return node
end
local function weight(node, depth)
  if not node then return 0 end
  return depth * node.occurrences + weight(node.left, depth + 1) + weight(node.right, depth + 1)
end
local root, seed = false, 1
for _ = 1, tonumber(arg[1]) do seed = seed * 48271 % 2147483647; root = add(root, seed % 50000) end
print(weight(root, 1))
