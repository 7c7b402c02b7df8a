10 PRINT 'HELLO, "YOU"'; 1 ' a remark
