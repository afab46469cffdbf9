\ Which orders a workshop should accept for the month, within the hours of its two shops.
Maximize
 margin: 1650 order_1 + 1650 order_2 + 1580 order_3 + 1520 order_4 + 2160 order_5 + 770 order_6
  + 1070 order_7 + 720 order_8 + 1220 order_9 + 1820 order_10 + 1370 order_11 + 1720 order_12
  + 1700 order_13 + 1900 order_14 + 1200 order_15 + 1730 order_16 + 880 order_17 + 1890 order_18
  + 1660 order_19 + 1890 order_20 + 2160 order_21 + 1290 order_22 + 970 order_23 + 1810 order_24
  + 1260 order_25 + 1390 order_26 + 1770 order_27 + 2460 order_28 + 1300 order_29 + 1480 order_30
  + 2440 order_31 + 660 order_32 + 1900 order_33 + 1470 order_34 + 2630 order_35 + 1440 order_36
  + 1530 order_37 + 2230 order_38 + 810 order_39 + 1980 order_40
Subject To
 hours_cutting: 14 order_1 + 21 order_2 + 28 order_3 + 12 order_4 + 28 order_5 + 5 order_6
  + 13 order_7 + 4 order_8 + 10 order_9 + 23 order_10 + 8 order_11 + 5 order_12
  + 18 order_13 + 29 order_14 + 5 order_15 + 19 order_16 + 10 order_17 + 18 order_18
  + 19 order_19 + 24 order_20 + 21 order_21 + 15 order_22 + 19 order_23 + 21 order_24
  + 16 order_25 + 5 order_26 + 14 order_27 + 18 order_28 + 9 order_29 + 8 order_30
  + 13 order_31 + 7 order_32 + 24 order_33 + 27 order_34 + 26 order_35 + 6 order_36
  + 8 order_37 + 26 order_38 + 13 order_39 + 8 order_40 <= 500
 hours_welding: 9 order_1 + 37 order_2 + 20 order_3 + 11 order_4 + 25 order_5 + 22 order_6
  + 20 order_7 + 21 order_8 + 15 order_9 + 32 order_10 + 12 order_11 + 36 order_12
  + 34 order_13 + 40 order_14 + 38 order_15 + 14 order_16 + 7 order_17 + 37 order_18
  + 30 order_19 + 14 order_20 + 13 order_21 + 16 order_22 + 9 order_23 + 39 order_24
  + 27 order_25 + 10 order_26 + 37 order_27 + 36 order_28 + 13 order_29 + 33 order_30
  + 40 order_31 + 9 order_32 + 10 order_33 + 34 order_34 + 40 order_35 + 7 order_36
  + 10 order_37 + 18 order_38 + 14 order_39 + 39 order_40 <= 700
Binary
 order_1 order_2 order_3 order_4 order_5 order_6 order_7 order_8 order_9 order_10
 order_11 order_12 order_13 order_14 order_15 order_16 order_17 order_18 order_19 order_20
 order_21 order_22 order_23 order_24 order_25 order_26 order_27 order_28 order_29 order_30
 order_31 order_32 order_33 order_34 order_35 order_36 order_37 order_38 order_39 order_40
End
