# Drivers choose between a toll road and a free one, and no road in use costs more than the
# other (Wardrop's equilibrium). The owner sets the toll. The best is 3, paid by a flow of 1.5.
param demand default 4;

var toll >= 0, := 1;
var paying >= 0, := 1;
var free >= 0, := 1;
var cost := 1;

maximize revenue: toll * paying;
subject to everyone: paying + free = demand;
subject to tollRoad: 0 <= paying complements 1 + paying + toll - cost >= 0;
subject to freeRoad: 0 <= free complements 3 + free - cost >= 0;
