"""Rare events: importance sampling with branching, guided by a partial chain and by the fault tree.

In each period of the mission a stable state has a *level*, and a branch of a history that is in it
weighs 2**-level. A transition that gains k levels is made 2**k times as frequent, and the extra
occurrences start branches. One that loses k levels is survived once in 2**k times. That is unbiased
for any levels, and since a weight depends on the state and the period alone, no likelihood ratio
builds up along fast cycles.
"""
