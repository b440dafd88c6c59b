"""What differs in meaning between two specs, or between two methods' readings of one.

For two specs, `items` lists all that each model says, `fingerprint` gives each item a value that
ignores how it was written, and `specs` pairs the items. `paradigms` sets two methods side by side.
Both give a `Difference`, which `show` lays out.
"""
