\ The best point of a disc, beside a linear limit that does not bind.
Maximize
 gain: 3 x + 4 y
Subject To
 reach: [ x^2 + y^2 ] <= 25
 sum: x + y <= 10
End
