"""The differential tester: it draws random specs, and holds the methods to each other.

`strategy.py` draws a spec, `laws.py` says what must hold of it, and `shrink.py` shrinks a failure.
`make fuzz` runs `__main__.py`. A new feature of the language belongs in `strategy.py`.
"""
