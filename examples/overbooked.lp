\ Infeasible: the two plants cannot make what the two shops need. The summary names the conflict.
Minimize
 freight: 4 north_city + 6 north_port + 5 south_city + 3 south_port
Subject To
 north: north_city + north_port <= 40
 south: south_city + south_port <= 30
 city:  north_city + south_city >= 50
 port:  north_port + south_port >= 25
End
