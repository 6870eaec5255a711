# Objective value = 2420
tables 12
chairs 24
shelves 19.512195
