local total = 0
for i = 1, tonumber(arg[1]) do total = total + i % 7 end
print(total)
