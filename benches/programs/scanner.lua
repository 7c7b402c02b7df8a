local sub, find, upper = string.sub, string.find, string.upper
local function tokens(text)
  local found, i = {}, 1
  while i <= #text do
    local c, start = sub(text, i, i), i
    i = i + 1
    if c >= "0" and c <= "9" then
      while i <= #text and sub(text, i, i) >= "0" and sub(text, i, i) <= "9" do i = i + 1 end
      found[#found + 1] = tonumber(sub(text, start, i - 1))
    elseif c >= "a" and c <= "z" then
      while i <= #text and sub(text, i, i) >= "a" and sub(text, i, i) <= "z" do i = i + 1 end
      found[#found + 1] = upper(sub(text, start, i - 1))
    elseif find("+-*/()", c, 1, true) then
      found[#found + 1] = c
    end
  end
  return found
end
local pieces, total = {}, 0
for i = 1, tonumber(arg[1]) do pieces[i] = "(width + " .. i .. ") * circumference - 7 " end
for _, token in ipairs(tokens(table.concat(pieces))) do total = total + (type(token) == "string" and #token or token) end
print(total)
