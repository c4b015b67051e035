"""Rule O7: three channels compute the logic, and a result counts only when two agree.

The engine orders the inputs and is the voter. Nothing here needs Django.
"""
