* Which warehouses to open, and how many tonnes each sends to the towns A to D in a week.
* The coast's freight goes by ferry: cheap, but its price swings.
NAME          DEPOTS
ROWS
 N  cost
 E  need_A
 E  need_B
 E  need_C
 E  need_D
 L  north
 L  coast
 L  south
COLUMNS
    MARKER    'MARKER'                 'INTORG'
    at_north  cost               420
    at_north  north              -90
    at_coast  cost               330
    at_coast  coast             -110
    at_south  cost               380
    at_south  south              -80
    MARKER    'MARKER'                 'INTEND'
    north_A   cost                 4
    north_A   need_A               1
    north_A   north                1
    north_B   cost               6.5
    north_B   need_B               1
    north_B   north                1
    north_C   cost                 8
    north_C   need_C               1
    north_C   north                1
    north_D   cost                 9
    north_D   need_D               1
    north_D   north                1
    coast_A   cost                 5
    coast_A   need_A               1
    coast_A   coast                1
    coast_B   cost                 4
    coast_B   need_B               1
    coast_B   coast                1
    coast_C   cost               5.5
    coast_C   need_C               1
    coast_C   coast                1
    coast_D   cost                 6
    coast_D   need_D               1
    coast_D   coast                1
    south_A   cost                 9
    south_A   need_A               1
    south_A   south                1
    south_B   cost               7.5
    south_B   need_B               1
    south_B   south                1
    south_C   cost               4.5
    south_C   need_C               1
    south_C   south                1
    south_D   cost                 5
    south_D   need_D               1
    south_D   south                1
RHS
    RHS       need_A              35
    RHS       need_B              40
    RHS       need_C              25
    RHS       need_D              45
BOUNDS
 BV BND       at_north
 BV BND       at_coast
 BV BND       at_south
ENDATA
