local seen, distinct, vowels, lines, sub = {}, 0, 0, {}, string.sub
for i = 1, tonumber(arg[1]) do
  local line, backwards = "entry number " .. i * 7919 % 10007 .. " of the list", ""
  for k = 1, #line do
    local c = sub(line, k, k)
    if c == "a" or c == "e" or c == "o" then vowels = vowels + 1 end
    if c ~= " " then backwards = c .. backwards end
  end
  if not seen[backwards] then seen[backwards] = true; distinct = distinct + 1 end
  lines[i] = sub(line, 7, 16)
end
print(distinct + vowels + #table.concat(lines, ","))
