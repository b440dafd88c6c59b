"""The differential tester: random specs from the whole language, and the methods held to each other.

`strategy.py` draws a spec, `laws.py` says what must hold of it, and `search.py` shrinks a failure.
`make fuzz` runs `__main__.py`. A new feature of the language belongs in `strategy.py`.
"""
