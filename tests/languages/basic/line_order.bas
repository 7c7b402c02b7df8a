NEW
30 PRINT "third"
10 PRINT "first"

20 PRINT "replaced"
25 GO TO 028
26 PRINT "skipped"
28 REM a remark is a line: PRINT "too"
20 PRINT "second"
RUN
