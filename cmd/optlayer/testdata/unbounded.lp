Maximize
 gain: buy + sell + hold
Subject To
 balance: buy - sell = 1
Bounds
 hold <= 3
End
