\ The portfolio of least variance that is expected to return at least 6%.
Minimize
 variance: [ 0.02 bonds^2 + 0.18 stocks^2 + 0.32 venture^2 + 0.012 bonds * stocks + 0.24 stocks * venture ] / 2
Subject To
 budget: bonds + stocks + venture = 1
 yield:  0.03 bonds + 0.08 stocks + 0.11 venture >= 0.06
End
