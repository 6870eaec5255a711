* The cheapest mix of three foods that meets two needs and fits a lunch box.
NAME          DIET
ROWS
 N  price
 G  protein
 G  energy
 L  weight
COLUMNS
    oats      price              0.3   protein             11
    oats      energy             370   weight             100
    milk      price             0.12   protein            3.4
    milk      energy              64   weight             103
    beans     price             0.45   protein             21
    beans     energy             330   weight             100
RHS
    RHS       protein             55   energy            1400
    RHS       weight             900
BOUNDS
 UP BND       oats                 3
 LO BND       milk               1.5
ENDATA
