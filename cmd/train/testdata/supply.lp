\ Buy 100 MWh from three sources. The prices of two of them change from day to day.
Minimize
 cost: 50 wind + 50 gas + 70 import
Subject To
 demand: wind + gas + import = 100
Bounds
 wind <= 60
 gas <= 80
End
