\ The quickest road from the depot to the port. A variable is 1 if the lorry takes that road,
\ and its coefficient is the minutes that the road takes without traffic.
Minimize
 minutes: 12 depot_ring + 17 depot_mill + 21 depot_ford + 14 ring_tunnel
   + 7 ring_mill + 16 mill_market + 13 mill_tunnel + 14 ford_market
   + 23 ford_ridge + 9 tunnel_bridge + 8 tunnel_market + 11 market_bridge
   + 18 market_quay + 13 ridge_quay + 10 bridge_port + 9 quay_port
Subject To
 leave_depot: depot_ring + depot_mill + depot_ford = 1
 pass_ring: depot_ring - ring_tunnel - ring_mill = 0
 pass_mill: depot_mill + ring_mill - mill_market - mill_tunnel = 0
 pass_ford: depot_ford - ford_market - ford_ridge = 0
 pass_tunnel: ring_tunnel + mill_tunnel - tunnel_bridge - tunnel_market = 0
 pass_market: mill_market + ford_market + tunnel_market - market_bridge - market_quay = 0
 pass_ridge: ford_ridge - ridge_quay = 0
 pass_bridge: tunnel_bridge + market_bridge - bridge_port = 0
 pass_quay: market_quay + ridge_quay - quay_port = 0
 reach_port: bridge_port + quay_port = 1
Binaries
 depot_ring depot_mill depot_ford ring_tunnel ring_mill mill_market mill_tunnel ford_market
 ford_ridge tunnel_bridge tunnel_market market_bridge market_quay ridge_quay bridge_port quay_port
End
