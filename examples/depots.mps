* Which depots to open and how large to build them, in pallets a week. Costs are a week's.
* Depots are built before the towns' demand is known; what each ships to each town can wait.
NAME          DEPOTS
ROWS
 N  cost
 G  demand_York
 G  demand_Preston
 G  demand_Chester
 G  demand_Derby
 G  demand_Norwich
 G  demand_Oxford
 G  demand_Bristol
 G  demand_Exeter
 G  demand_Brighton
 L  stock_Leeds
 L  stock_Crewe
 L  stock_Rugby
 L  stock_Swindon
 L  stock_Luton
 L  site_Leeds
 L  site_Crewe
 L  site_Rugby
 L  site_Swindon
 L  site_Luton
COLUMNS
    MARKER                  'MARKER'        'INTORG'
    open_Leeds              cost             2600  site_Leeds       -500
    open_Crewe              cost             2200  site_Crewe       -400
    open_Rugby              cost             3000  site_Rugby       -600
    open_Swindon            cost             2400  site_Swindon     -500
    open_Luton              cost             2800  site_Luton       -400
    MARKER                  'MARKER'        'INTEND'
    size_Leeds              cost               28  site_Leeds          1
    size_Leeds              stock_Leeds        -1
    size_Crewe              cost               26  site_Crewe          1
    size_Crewe              stock_Crewe        -1
    size_Rugby              cost               30  site_Rugby          1
    size_Rugby              stock_Rugby        -1
    size_Swindon            cost               29  site_Swindon        1
    size_Swindon            stock_Swindon      -1
    size_Luton              cost               33  site_Luton          1
    size_Luton              stock_Luton        -1
    ship_Leeds_York         cost                9  demand_York         1
    ship_Leeds_York         stock_Leeds         1
    ship_Leeds_Preston      cost               15  demand_Preston      1
    ship_Leeds_Preston      stock_Leeds         1
    ship_Leeds_Chester      cost               21  demand_Chester      1
    ship_Leeds_Chester      stock_Leeds         1
    ship_Leeds_Derby        cost               19  demand_Derby        1
    ship_Leeds_Derby        stock_Leeds         1
    ship_Leeds_Norwich      cost               40  demand_Norwich      1
    ship_Leeds_Norwich      stock_Leeds         1
    ship_Leeds_Oxford       cost               40  demand_Oxford       1
    ship_Leeds_Oxford       stock_Leeds         1
    ship_Leeds_Bristol      cost               46  demand_Bristol      1
    ship_Leeds_Bristol      stock_Leeds         1
    ship_Leeds_Exeter       cost               62  demand_Exeter       1
    ship_Leeds_Exeter       stock_Leeds         1
    ship_Leeds_Brighton     cost               58  demand_Brighton     1
    ship_Leeds_Brighton     stock_Leeds         1
    ship_Crewe_York         cost               24  demand_York         1
    ship_Crewe_York         stock_Crewe         1
    ship_Crewe_Preston      cost               15  demand_Preston      1
    ship_Crewe_Preston      stock_Crewe         1
    ship_Crewe_Chester      cost                8  demand_Chester      1
    ship_Crewe_Chester      stock_Crewe         1
    ship_Crewe_Derby        cost               14  demand_Derby        1
    ship_Crewe_Derby        stock_Crewe         1
    ship_Crewe_Norwich      cost               44  demand_Norwich      1
    ship_Crewe_Norwich      stock_Crewe         1
    ship_Crewe_Oxford       cost               30  demand_Oxford       1
    ship_Crewe_Oxford       stock_Crewe         1
    ship_Crewe_Bristol      cost               32  demand_Bristol      1
    ship_Crewe_Bristol      stock_Crewe         1
    ship_Crewe_Exeter       cost               47  demand_Exeter       1
    ship_Crewe_Exeter       stock_Crewe         1
    ship_Crewe_Brighton     cost               51  demand_Brighton     1
    ship_Crewe_Brighton     stock_Crewe         1
    ship_Rugby_York         cost               31  demand_York         1
    ship_Rugby_York         stock_Rugby         1
    ship_Rugby_Preston      cost               32  demand_Preston      1
    ship_Rugby_Preston      stock_Rugby         1
    ship_Rugby_Chester      cost               26  demand_Chester      1
    ship_Rugby_Chester      stock_Rugby         1
    ship_Rugby_Derby        cost               13  demand_Derby        1
    ship_Rugby_Derby        stock_Rugby         1
    ship_Rugby_Norwich      cost               31  demand_Norwich      1
    ship_Rugby_Norwich      stock_Rugby         1
    ship_Rugby_Oxford       cost               14  demand_Oxford       1
    ship_Rugby_Oxford       stock_Rugby         1
    ship_Rugby_Bristol      cost               25  demand_Bristol      1
    ship_Rugby_Bristol      stock_Rugby         1
    ship_Rugby_Exeter       cost               42  demand_Exeter       1
    ship_Rugby_Exeter       stock_Rugby         1
    ship_Rugby_Brighton     cost               33  demand_Brighton     1
    ship_Rugby_Brighton     stock_Rugby         1
    ship_Swindon_York       cost               46  demand_York         1
    ship_Swindon_York       stock_Swindon       1
    ship_Swindon_Preston    cost               43  demand_Preston      1
    ship_Swindon_Preston    stock_Swindon       1
    ship_Swindon_Chester    cost               34  demand_Chester      1
    ship_Swindon_Chester    stock_Swindon       1
    ship_Swindon_Derby      cost               27  demand_Derby        1
    ship_Swindon_Derby      stock_Swindon       1
    ship_Swindon_Norwich    cost               42  demand_Norwich      1
    ship_Swindon_Norwich    stock_Swindon       1
    ship_Swindon_Oxford     cost               10  demand_Oxford       1
    ship_Swindon_Oxford     stock_Swindon       1
    ship_Swindon_Bristol    cost               12  demand_Bristol      1
    ship_Swindon_Bristol    stock_Swindon       1
    ship_Swindon_Exeter     cost               28  demand_Exeter       1
    ship_Swindon_Exeter     stock_Swindon       1
    ship_Swindon_Brighton   cost               26  demand_Brighton     1
    ship_Swindon_Brighton   stock_Swindon       1
    ship_Luton_York         cost               41  demand_York         1
    ship_Luton_York         stock_Luton         1
    ship_Luton_Preston      cost               45  demand_Preston      1
    ship_Luton_Preston      stock_Luton         1
    ship_Luton_Chester      cost               39  demand_Chester      1
    ship_Luton_Chester      stock_Luton         1
    ship_Luton_Derby        cost               25  demand_Derby        1
    ship_Luton_Derby        stock_Luton         1
    ship_Luton_Norwich      cost               26  demand_Norwich      1
    ship_Luton_Norwich      stock_Luton         1
    ship_Luton_Oxford       cost               13  demand_Oxford       1
    ship_Luton_Oxford       stock_Luton         1
    ship_Luton_Bristol      cost               28  demand_Bristol      1
    ship_Luton_Bristol      stock_Luton         1
    ship_Luton_Exeter       cost               43  demand_Exeter       1
    ship_Luton_Exeter       stock_Luton         1
    ship_Luton_Brighton     cost               22  demand_Brighton     1
    ship_Luton_Brighton     stock_Luton         1
RHS
    RHS                     demand_York        90
    RHS                     demand_Preston     75
    RHS                     demand_Chester     60
    RHS                     demand_Derby      110
    RHS                     demand_Norwich     70
    RHS                     demand_Oxford      95
    RHS                     demand_Bristol    140
    RHS                     demand_Exeter      55
    RHS                     demand_Brighton   105
BOUNDS
 BV BOUND  open_Leeds
 BV BOUND  open_Crewe
 BV BOUND  open_Rugby
 BV BOUND  open_Swindon
 BV BOUND  open_Luton
ENDATA
