\ Whole crates only. With fractions of them, the best would be 21.
Maximize
 profit: 5 small + 4 large
Subject To
 weight: 6 small + 4 large <= 24
 space: small + 2 large <= 6
General
 small large
End
