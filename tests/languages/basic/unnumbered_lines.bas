    REM Where some lines have no number, numbers are only labels.
    let n = 3
 20 gosub 10
    let n = n - 1
    if n > 0 then goto 20
    end
 10 print "n is "; n
    return
