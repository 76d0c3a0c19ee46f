# The largest parcel whose length and girth add up to at most 72 inches: 24 by 12 by 12.
var length >= 0, <= 42, := 10;
var width >= 0, <= 42, := 10;
var height >= 0, <= 42, := 10;

maximize volume: length * width * height;
subject to postage: length + 2 * (width + height) <= 72;
