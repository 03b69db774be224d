\ A polygon whose central path bends. The optimum is 42, at x = 8 and y = 5.
Maximize
 height: - x + 10 y
Subject To
 left:  - 2 x + y <= 2
 top:   - x + 7 y <= 27
 right: 2 x + y <= 21
 floor: x - y <= 7.5
End
