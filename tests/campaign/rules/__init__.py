"""One module for each rule, or kind of data, that a network may have.

`FIELDS` are its arguments of `Instance`, and `CHANCE` is how often it is drawn. `draw(draws, net)` adds the fields,
and `apply(net, model)` tells the reference what they mean. `APART` names the rules that it is never drawn with.
`SMALL` asks for a network small enough for the slower searches.
"""
