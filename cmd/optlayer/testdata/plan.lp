Maximize
 profit: 10 a + 8 b
Subject To
 cutting: 7 a + 4 b <= 56
 sewing:  3 a + 5 b <= 45
 packing: 4 a + 3 b <= 48
End
