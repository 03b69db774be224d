Maximize
 profit: 2 x + 3 y
Subject To
 one:  x <= 1
 two:  y <= 1
 both: x + y <= 2
End
