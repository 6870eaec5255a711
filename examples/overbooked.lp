\ A shift plan that cannot be met.
Minimize
 wages: 18 day + 24 night + 30 weekend
Subject To
 orders:  2 day + 2 night + weekend >= 100
 staff:   day + night <= 40
 safety:  night - 0.25 day >= 0
Bounds
 weekend <= 12
End
