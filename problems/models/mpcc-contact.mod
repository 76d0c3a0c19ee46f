# A force stretches a spring toward a stop at distance 1, which pushes back only on contact.
# We want the tip at 2 and a reaction of 1, and pay for the force. The best force is 1.5.
var force := 0;
var tip := 0;
var reaction >= 0;

minimize cost: (tip - 2)^2 + (reaction - 1)^2 + force;
subject to balance: tip = force - reaction;
subject to contact: 0 <= reaction complements 1 - tip >= 0;
