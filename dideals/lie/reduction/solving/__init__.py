"""`dsolve` for nonlinear ODEs.

Start at `nonlinear`; `method_choice` chooses the methods, and `solution_curves` proves each answer.
`curve_forms` gives it its explicit, implicit or parametric form.
"""
