local function quicksort(xs, low, high)
  while low < high do
    local pivot, i, j = xs[math.floor((low + high) / 2)], low, high
    while i <= j do
      while xs[i] < pivot do i = i + 1 end
      while xs[j] > pivot do j = j - 1 end
      if i <= j then xs[i], xs[j] = xs[j], xs[i]; i = i + 1; j = j - 1 end
    end
    quicksort(xs, low, j)
    low = i
  end
end
local n, xs, seed, sum = tonumber(arg[1]), {}, 7, 0
for i = 1, n do seed = seed * 48271 % 2147483647; xs[i] = seed end
quicksort(xs, 1, n)
for i = 1, n do sum = (sum * 31 + xs[i]) % 1000000007 end
print(sum)
