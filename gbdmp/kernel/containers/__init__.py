"""Lists, heaps, trees, hash tables and exact sums, in arrays that Python has made."""
