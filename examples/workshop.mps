* A workshop's week: how many of each piece earn the most from its wood, labour and finishing hours?
NAME          workshop
OBJSENSE
    MAX
ROWS
 N  profit
 L  wood
 L  labour
 L  finish
 G  seating
COLUMNS
    tables    profit              84   wood                 6
    tables    labour               4   finish               2
    tables    seating             -2
    chairs    profit              18   wood                 1
    chairs    labour               2   finish               1
    chairs    seating              1
    shelves   profit              45   wood                 4
    shelves   labour               1   finish               2
RHS
    rhs       wood               200   labour             170
    rhs       finish             120
BOUNDS
 UP bounds    chairs              60
 UP bounds    shelves             25
ENDATA
