\ Only demand, mill and the bound on bought conflict.
Minimize
 cost: made + 2 bought + stored
Subject To
 shelf:  stored + spare <= 30
 demand: made + bought >= 10
 mill:   2 made <= 8
 loose:  made + bought + stored <= 100
Bounds
 bought <= 5
End
