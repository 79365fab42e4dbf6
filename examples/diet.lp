\ The cheapest mix of four foods, in servings, that meets a day's needs. The figures are made up.
Minimize
 cost: 0.3 oats + 0.9 milk + 0.6 beans + 1.2 greens
Subject To
 energy:  150 oats + 120 milk + 200 beans + 30 greens >= 2000
 protein:   5 oats +   8 milk +  12 beans +  3 greens >= 80
 calcium:  20 oats + 300 milk +  60 beans + 150 greens >= 1000
Bounds
 oats <= 6
 beans <= 4
 1 <= greens <= 5
End
