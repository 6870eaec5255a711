\ Two crops on one plot: small enough for --report to draw.
Maximize
 profit: 3 beans + 4 squash
Subject To
 land:   beans + squash <= 10
 water:  beans + 2.5 squash <= 19
 labour: 3 beans + squash <= 24
End
