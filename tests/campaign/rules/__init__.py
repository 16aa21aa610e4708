"""One module for each rule, or kind of data, that a network may have.

`FIELDS` are its arguments of `Instance`. `draw(draws, net)` adds them, and `apply(net, model)` tells the reference what
they mean. A usual rule has a `CHANCE` in every network. A further rule, which takes longer to solve and to judge, has
`ODDS` against the others in the networks that get some. `APART` names the rules that it is never drawn with, and
`SMALL` asks for a network small enough for the slower searches.
"""
