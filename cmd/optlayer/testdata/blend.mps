* The optimum is 31, at oats = 6 and rye = 4.
NAME          blend
ROWS
 N  cost
 G  protein
 E  weight
 L  fibre
COLUMNS
    oats      cost      2              protein   1
    oats      weight    1              fibre     1
    rye       cost      3              protein   2
    rye       weight    1              fibre     -1
RHS
    RHS       cost      -7             protein   14
    RHS       weight    10             fibre     5
RANGES
    RNG       fibre     4
BOUNDS
 UP BND       oats      9
ENDATA
