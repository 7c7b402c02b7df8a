    let n=0
10  let n=n+1
    if n>15 then end
    goto 20+10*(n/3*3=n)+20*(n/5*5=n)
20  print n
    goto 10
30  print "Fizz"
    goto 10
40  print "Buzz"
    goto 10
50  print "FizzBuzz"
    goto 10
