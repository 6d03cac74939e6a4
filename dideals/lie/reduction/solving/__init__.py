"""`dsolve` for nonlinear ODEs.

Start at `nonlinear`; `descent` chooses the methods, and `curves` proves each answer.
"""
